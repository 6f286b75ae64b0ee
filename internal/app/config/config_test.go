package config

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"github.com/shorewatch/shorewatch/internal/testkit"
)

var someFolder = Flags{DataDir: "data"}

func TestABadFileIsRefusedWithItsLineAndTheFix(t *testing.T) {
	const hook = "sinks:\n- {type: webhook, url: 'http://rcc', "
	for text, want := range map[string]string{
		"station: a\nstaton: b":                                                   "line 2: unknown key \"staton\": did you mean station?",
		"station: a\nstation: b":                                                  "line 2: station is set on line 1 already",
		"station: a\n---\nstation: b":                                             "line 2: a second document",
		"inputs:\n\t- type: udp":                                                  "line 2: .*spaces, not tabs",
		`register: "C:\Users\ships.csv"`:                                          "line 1: .*single quotation marks",
		"\nposition: {lat: 91, lon: 0}":                                           "line 2: position needs lat",
		"position: {lat: 50}":                                                     "line 1: position needs",
		"position: {lat: .nan, lon: 0}":                                           "line 1: position needs",
		"inputs:\n- type: serail":                                                 "line 2: .*did you mean serial",
		"inputs:\n- name: a":                                                      "line 2: .*type is missing",
		"inputs:\n- type: serial":                                                 "line 2: .*needs a device",
		"inputs:\n- type: udp\n  baud: 4800":                                      "line 3: unknown key \"baud\": use one of .*allow",
		"inputs:\n- type: serial\n  device: a\n  baud: fast":                      "line 4: baud must be a whole number",
		"inputs:\n- type: serial\n  device: a\n  silent_after: 300":               "line 4: .*with its unit",
		"inputs:\n- {type: udp, address: ':1', allow: [lan]}":                     "line 2: allow must be",
		"inputs:\n- {type: tcp, address: localhost}":                              "line 2: address must be a host and a port",
		"inputs:\n- {type: udp, address: 1}\n- {type: udp, address: 2}":           "line 3: two inputs are named udp",
		"sinks:\n- {type: nmea, listen: 1, udp: 2}":                               "line 2: .*exactly one",
		"sinks:\n- {type: nmea, udp: 10110}":                                      "line 2: .*go round",
		"sinks:\n- {type: nmea, udp: 1, send: incidents}":                         "line 2: send cannot be",
		"sinks:\n- {type: jsonl, path: a, levels: [test]}":                        "line 2: .*need send: incidents",
		"sinks:\n- {type: alertmanager, urls: ['http://a'], labels: {mmsi: '1'}}": "line 2: \"mmsi\" cannot be",
		"sinks:\n- {type: mqtt, url: 'user:SECRET@broker'}":                       "line 2: url must start with tcp://",
		"sinks:\n- {type: mqtt, url: 'tcp://a', password:SECRET}":                 "line 2: put a space",
		"sinks:\n- {type: nmea, udp: 'localhost:10110'}":                          "line 2: .*go round",
		"inputs: [{type: udp, address: ':1'}]\nsinks: [{type: nmea, udp: 1}]":     "line 2: .*go round",
		"inputs: [{type: tcp, address: 1}]\nsinks: [{type: nmea, listen: ':1'}]":  "line 2: .*go round",
		"sinks:\n- {type: nmea, listen: ':8585'}":                                 "line 2: the console listens there",
		"register: a.csv\nsinks: [{type: jsonl, path: ./a.csv}]":                  "line 2: .*into the register",
		"sinks:\n- {type: jsonl, path: ~/a}":                                      "line 2: .*whole path",
		"inputs:\n- {type: serial, device: '/dev/a:4800'}":                        "line 2: .*baud: 4800",
		"position: {lat: 50,6, lon: 1}":                                           "line 1: .*decimal point",
		hook + "secret: SECRET}":                                                  "line 2: the secret is not",
		hook + "levels: [distres]}":                                               "line 2: .*did you mean distress",
		hook + "secret: 'SECRET!'}":                                               "line 2: the secret is not",
		hook + "secret_file: none.key}":                                           "line 2: secret_file: .*no such file",
		hook + "basic_auth: SECRET}":                                              "line 2: basic_auth must be keys",
		hook + "basic_auth: {pasword: SECRET}}":                                   "line 2: .*did you mean password",
		hook + "bearer_token: SECRET, basic_auth: {username: a}}":                 "line 2: at most one",
	} {
		_, err := Parse(text, "a.yml", someFolder)
		if err == nil || !regexp.MustCompile("^a.yml: "+want).MatchString(err.Error()) || strings.Contains(err.Error(), "SECRET") {
			t.Errorf("%q:\n got %v\nwant %s", text, err, want)
		}
	}
}

