package config_test

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	promconfig "github.com/prometheus/common/config"
	"golang.org/x/text/encoding/unicode"

	"github.com/shorewatch/shorewatch/internal/app/config"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/configtest"
)

var someFolder = config.Flags{DataDir: "data"}

func TestABadFileIsRefusedWithItsLineAndTheFix(t *testing.T) {
	const hook = "sinks:\n- {type: webhook, url: 'http://rcc', "
	configtest.Refused(t, map[string]string{
		"station: a\nstaton: b":                                                              "line 2: unknown key \"staton\": did you mean station?",
		"station: a\nstation: b":                                                             "line 2: station is set on line 1 already",
		"station: a\n---\nstation: b":                                                        "line 2: a second document",
		"inputs:\n\t- type: udp":                                                             "line 2: .*spaces, not tabs",
		`register: "C:\Users\ships.csv"`:                                                     "line 1: .*single quotation marks",
		"\nposition: {lat: 91, lon: 0}":                                                      "line 2: position needs lat",
		"position: {lat: 50}":                                                                "line 1: position needs",
		"position: {lat: .nan, lon: 0}":                                                      "line 1: position needs",
		"inputs:\n- type: serail":                                                            "line 2: .*did you mean serial",
		"inputs:\n- name: a":                                                                 "line 2: .*type is missing",
		"inputs:\n- type: serial\n  device: a\n  silent_after: 300":                          "line 4: .*with its unit",
		"inputs:\n- {type: udp, address: 1}\n- {type: udp, address: 2}":                      "line 3: two inputs are named udp",
		"sinks:\n- {type: nmea, udp: 10110}":                                                 "line 2: .*go round",
		"sinks:\n- {type: jsonl, path: a, levels: [test]}":                                   "line 2: .*need send: incidents",
		"sinks:\n- {type: nmea, udp: 'localhost:10110'}":                                     "line 2: .*go round",
		"inputs: [{type: udp, address: ':1'}]\nsinks: [{type: nmea, udp: 1}]":                "line 2: .*go round",
		"inputs: [{type: tcp, address: 1}]\nsinks: [{type: nmea, listen: ':1'}]":             "line 2: .*go round",
		"sinks:\n- {type: nmea, listen: ':8585'}":                                            "line 2: the console listens there",
		"register: a.csv\nsinks: [{type: jsonl, path: ./a.csv}]":                             "line 2: .*into the register",
		"position: {lat: 50,6, lon: 1}":                                                      "line 1: .*decimal point",
		hook + "levels: [distres]}":                                                          "line 2: .*did you mean distress",
		"inputs:\n- {type: serail, device: a}":                                               "line 2: [^\n]*did you mean serial\\? Use one of .*udp, tcp[^\n]*$",
		"sinks:\n- {type: pigeon, loft: a}":                                                  "line 2: a sink's type cannot be \"pigeon\": use one of .*alertmanager, .*webhook",
		"sinks:\n- {type: jsonl, pth: a}":                                                    "line 2: unknown key \"pth\": did you mean path\\? Use one of name, .*keep_files$",
		"inputs:\n- {type: udp, address: 1}\n- {name: b, type: udp, address: '127.0.0.1:1'}": "line 3: inputs udp and b read the same port",
		"sinks:\n- {type: jsonl, path: a}\n- {name: b, type: jsonl, path: ./a}":              "line 3: another sink writes to this file",
	})
}

func TestWhatIsValidButRiskyGetsANotice(t *testing.T) {
	const hook = "sinks:\n- {type: webhook, url: 'http://rcc'"
	const pager = "\n- {name: crew, type: webhook, url: 'http://crew', format: slack"
	for text, want := range map[string]string{
		hook + "}\n- {type: nmea, udp: '192.0.2.1:10110'}\n- {type: jsonl, path: a, send: incidents, levels: [test]}": "^$",
		"":                         "^no sink is configured",
		hook + ", levels: [test]}": "^no sink takes the level distress",
		hook + ", levels: [suspect]}\n- {type: jsonl, path: a}":                                             "^sink webhook gets suspect incidents but no distress",
		hook + ", format: slack, after: 2m}":                                                                "^nobody is paged for the first 2m of a distress: sink webhook [^\n]*$",
		hook + ", format: slack, after: 2m}" + pager + ", levels: [suspect]}":                               "nobody is paged for the first 2m",
		hook + ", format: slack, after: 59m}" + pager + "}":                                                 "^$",
		hook + ", format: slack, after: 2h}" + pager + "}":                                                  "^sink webhook has after: 2h, but a suspect .* expires in 1h, before its turn[^\n]*$",
		hook + ", format: slack, after: 2h, levels: [distress]}" + pager + "}\nclose_after: {distress: 2h}": "^sink webhook .* a distress .* expires in 2h[^\n]*$",
		hook + "}\nclose_after: {distress: 1m}":                                                             "^close_after lets a distress expire",
		hook + "}\ninputs: [{type: serial, device: a, baud: 3840}]":                                         "unusual baud 3840",
	} {
		if got := strings.Join(testkit.Must(config.Parse(text, "a.yml", someFolder)).Notices(), "\n"); !regexp.MustCompile(want).MatchString(got) {
			t.Errorf("%q:\n got %s\nwant %s", text, got, want)
		}
	}
}

