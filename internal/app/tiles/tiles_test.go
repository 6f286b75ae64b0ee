package tiles_test

import (
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/shorewatch/shorewatch/internal/app/config"
	"github.com/shorewatch/shorewatch/internal/app/tiles"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/configtest"
)

func load(t *testing.T, folder, text string) *config.Config {
	t.Helper()
	return testkit.Must(config.Load(testkit.Write(t, folder, "shorewatch.yml", text), config.Flags{DataDir: "data"}))
}

func TestABadSourceIsRefused(t *testing.T) {
	configtest.Refused(t, map[string]string{
		"chart:\n  tiles: https://tiles.example/{z}/{x}.png":            "line 2: tiles needs .z., .x. and .y.",
		"chart:\n  tiles: https://{s}.tiles.example/{z}/{x}/{y}.png":    "line 2: .*in place of .s.",
		"chart:\n  tiles: https://{z}.tiles.example/{x}/{y}.png":        "line 2: tiles must look like",
		"chart:\n  tiles: ftp://tiles.example/{z}/{x}/{y}.png":          "line 2: tiles must look like",
		"chart:\n  tiles: https://ann:secret@tiles.example/{z}/{x}/{y}": "line 2: .*user name or password",
		"chart:\n  tiles: https://*/{z}/{x}/{y}.png":                    "line 2: tiles needs one host",
		"chart:\n  tiles: https://tiles.example;script-src/{z}/{x}/{y}": "line 2: tiles needs one host",
		"chart:\n  tiles: http://[::1]/{z}/{x}/{y}.png":                 "line 2: tiles needs one host",
		"chart:\n  tiles: tiles.example/{z}/{x}/{y}.png":                "line 2: tiles must start with https",
		"chart:\n  overlay: https://marks.example/{z}/{x}/{y}":          "line 2: overlay needs tiles",
		"chart:\n  tiles: charts\n  overlay: https://a;b/{z}/{x}/{y}":   "line 3: overlay needs one host",
		"chart:\n  attribution: Example Survey":                         "line 2: attribution needs tiles",
	})
}

func TestOnlyATileServerIsAnotherOrigin(t *testing.T) {
	const template = "https://tiles.example:8443/sea/{z}/{x}/{-y}.png?key=1"
	for text, want := range map[string][2]string{
		"station: a":             {"", ""},
		"chart: {tiles: charts}": {"", "tiles/{z}/{x}/{y}"},
		"chart: {tiles: charts, overlay: 'https://marks.example/{z}/{x}/{y}'}": {"https://marks.example", "tiles/{z}/{x}/{y}"},
		"chart:\n  tiles: " + template:                                         {"https://tiles.example:8443", template},
	} {
		source := load(t, t.TempDir(), text).Chart
		if got := [2]string{source.Origins(), source.Template()}; got != want {
			t.Errorf("%s: got %q, want %q", text, got, want)
		}
	}
}

func TestAMissingFolderIsOnlyANotice(t *testing.T) {
	folder := t.TempDir()
	settings := load(t, folder, "chart: {tiles: charts}")
	isNoticed := func() bool { return strings.Contains(strings.Join(settings.Notices(), "\n"), "the chart has no tiles") }
	if !isNoticed() {
		t.Error("no notice of the missing folder")
	}
	testkit.Check(t, os.Mkdir(filepath.Join(folder, "charts"), 0o700))
	if isNoticed() {
		t.Error("the notice stays once the folder is there")
	}
}

func TestAFolderServesNothingButItsTiles(t *testing.T) {
	folder := t.TempDir()
	column := filepath.Join(folder, "charts", "3", "4")
	testkit.Check(t, os.MkdirAll(filepath.Join(column, "5.png"), 0o700))
	testkit.Write(t, column, "1.png", "<html>a tile")
	testkit.Write(t, column, "2.webp", "another")
	testkit.Write(t, column, "3.txt", "private")
	testkit.Check(t, os.Symlink(testkit.Write(t, folder, "outside.png", "private"), filepath.Join(column, "4.png")))
	testkit.Check(t, os.Symlink("1.png", filepath.Join(column, "6.png")))
	mux := http.NewServeMux()
	mux.Handle(tiles.FolderRoute, load(t, folder, "chart: {tiles: charts}").Chart)

	const notFound = "text/plain; charset=utf-8: 404 page not found\n"
	for path, want := range map[string]string{
		"3/4/1":                        "image/png: <html>a tile",
		"3/4/2":                        "image/webp: another",
		"3/4/6":                        "image/png: <html>a tile",
		"3/4/3":                        notFound,
		"3/4/3.txt":                    notFound,
		"3/4/4":                        notFound,
		"3/4/5":                        notFound,
		"3/4/-1":                       notFound,
		"3/4/..%2f..%2f..%2foutside":   notFound,
		"%2e%2e/%2e/outside":           notFound,
		"3/4/999999999999999999999999": notFound,
	} {
		response := httptest.NewRecorder()
		mux.ServeHTTP(response, httptest.NewRequest(http.MethodGet, "/tiles/"+path, nil))
		if got := response.Header().Get("Content-Type") + ": " + response.Body.String(); got != want {
			t.Errorf("%s: got %q, want %q", path, got, want)
		}
	}
}