func TestWhatIsValidButRiskyGetsANotice(t *testing.T) {
	const hook = "sinks:\n- {type: webhook, url: 'http://rcc'"
	for text, want := range map[string]string{
		hook + "}\n- {type: nmea, udp: '192.0.2.1:10110'}\n- {type: jsonl, path: a, send: incidents, levels: [test]}": "^$",
		"":                         "^no sink is configured",
		hook + ", levels: [test]}": "^no sink takes the level distress",
		hook + ", levels: [suspect]}\n- {type: jsonl, path: a}":     "^sink webhook gets suspect incidents but no distress",
		hook + "}\nclose_after: {distress: 1m}":                     "^close_after lets a distress expire",
		hook + "}\ninputs: [{type: serial, device: a, baud: 3840}]": "unusual baud 3840",
	} {
		if got := strings.Join(testkit.Must(Parse(text, "a.yml", someFolder)).Notices(), "\n"); !regexp.MustCompile(want).MatchString(got) {
			t.Errorf("%q:\n got %s\nwant %s", text, got, want)
		}
	}
}

func TestAFileSavedOnWindowsWorks(t *testing.T) {
	const text = "station: Bodø\r\nkeep_closed: 30d\r\nregister: ships.csv\r\nsinks:\r\n  - &hook {type: webhook, url: 'http://rcc', secret_file: rcc.key}\r\n  - {<<: *hook, name: spare}\r\n"
	for _, saved := range []string{"\uFEFF" + text, testkit.Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)), strings.Replace(text, "ø", "\xf8", 1)} {
		folder := t.TempDir()
		testkit.Write(t, folder, "rcc.key", "\uFEFFwhsec_a2V5\r\n")
		c, err := Load(testkit.Write(t, folder, "a.yml", saved), someFolder)
		if err != nil || c.Station != "Bodø" || c.KeepClosed != 30*24*time.Hour || c.Register != filepath.Join(folder, "ships.csv") || c.Sinks[1].Secret != "whsec_a2V5" {
			t.Errorf("%v, %+v", err, c)
		}
	}
}

func TestFlagsAndDefaults(t *testing.T) {
	t.Setenv("STATE_DIRECTORY", "/state")
	c := testkit.Must(Load("", Flags{}))
	if c.Inputs[0].Address != DefaultUDP || c.Sinks[0].Path != "-" || c.Listen != DefaultListen || c.DataDir != "/state" || c.KeepClosed != 400*24*time.Hour {
		t.Errorf("%+v", c)
	}
	var got []string
	for _, in := range testkit.Must(Parse("inputs: [{type: udp, address: 1}]", "", Flags{UDP: []string{":2"}, Serial: []string{"/dev/a:4800", "/dev/by-path/usb-0:1:1"}})).Inputs {
		got = append(got, fmt.Sprint(in.Name, " ", in.Address+in.Device, " ", in.Baud))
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
		if _, err := Load(path, someFolder); err != nil {
			t.Error(err)
		}
	}
}

func ownKeys(of reflect.Type) (names []string) {
	for of.Kind() == reflect.Pointer || of.Kind() == reflect.Slice {
		of = of.Elem()
	}
	if of.Kind() == reflect.Struct && strings.Contains(of.PkgPath(), "shorewatch") {
		for _, key := range keysOf(of, "") {
			names = append(append(names, key.name), ownKeys(of.FieldByIndex(key.index).Type)...)
		}
	}
	return names
}

func TestTheManualListsExactlyTheKeysThatThereAre(t *testing.T) {
	manual := string(testkit.Must(os.ReadFile(testkit.Root("docs", "configuration.md"))))
	var listed []string
	for _, cell := range regexp.MustCompile("(?m)^\\| `[^|]*").FindAllString(manual, -1) {
		for _, quoted := range regexp.MustCompile("`[a-z0-9_]+`").FindAllString(cell, -1) {
			listed = append(listed, strings.Trim(quoted, "`"))
		}
	}
	inCode := ownKeys(reflect.TypeFor[Config]())
	for _, key := range slices.Concat(inCode, listed) {
		if !slices.Contains(inCode, key) || !slices.Contains(listed, key) {
			t.Errorf("%s is in the code or in the manual, but not in both", key)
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
		_, err := Parse(text, "a.yml", someFolder)
		problems, _ := errors.AsType[Problems](err)
		if err != nil && (len(problems) == 0 || problems[0].Line == 0) {
			t.Errorf("refused without a line: %v", err)
		}
	})
}
