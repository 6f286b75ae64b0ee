package alert_test

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

func spoil(sentence string) string { return sentence[:strings.IndexByte(sentence, '*')] + "\r\n" }

func TestSignalsAndWarnings(t *testing.T) {
	report := func(mmsi uint32, status int) string { return sim.Report{MMSI: mmsi, Status: status}.String() }
	blank := func(kind int, mmsi uint32) string { return sim.Header(kind, mmsi).Add(60, 0).Add(70, 0).String() }
	for sentence, want := range map[string]string{
		report(sart, 14):                             "sart distress",
		report(972000001, 14):                        "mob distress",
		report(epirb, 15):                            "epirb test",
		report(sart, 0):                              "sart suspect",
		blank(18, mob):                               "mob suspect role_mismatch",
		blank(4, mob):                                "role_mismatch",
		blank(9, ship):                               "role_mismatch",
		blank(4, 2320001):                            "",
		blank(4, 123456789):                          "",
		report(23200001, 0):                          "role_mismatch",
		report(ship, 14):                             "beacon_status",
		report(979000001, 14):                        "beacon_status",
		sim.SafetyText(sart, "SART ACTIVE OFF"):      "sart distress",
		sim.SafetyText(sart, "SART ACTIV"):           "sart distress",
		sim.SafetyText(mob, "MOB TES"):               "mob test",
		sim.SafetyText(mob, "MOB OFF A01"):           "mob cancel",
		sim.SafetyText(epirb, "EPIRB CANCEL"):        "epirb cancel",
		sim.SafetyText(epirb, hexID):                 "epirb info",
		sim.SafetyText(sart, hexID):                  "sart suspect",
		sim.SafetyText(sart, "SART OF COURSE"):       "sart suspect",
		sim.SafetyText(ship, "MAYDAY, FIRE"):         "text suspect",
		sim.SafetyText(ship, "MOB ACTIVE"):           "text suspect",
		sim.SafetyText(ship, "SOSNOVKA IS ACTIVE"):   "",
		sim.SafetyText(ship, "SART TEST"):            "",
		yacht.Alert():                                "dsc distress",
		yacht.Relay(coast):                           "dsc distress",
		yacht.Ack(coast):                             "dsc distress",
		yacht.Cancel():                               "dsc cancel",
		sim.Casualty{MMSI: mob}.Relay(coast):         "mob distress",
		sim.Casualty{MMSI: ship}.Relay(mob):          "dsc distress",
		spoil(yacht.Alert()):                         "dsc suspect bad_checksum",
		spoil(yacht.Cancel()):                        "dsc suspect bad_checksum",
		sim.Sentence("$CDDSC,20,2320012340,08,18"):   "dsc test",
		sim.Sentence("$CDDSC,16,2320012340,12,00"):   "dsc suspect",
		sim.Sentence("$CDDSC,16,2320012340,10,00,,"): "dsc suspect",
	} {
		m := testkit.Messages(sentence, noon)[0]
		got := slices.Collect(m.Warnings.Names())
		if m.Signal.Level != alert.None {
			got = append([]string{m.Signal.Kind.String(), m.Signal.Level.String()}, got...)
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%q: got %q, want %q", sentence, got, want)
		}
	}
}

func TestTheRecord(t *testing.T) {
	sentence := strings.TrimSpace(yacht.Relay(123456789))
	got := string(testkit.Messages("\\s:a\"b\\"+sentence, noon)[0].AppendJSON(nil))
	want := `{"time":"2026-01-05T12:00:00Z","input":"roof","station":"a\"b","protocol":"dsc","mmsi":"123456789","identity":{"class":"unknown","problem":"placeholder"},` +
		`"format":"all_ships","category":"distress","call":"relay","telecommand":"relay","nature":"sinking","lat":50.500000,"lon":-1.250000,` +
		`"casualty":"232001234","casualty_identity":{"class":"ship","mid":232,"country":"GB"},"signal":{"kind":"dsc","level":"distress"},` +
		`"warnings":["bad_tag_checksum"],"nmea":["` + sentence + `"]}`
	if got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

// FuzzRecord holds that whatever is on the air stays text in the record and in the incident.
func FuzzRecord(f *testing.F) {
	f.Add("!AIVDM,1,1,,\",>3M@>lPl5T@5V0l5T@5V,2", "\x00\xff\"")
	f.Add("$CDDSC,12,2320012340,12,05,00,1503000115,0958,\x1b\"\xc3", "north")
	f.Fuzz(func(t *testing.T, body, station string) {
		w := newWatch(t)
		for _, m := range testkit.Messages("\\s:"+station+"\\"+sim.Sentence("!"+body), noon) {
			if record := m.AppendJSON(nil); !json.Valid(record) || slices.ContainsFunc(record, func(c byte) bool { return c < ' ' }) {
				t.Errorf("%q", record)
			}
			if m.Signal.Level >= alert.Test {
				if w.Hear(m); len(w.events) == 0 {
					t.Error("a signal opened nothing")
				}
				testkit.Must(json.Marshal(w.events))
			}
		}
	})
}

func TestAnOrdinarySentenceAllocatesNothing(t *testing.T) {
	text := []byte(sim.Tag("north", noon) + sim.Report{MMSI: ship, At: here}.String() + "2026-01-05T12:00:00Z " + sim.Voyage(123456789, "ALPHA", "MAAA").String() +
		sim.SafetyText(ship, "GOOD MORNING") + sim.Sentence("$CDDSC,20,2320012340,00,21,26,1503000115,0958,,,B,") + sim.Sentence("$GPGLL,1"))
	var m alert.Message
	var record []byte
	count := 0
	stream := ingest.NewDecoder("roof", new(ingest.Counts), func(decoded *ingest.Message) {
		m.Assess(decoded, classify.Builtin())
		record = m.AppendJSON(record[:0])
		count++
	}).NewStream()
	if allocations := testing.AllocsPerRun(99, func() { stream.Write(text, noon) }); allocations != 0 || count != 400 {
		t.Errorf("%v allocations in %d messages", allocations, count)
	}
}