func TestAFileSavedOnWindowsWorks(t *testing.T) {
	const text = "station: Bodø\r\nkeep_closed: 30d\r\nregister: ships.csv\r\nsinks:\r\n  - &hook {type: webhook, url: 'http://rcc', secret_file: rcc.key}\r\n  - {<<: *hook, name: spare}\r\n"
	for _, saved := range []string{"\uFEFF" + text, testkit.Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)), strings.Replace(text, "ø", "\xf8", 1)} {
		folder := t.TempDir()
		testkit.Write(t, folder, "rcc.key", "\uFEFFwhsec_a2V5\r\n")
		c, err := config.Load(testkit.Write(t, folder, "a.yml", saved), someFolder)
		if err != nil || c.Station != "Bodø" || c.KeepClosed != 30*24*time.Hour || c.Register != filepath.Join(folder, "ships.csv") || configtest.Value(c.Sinks[1].Settings, "secret") != promconfig.Secret("whsec_a2V5") {
			t.Errorf("%v, %+v", err, c)
		}
	}
}

func TestFlagsAndDefaults(t *testing.T) {
	t.Setenv("STATE_DIRECTORY", "/state")
	c := testkit.Must(config.Load("", config.Flags{}))
	if configtest.Value(c.Inputs[0].Settings, "address") != config.DefaultUDP || configtest.Value(c.Sinks[0].Settings, "path") != "-" || c.Listen != config.DefaultListen || c.DataDir != "/state" || c.KeepClosed != 400*24*time.Hour {
		t.Errorf("%+v", c)
	}
	var got []string
	for _, in := range testkit.Must(config.Parse("inputs: [{type: udp, address: 1}]", "", config.Flags{UDP: []string{":2"}, Serial: []string{"/dev/a:4800", "/dev/by-path/usb-0:1:1"}})).Inputs {
		source := cmp.Or(configtest.Value(in.Settings, "address"), configtest.Value(in.Settings, "device"))
		baud, _ := configtest.Value(in.Settings, "baud").(int)
		got = append(got, fmt.Sprint(in.Name, " ", source, " ", baud))
	}
	if want := []string{"udp 127.0.0.1:1 0", "udp-flag :2 0", "serial /dev/a 4800", "serial2 /dev/by-path/usb-0:1:1 38400"}; !slices.Equal(got, want) {
		t.Errorf("%q", got)
	}
}

func examples() []string { return testkit.Must(filepath.Glob(testkit.Root("configs", "*.yml"))) }

func TestTheExamplesLoad(t *testing.T) {
	if len(examples()) == 0 {
		t.Fatal("no examples")
	}
	for _, path := range examples() {
		if _, err := config.Load(path, someFolder); err != nil {
			t.Error(err)
		}
	}
}

// FuzzConfig holds that a text is either taken, or refused with a line.
func FuzzConfig(f *testing.F) {
	for _, path := range examples() {
		f.Add(string(testkit.Must(os.ReadFile(path))))
	}
	f.Add("a: &a {<<: *a}\nsinks: &s [*s, ~, {type: webhook, proxy_url: 1}]\ninputs: [~]")
	f.Fuzz(func(t *testing.T, text string) {
		if strings.Contains(text, "_file") {
			t.Skip("it would open any file that the fuzzer names")
		}
		_, err := config.Parse(text, "a.yml", someFolder)
		problems, _ := errors.AsType[config.Problems](err)
		if err != nil && (len(problems) == 0 || problems[0].Line == 0) {
			t.Errorf("refused without a line: %v", err)
		}
	})
}
