package setup

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/shorewatch/shorewatch/internal/app/config"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

const keepersFile = `# Bodø's own notes
station:   north   # lined up

inputs:
-
  name: roof
  type: udp
  address: 127.0.0.1:10111

sinks:
    # Ann pays for this
    - name: crew
      type: ntfy   # the club's server
      # do not share
      url: http://localhost
      topic: old   # since May

    # the shed
    - {name: siren, type: command, command: [/bin/true]}

# the end
drill_every: 7d
`

func TestAChangeTouchesOnlyItsOwnLines(t *testing.T) {
	file := testkit.Must(parseDocument(keepersFile))
	crew, siren := file.items(sinksKey)[0], file.items(sinksKey)[1]
	const sirenLine = "    - {name: siren, type: command, command: [/bin/true]}\n"
	for name, c := range map[string]struct {
		got      document
		from, to string
	}{
		"add a sink":   {testkit.Must(file.add(sinksKey, "- name: a\n  type: b\n")), sirenLine, sirenLine + "    - name: a\n      type: b\n"},
		"add an input": {testkit.Must(file.add(inputsKey, "- name: a\n")), "10111\n", "10111\n- name: a\n"},
		"set":          {testkit.Must(file.set("station", "south")), "station:   north   #", `station: "south" #`},
		"remove":       {testkit.Must(file.remove(siren)), sirenLine, ""},
		"mend": {
			testkit.Must(file.mend(crew, []string{`topic: "a, b"`, `token: "c"`})),
			"   # the club's server\n      # do not share\n      url: http://localhost\n      topic: old   # since May\n",
			" # the club's server\n      # do not share\n      url: http://localhost\n      topic: \"a, b\" # since May\n      token: \"c\"\n",
		},
	} {
		if diff := cmp.Diff(strings.Replace(keepersFile, c.from, c.to, 1), c.got.String()); diff != "" {
			t.Errorf("%s:\n%s", name, diff)
		}
	}
}

func TestAMendedKeyDisplacesItsFile(t *testing.T) {
	file := testkit.Must(parseDocument("sinks:\n- {type: pushover, token_file: a, user: b}"))
	mended := testkit.Must(file.mend(file.items(sinksKey)[0], []string{`token: "c"`}))
	if want := "sinks:\n- {type: pushover, token: \"c\", user: b}\n"; mended.String() != want {
		t.Error(mended)
	}
}

func TestAddKeepsWhatAnyShapeOfFileHadAndACopy(t *testing.T) {
	for before, sinks := range map[string]int{
		keepersFile: 2,
		strings.ReplaceAll(keepersFile, ": ", ":\u00a0"): 2,
		strings.ReplaceAll(keepersFile, "\n", "\r\n"):    2,
		"\uFEFF---\n" + keepersFile + "...\n":            2,
		"":                                               0,
		"# the end":                                      0,
		"sinks: [] # the end\nstation: a":                0,
		"sinks:\n# the end\nstation: a":                  0,
		"sinks: [{type: command, command: [/bin/true]}] # the end\nstation: a": 1,
		`{"sinks": [{"type": "command", "command": ["/bin/true"]}]}`:           1,
	} {
		path := testkit.Write(t, t.TempDir(), "shorewatch.yml", before)
		testkit.Check(t, os.Chmod(path, 0o640))
		o := write(t, "--config", path, "--add", "--command=/bin/true")
		if o.err != nil {
			t.Errorf("%q: %v", before, o.err)
			continue
		}
		after := string(testkit.Must(os.ReadFile(path)))
		settings := testkit.Must(config.Load(path, config.Flags{}))
		if len(settings.Sinks) != sinks+1 || !strings.Contains(after, "127.0.0.1:10110") {
			t.Errorf("%q became:\n%s", before, after)
		}
		for _, kept := range []string{"# the end", "Bodø", "\r\n"} {
			if strings.Contains(before, kept) != strings.Contains(after, kept) {
				t.Errorf("%q lost %q:\n%s", before, kept, after)
			}
		}
		copies := testkit.Must(filepath.Glob(path + ".*.old"))
		if len(copies) != 1 || string(testkit.Must(os.ReadFile(copies[0]))) != before || testkit.Must(os.Stat(path)).Mode().Perm() != 0o640 {
			t.Errorf("%q has the copies %v, or has lost its mode", before, copies)
		}
	}
}

func TestAnAddThatCannotBeDoneChangesNothing(t *testing.T) {
	for want, c := range map[string]struct{ before, flag string }{
		"mend this with an editor first": {"statoin: a", "--add"},
		"leave out the flags":            {keepersFile, "--station=south"},
		"read the same port":             {strings.Replace(keepersFile, "10111", "10110", 1), "--add"},
	} {
		folder := t.TempDir()
		path := testkit.Write(t, folder, "shorewatch.yml", c.before)
		o := write(t, "--config", path, "--add", c.flag)
		isUntouched := string(testkit.Must(os.ReadFile(path))) == c.before && len(testkit.Must(os.ReadDir(folder))) == 1
		if o.err == nil || !strings.Contains(o.err.Error(), want) || !isUntouched {
			t.Errorf("it gave %v, not %q", o.err, want)
		}
	}
}

func TestTheCrewsRangeBecomesAnAreaThatALaterRouteSharesOnlyIfAllDo(t *testing.T) {
	o := write(t, "--position=50.6, -1.3", "--radius-nm=20", "--command=/bin/true")
	testkit.Check(t, o.err)
	areasAfterAdding := func() (areas []string) {
		s := newRun(t, "--config", o.path, "--add", "--command=/bin/true")
		testkit.Check(t, s.Write(t.Context()))
		for _, sink := range s.file.items(sinksKey) {
			areas = append(areas, sink.Name+":"+strings.Join(sink.Areas, ","))
		}
		return areas
	}
	if got := areasAfterAdding(); !slices.Equal(got, []string{"command:home", "journal:", "command2:home"}) {
		t.Error(got)
	}
	text := string(testkit.Must(os.ReadFile(o.path)))
	if !strings.Contains(text, "radius_nm: 20\n") {
		t.Error(text)
	}
	testkit.Write(t, filepath.Dir(o.path), "shorewatch.yml", strings.Replace(text, `areas: ["home"]`, "", 1))
	if got := areasAfterAdding(); got[3] != "command3:" {
		t.Error(got)
	}
}
