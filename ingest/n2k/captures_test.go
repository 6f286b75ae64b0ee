package n2k_test

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"github.com/shorewatch/shorewatch/internal/testkit"
)

type fields = map[string]any

func readCapture(t *testing.T, name string) *listener {
	t.Helper()
	return readLog(string(testkit.Must(os.ReadFile(testkit.Shared(t, "captures/nmea2000/"+name)))))
}

func parse(t *testing.T, record []byte) (parsed fields) {
	t.Helper()
	testkit.Check(t, json.Unmarshal(record, &parsed))
	return parsed
}

func same(a, b any) bool {
	x, isNumber := a.(float64)
	y, isAlsoNumber := b.(float64)
	return a == b || (isNumber && isAlsoNumber && math.Abs(x-y) < 2e-6)
}

// The expected values are those of the canboatjs and n2k-signalk tests.
func TestRecordingsGiveTheKnownValues(t *testing.T) {
	safety := fields{"mmsi": "002241024", "format": "all_ships", "category": "safety", "vhf_channel": 16.0, "lat": nil}
	position := fields{"mmsi": "224539240", "format": "individual", "call": "position", "reply": "given", "lat": 38.9292, "lon": 1.493705, "fix_time": "10:46"}
	for name, want := range map[string][]fields{
		"129808-real.raw": {
			{"casualty": "512000953", "nature": "man_overboard", "lat": -41.10148, "lon": 174.8676983, "fix_time": "02:13", "time": "2022-04-17T04:35:34.254Z"},
			safety, safety, position, position,
		},
		"129808-127233-made.candump": {
			{"protocol": "mob", "mmsi": "970201234", "mob_status": "activated", "emitter": "FAB12", "lat": -38.2499523, "lon": 144.705924},
			{"casualty": "235076393", "call": "distress", "nature": "piracy", "lat": -38.1, "lon": 144.2},
		},
		"127233-real.raw": {
			{"mmsi": "244060807", "mob_status": "activated", "lat": 19.1758326, "lon": 173.3199364, "emitter": nil, "timestamp": nil},
			{"mob_status": "not_active"},
			{"mob_status": "not_active"},
		},
		"ais-canboatjs.raw": {
			{"mmsi": "367306490", "lat": 39.241965, "lon": -76.5379949, "speed": 3.8},
			{"mmsi": "338184312", "lat": 39.0700267, "lon": -76.4640032},
			{"mmsi": "993672312", "name": "SC", "virtual_aid": true},
			{"mmsi": "367307850", "shipname": "ATLANTIC COAST", "callsign": "WDD9171", "destination": "BALTIMORE", "draught": 4.2},
			{"mmsi": "338184312", "shipname": "WILHELM"},
			{"mmsi": "338254261", "vendorid": "GARMIN", "mothership_mmsi": "338254262"},
		},
	} {
		l := readCapture(t, name)
		if len(l.messages) != len(want) {
			t.Fatalf("%s: %s", name, l.sentences())
		}
		for i, m := range l.messages {
			got := parse(t, m.AppendJSON(nil))
			for key, value := range want[i] {
				if !same(got[key], value) {
					t.Errorf("%s, message %d: %s is %v, want %v", name, i+1, key, got[key], value)
				}
			}
		}
	}
}

func TestOrdinaryRecordingsAreAllCountedAndRaiseNothing(t *testing.T) {
	for name, want := range map[string]string{
		"ais-real.raw":      "ok=221",
		"ais-real.ikonvert": "ok=1325 other=3 too_short=3", // a status line cuts off three
		"bus-real.ydraw":    "ok=22 other=892",
		"bus-real.n2kascii": "other=22",
	} {
		if l := readCapture(t, name); l.results() != want || strings.Trim(l.levels(), ",") != "" {
			t.Errorf("%s: %s, signals %s", name, l.results(), strings.Trim(l.levels(), ","))
		}
	}
}

func TestGpsdecodeReadsTheSameFromOurSentences(t *testing.T) {
	program := testkit.Program(t, "gpsdecode")
	for _, name := range []string{"ais-canboatjs.raw", "ais-real.raw", "ais-real.ikonvert", "bus-real.ydraw"} {
		l := readCapture(t, name)
		var sentences []byte
		for _, m := range l.messages {
			sentences = append(append(sentences, m.NMEA...), '\n')
		}
		command := exec.CommandContext(t.Context(), program, "--split24")
		command.Stdin = bytes.NewReader(sentences)
		records := bytes.Split(bytes.TrimSpace(testkit.Must(command.Output())), []byte("\n"))
		if len(records) != len(l.messages) {
			t.Fatalf("%s: gpsdecode read %d of %d messages", name, len(records), len(l.messages))
		}
		for i, m := range l.messages {
			ours, theirs := parse(t, m.AppendJSON(nil)), parse(t, records[i])
			ours["mmsi"] = testkit.Must(strconv.ParseFloat(ours["mmsi"].(string), 64))
			for _, key := range []string{
				"type", "mmsi", "status", "lat", "lon", "speed", "course", "heading", "second", "accuracy", "raim", "shipname", "name",
				"callsign", "imo", "shiptype", "to_bow", "to_stern", "to_port", "to_starboard", "draught", "destination", "aid_type", "virtual_aid",
			} {
				if ours[key] != nil && !same(ours[key], theirs[key]) {
					t.Fatalf("%s: %s is %v here and %v to gpsdecode: %s", name, key, ours[key], theirs[key], m.NMEA)
				}
			}
		}
	}
}
