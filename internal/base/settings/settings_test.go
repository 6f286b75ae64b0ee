package settings_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/base/settings"
)

type file struct {
	Name    string            `yaml:"name"`
	Baud    int               `yaml:"baud"`
	Range   float64           `yaml:"range"`
	On      bool              `yaml:"on"`
	Wait    time.Duration     `yaml:"wait"`
	At      geo.Point         `yaml:"at"`
	Allow   []netip.Prefix    `yaml:"allow"`
	Listen  string            `yaml:"listen"`
	Peer    string            `yaml:"peer"`
	Band    string            `yaml:"band"`
	URL     string            `yaml:"url"`
	Log     string            `yaml:"log"`
	Entries []file            `yaml:"entries"`
	Labels  map[string]string `yaml:"labels"`
	settings.Login
	settings.TLS
}

// load reads and checks a text as if it were the file c.yaml in folder.
func load(folder, text string) (f file, err error) {
	c := settings.NewChecker(filepath.Join(folder, "c.yaml"))
	c.Decode(text, &f)
	c.Name(&f.Name, "name")
	c.Paths(&f.Log)
	f.CheckLogin(c)
	f.CheckTLS(c)
	if c.Given(&f.Listen) {
		c.ListenAddress(&f.Listen, "listen")
	}
	if c.Given(&f.Peer) {
		c.PeerAddress(&f.Peer, "peer")
	}
	if c.Given(&f.Band) {
		c.Choice(&f.Band, "band", "vhf", "hf")
	}
	if c.Given(&f.URL) {
		c.URL(&f.URL, f.URL, "url", "https")
	}
	return f, c.Err()
}

func TestValuesAreReadAsPeopleMeanThem(t *testing.T) {
	folder := t.TempDir()
	for text, want := range map[string]file{
		"":                               {},
		"# only a comment\n---\n":        {},
		"\ufeffname:\u00a0North\u200b":   {Name: "North"},
		"name: 007":                      {Name: "007"},
		"name: St Catherine’s":           {Name: "St Catherine’s"},
		"baud: 04800":                    {Baud: 4800},
		"baud: '38,400'":                 {Baud: 38400},
		"on: 'Yes'":                      {On: true},
		"wait: 1 hour 30 minutes":        {Wait: 90 * time.Minute},
		"wait: 1,5 h":                    {Wait: 90 * time.Minute},
		"wait: 7d":                       {Wait: 168 * time.Hour},
		"at: 50°30.0'N 001°15.0'W":       {At: geo.Point{Lat: 50.5, Lon: -1.25}},
		"at: {lat: 50°30'N, lon: -1.25}": {At: geo.Point{Lat: 50.5, Lon: -1.25}},
		"allow: 127.0.0.1":               {Allow: []netip.Prefix{netip.MustParsePrefix("127.0.0.1/32")}},
		"listen: 10110":                  {Listen: "127.0.0.1:10110"},
		"listen: ':0'":                   {Listen: ":0"},
		"band: VHF":                      {Band: "vhf"},
		"log: logs/a":                    {Log: filepath.Join(folder, "logs", "a")},
		"entries: [&a {baud: 1, on: on}, {baud: 2, <<: *a}]": {Entries: []file{{Baud: 1, On: true}, {Baud: 2, On: true}}},
	} {
		if got, err := load(folder, text); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%q gave %+v, %v", text, got, err)
		}
	}
}

func TestAFaultNamesItsLineAndItsFix(t *testing.T) {
	for text, want := range map[string]string{
		"on: true\nbuad: 1":             `line 2: unknown key "buad": did you mean baud`,
		"baud: 1\nbaud: 2":              "line 2: baud is set on line 1 already",
		"baud: -1":                      "line 1: baud must be a whole number, not negative",
		"baud: 99999999999999999999":    "line 1: baud must be a whole number",
		"range: NaN":                    "line 1: range must be a number",
		"on: maybe":                     "line 1: on must be true or false",
		"name: [a]":                     "line 1: name must be text",
		`name: "a\nb"`:                  "line 1: name must be printable",
		"band: “vhf”":                   "line 1: curly quotation marks",
		"wait: 30":                      "line 1: wait must be a duration with its unit",
		"wait: -5s":                     "line 1: wait must be a duration",
		"wait: 1 M":                     "line 1: wait must be a duration",
		"wait: 1,000 s":                 "line 1: wait must be a duration",
		"wait: 999 years":               "line 1: wait must be a duration",
		"at: {lat: 50,6, lon: 1}":       "line 1: write a number with a decimal point",
		"at:\n  lat: 50\n  lon: 1°N":    "line 3: at needs lon in degrees",
		"allow:\n- 127.0.0.1\n- lan":    "line 3: allow must be addresses",
		"listen: 70000":                 "line 1: listen must be a host and a port",
		"peer: ':4001'":                 "line 1: peer must be a host and a port",
		"band: uhf":                     `line 1: band cannot be "uhf": did you mean vhf`,
		"log: ~/a":                      "line 1: only a shell knows",
		"tls_config: {ca_file: none}":   "line 1: tls_config: .*none",
		"entries:\n\t- baud: 1":         "line 2: .*spaces, not tabs",
		"baud: 1\n on: true":            "line 2: .*by one space",
		"entries:\n  – baud: 1":         "line 2: .*plain hyphen",
		`log: "C:\Users\a"`:             "line 1: .*single quotation marks",
		"baud: 1\n---\nbaud: 2":         "line 2: a second document",
		"just words":                    "line 1: the file must be keys with values",
		"log: ~/a\nbaud: x\nband: none": "line 1: .*\n.*line 2: .*\n.*line 3: ",
	} {
		if _, err := load(t.TempDir(), text); !regexp.MustCompile(`c\.yaml: ` + want).MatchString(fmt.Sprint(err)) {
			t.Errorf("%q gave %v, want %s", text, err, want)
		}
	}
}

