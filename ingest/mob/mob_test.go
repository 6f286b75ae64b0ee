package mob

import (
	"bytes"
	"encoding/json"
	"math"
	"testing"
)

const full = "fab12,A,141500.25,1,250425,170921,3814.9971,S,14442.3554,E,90.0,1.25,232001234,1"

func parse(text string) Report {
	var fields [Fields][]byte
	copy(fields[:], bytes.Split([]byte(text), []byte(",")))
	return Parse(fields)
}

func TestFields(t *testing.T) {
	for text, want := range map[string]string{
		full: `,"mob_status":"activated","emitter":"FAB12","activated":"14:15:00","lat":-38.249952,"lon":144.705923,` +
			`"position_source":"emitter","timestamp":"2025-04-25T17:09:21Z","course":90.0,"speed":1.3,"battery":"low"`,
		"2A,M,,0,,,5030,N,115.5,W":               `,"mob_status":"button","emitter":"0002A","lat":50.500000,"lon":-1.258333,"position_source":"vessel"`,
		",T,,6,,,0000.00,N,00000.00,E,NaN,-1,,6": `,"mob_status":"test"`,
		"XYZ,V,250000":                           `,"mob_status":"not_active"`,
		"":                                       `,"mob_status":"error"`,
	} {
		if report := parse(text); string(report.AppendFields(nil)) != want || report.BadPosition {
			t.Errorf("%s:\n%s", text, report.AppendFields(nil))
		}
	}
}

func TestAnImpossiblePositionIsLeftOut(t *testing.T) {
	for _, position := range []string{"5060.0,N,00115.5,W", "9000.1,N,00115.5,W", "5030.0,,00115.5,W", "5030.0,N,0011", "5030.0,N,Inf,E"} {
		if report := parse(",A,,,,," + position); report.HasPosition || !report.BadPosition || report.Status != Activated {
			t.Errorf("%s: %+v", position, report)
		}
	}
}

func TestACutNumberNamesNoVessel(t *testing.T) {
	for text, want := range map[string]uint32{full: 232001234, full[:len(full)-2]: 232001234, full[:len(full)-3]: 0, ",A,,,,,,,,,,,2320001,0": 2320001} {
		if got := parse(text).Vessel; got != want {
			t.Errorf("%s: %d", text, got)
		}
	}
}

func FuzzOverboard(f *testing.F) {
	f.Add(full)
	f.Fuzz(func(t *testing.T, text string) {
		report := parse(text)
		record := append(report.AppendFields([]byte(`{"a":1`)), '}')
		if !json.Valid(record) || math.Abs(report.Lat) > 90 || math.Abs(report.Lon) > 180 || report.Vessel > 999_999_999 {
			t.Fatalf("%s", record)
		}
	})
}
