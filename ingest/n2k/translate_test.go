package n2k_test

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit/bustest"
)

// with gives a copy of a message with other bytes from an offset on.
func with(m bustest.Message, at int, values ...byte) bustest.Message {
	m.Data = slices.Clone(m.Data)
	copy(m.Data[at:], values)
	return m
}

func TestTranslations(t *testing.T) {
	addressed := bustest.Message{PGN: 129801, Data: slices.Concat(report.Data[:5], []byte{0x83}, report.Data[1:5], []byte{0x40, 5, 1}, []byte("sos"))}
	unicode := bustest.SafetyText(yacht, "S\x00O\x00S\x00 \x00\x16\x04")
	aid := bustest.Message{PGN: 129041, Data: slices.Concat(report.Data[:14], make([]byte, 12), []byte{25, 1}, []byte("A NAME OF OVER TWENTY X"))}
	craft := bustest.Message{PGN: 129810, Data: slices.Concat(bustest.Report(982321234, 0, nil).Data[:5], make([]byte, 23), report.Data[1:5])}
	for name, c := range map[string]struct {
		bustest.Message
		want string
	}{
		"alert that repeats its caller": {bustest.Call{Format: 112, Category: 255, First: 109, Caller: yacht, Casualty: yacht}.Message(), `"call":"distress","nature":"piracy"`},
		"alert without a caller":        {bustest.Call{Format: 112, Casualty: yacht}.Message(), `"casualty":"232001234"`},
		"alert in whole minutes":        {bustest.Call{Format: 112, Caller: yacht, At: &geo.Point{Lat: -38.1, Lon: 144.2}}.Message(), `"lat":-38.100000,"lon":144.200000,"casualty"`},
		"minutes that round up":         {bustest.Call{Format: 112, Caller: yacht, At: &geo.Point{Lat: 49.9999999, Lon: -0.0001}}.Message(), `"lat":50.000000,"lon":-0.000100`},
		"test call":                     {bustest.Call{Format: 120, Category: 108, First: 118, Caller: yacht}.Message(), `"level":"test"`},
		"delimiters in an expansion":    {bustest.Call{Format: 112, Caller: yacht, Persons: "1,$*\n"}.Message(), `06,1????*`},
		"active beacon":                 {bustest.Report(beacon, sim.StatusActive, solent), `"kind":"mob","level":"distress"`},
		"beacon under test":             {bustest.Report(beacon, sim.StatusTest, nil), `"kind":"mob","level":"test"`},
		"beacon's text":                 {bustest.SafetyText(beacon, "MOB ACTIVE@@@"), `"text":"MOB ACTIVE","signal":{"kind":"mob","level":"distress"}`},
		"text of three sentences":       {bustest.SafetyText(yacht, strings.Repeat("A", 154)+" MAYDAY"), `A MAYDAY","signal":{"kind":"text","level":"suspect"}`},
		"text in UTF-16":                {with(unicode, 7, 0), `"text":"SOS ?"`},
		"addressed text":                {addressed, `"seqno":2,"dest_mmsi":"232001234","retransmit":true,"text":"SOS"`},
		"long name of an aid":           {aid, `"name":"A NAME OF OVER TWENTY X"`},
		"craft with a mother ship":      {craft, `"mothership_mmsi":"232001234"`},
		"latitude off the globe":        {bustest.Report(yacht, 0, &geo.Point{Lat: 200}), `"bad_position"`},
		"own report":                    {with(report, 20, 3<<3), `"channel":"B","own":true`},
		"course and speed":              {with(report, 14, 0x5c, 0x3d, 0x02, 0x02), `"speed":10.0,"accuracy":false,"lon":-1.257500,"lat":50.507500,"course":90.0`},
		"turn to port":                  {with(report, 23, 0xa3, 0xff), `"turn":-10`},
	} {
		l := readLog(whole(c.Message))
		if len(l.messages) != 1 {
			t.Errorf("%s: %s", name, l.results())
		} else if record := string(l.messages[0].AppendJSON(nil)); !strings.Contains(record, c.want) || strings.Contains(record, "bad_length") {
			t.Errorf("%s: %s", name, record)
		}
	}
}

func TestEveryReadingOfARelayIsShownAndCancelsNothing(t *testing.T) {
	for _, format := range []byte{102, 114, 116, 120, 255} {
		for _, category := range []byte{112, 255} {
			for _, first := range []byte{105, 110, 112, 118, 121, 255} {
				for _, caller := range []uint32{yacht, coastGuard} {
					call := bustest.Call{Format: format, Category: category, First: first, Caller: caller, Casualty: yacht, At: solent}
					l := readLog(whole(call.Message()))
					if l.levels() != "suspect" || l.messages[0].Subject().MMSI != yacht || !l.messages[0].DSC.Position.Refined {
						t.Fatalf("%+v: %s: %s", call, l.levels(), l.sentences())
					}
				}
			}
		}
	}
}

// FuzzLines checks that no text panics the gateway, and that how it is cut into writes makes no difference.
func FuzzLines(f *testing.F) {
	for _, format := range bustest.GatewayFormats {
		f.Add(strings.Join(slices.Concat(fell.Message().Lines(format, 0), report.Lines(format, 1)[:1]), ""), 30)
	}
	f.Fuzz(func(t *testing.T, text string, at int) {
		at = min(max(at, 0), len(text))
		atOnce, inTwo := readLog(text), listen()
		inTwo.hear(time.Time{}, text[:at])
		inTwo.hear(time.Time{}, text[at:])
		inTwo.Close()
		if atOnce.results() != inTwo.results() || atOnce.sentences() != inTwo.sentences() {
			t.Fatalf("%s at once, %s in two", atOnce.results(), inTwo.results())
		}
		for _, m := range atOnce.messages {
			if record := m.AppendJSON(nil); !json.Valid(record) {
				t.Fatalf("%s", record)
			}
		}
	})
}

// FuzzMessage checks that any bytes make sound sentences or are counted, and that no DSC call cancels.
func FuzzMessage(f *testing.F) {
	pgns := []uint32{129808, 127233, 129038, 129802, 129039, 129041, 129794, 129801, 129809, 129810, 129798}
	seeds := []bustest.Message{sinking.Message(), fell.Message(), report, bustest.SafetyText(beacon, "MOB ACTIVE")}
	for i := range pgns {
		f.Add(uint8(i), seeds[i%len(seeds)].Data)
		f.Add(uint8(i), slices.Repeat([]byte{0x7f}, 223))
	}
	f.Fuzz(func(t *testing.T, choice uint8, data []byte) {
		sent := bustest.Message{PGN: pgns[int(choice)%len(pgns)], Data: data}
		l := readLog(sent.Lines("ikonvert", 0)...)
		isCall := sent.PGN == 129808
		isAlert := isCall && len(data) > 0 && data[0] == 112
		if len(data) > 2000 || (l.results() == "too_short=1" && !isAlert) {
			return
		}
		if l.results() != "ok=1" || !json.Valid(l.messages[0].AppendJSON(nil)) {
			t.Fatalf("%s: %s", l.results(), l.sentences())
		}
		level := l.messages[0].Signal.Level
		if (isAlert && level != alert.Distress) || (isCall && level == alert.Cancel) {
			t.Fatalf("%v: %s", level, l.sentences())
		}
		if again := readLog(string(l.messages[0].NMEA)); again.messages[len(again.messages)-1].Signal.Level != level {
			t.Fatalf("%s reads otherwise at a hub", l.sentences())
		}
	})
}