func TestNoFaultQuotesASecret(t *testing.T) {
	for _, text := range []string{
		"password: [SECRET]", "password: {SECRET: 1}", "{password:SECRET}", "pasword: SECRET", "url: “https://me:SECRET@localhost”", `password: "SECRET`,
		"url: ftp://me:SECRET@localhost", "url: 'https://me:SECRET@local host'", "password: SECRET\npassword_file: none",
	} {
		if _, err := load(t.TempDir(), text); err == nil || strings.Contains(err.Error(), "SECRET") {
			t.Errorf("%q gave %v", text, err)
		}
	}
}

func TestASecretsFileLiesBesideTheConfigurationAndMustHoldOne(t *testing.T) {
	for content, wantFault := range map[string]bool{
		"word\n": false, "\ufeffword\r\n": false, "\n": true, strings.Repeat("x", settings.MaxFileBytes+1): true,
	} {
		folder := t.TempDir()
		if err := os.WriteFile(filepath.Join(folder, "secret"), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		got, err := load(folder, "password_file: secret")
		if (err != nil) != wantFault || (err == nil && got.Password != "word") {
			t.Errorf("%.20q gave %v", content, err)
		}
	}
}

func TestAnyTextIsReadOrRefusedAtALineThatItHas(t *testing.T) {
	pieces := []string{"\n", "\n", " ", "\t", "- ", "at: ", "allow: ", "name: ", "&a ", "*a", "<<: ", "{", "}", "[", "]", `"`, "---", "1", "#", "\xff"}
	random, folder := rand.New(rand.NewPCG(3, 3)), t.TempDir()
	for range 5000 {
		var text string
		for range random.IntN(12) {
			text += pieces[random.IntN(len(pieces))]
		}
		_, err := load(folder, text)
		problems, _ := errors.AsType[settings.Problems](err)
		for _, problem := range problems {
			if problem.Line < 1 || problem.Line > strings.Count(text, "\n")+1 {
				t.Fatalf("%q gave %+v", text, problem)
			}
		}
	}
}

func TestAFileThatSwellsIsRefusedCheaply(t *testing.T) {
	many := func(text string, count int) string { return strings.Repeat(text+",", count) }
	for name, text := range map[string]string{
		"lists of lists":     "entries: [&a {allow: [" + many("::1", 20_000) + "]}, " + many("*a", 30_000) + "]",
		"merges":             "entries: [&a {allow: [" + many("::1", 2000) + "]}, " + many("{<<: *a}", 20_000) + "]",
		"one long text":      "allow: [&a " + strings.Repeat("x", 100_000) + ", " + many("*a", 30_000) + "]",
		"an alias of itself": "entries: &a [{entries: *a}]",
		"one key many times": "{" + many("a", 100_000) + "}",
	} {
		text = strings.ReplaceAll(text, "::1", "'::1'")
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := load(t.TempDir(), text)
		runtime.ReadMemStats(&after)
		if allocated := (after.TotalAlloc - before.TotalAlloc) >> 20; !strings.Contains(fmt.Sprint(err), "too many values") || allocated > 300 {
			t.Errorf("%s: %d MiB, %.200v", name, allocated, err)
		}
	}
}

func TestALargeFileThatDoesNotSwellIsRead(t *testing.T) {
	networks := func(count int) string { return "[" + strings.Repeat("'::1',", count) + "]" }
	if f, err := load(t.TempDir(), "allow: "+networks(170_000)); err != nil || len(f.Allow) != 170_000 {
		t.Errorf("a list that fills the file gave %d values and %v", len(f.Allow), err)
	}
	shared := "allow: &a " + networks(1000) + "\nentries: [" + strings.Repeat("{allow: *a},", 256) + "]"
	if f, err := load(t.TempDir(), shared); err != nil || len(f.Entries[255].Allow) != 1000 {
		t.Errorf("a list that all entries share gave %v", err)
	}
	text := "labels:\n"
	for n := range 2000 {
		text += fmt.Sprintf("  key%d: x\n", n)
	}
	if f, err := load(t.TempDir(), text); err != nil || len(f.Labels) != 2000 {
		t.Errorf("many keys gave %d and %v", len(f.Labels), err)
	}
}
