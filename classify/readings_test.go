package classify

import (
	"strings"
	"testing"
)

func TestReadings(t *testing.T) {
	for typed, want := range map[string][]string{
		"laxy":            {"of a ship"},
		"LAXY2":           {"of a ship"},
		"WA2345":          {"of a ship"},
		"3FO2345":         {"of a ship"},
		"LAXY23":          {"survival craft from the ship LAXY"},
		"WA234501":        {"survival craft from the ship WA2345"},
		"G-ABCD":          {"of an aircraft"},
		"GKA":             {"land or coast"},
		"LAXY1":           {"fits no form"},
		"68686":           {"group of ships"},
		"T77777":          {"group of ships"},
		"12345":           {"radiotelex) of a ship"},
		"2100":            {"a coast station"},
		"272105":          {"reach 272105000"},
		"272105000":       {"older Inmarsat"},
		"2320012341":      {"DSC set 1"},
		"1D0E4E9142FFBFF": {"Cospas-Sarsat"},
		"0":               {"placeholder"},
		"1073741823":      {"more than nine digits"},
		"who?":            nil,
	} {
		got := Builtin().Readings(typed)
		if len(got) != len(want) {
			t.Errorf("%s: got %+v", typed, got)
			continue
		}
		for i := range got {
			if !strings.Contains(got[i].Meaning, want[i]) {
				t.Errorf("%s: got %q, want %q", typed, got[i].Meaning, want[i])
			}
		}
	}
}

func TestInmarsatReading(t *testing.T) {
	for typed, want := range map[string]MMSI{"327210510": 272105000, "427210599": 272105000, "327210509": 0, "761234510": 0, "601234510": 0, "321700110": 0} {
		reading, ok := Builtin().InmarsatReading(typed)
		if !ok || (reading.MMSI == nil) != (want == 0) || want != 0 && *reading.MMSI != want {
			t.Errorf("%s: got %+v", typed, reading)
		}
	}
}

func TestReadingsClaimOnlyWhatIsKnown(t *testing.T) {
	for typed, want := range map[string]string{
		"002275300":               "coast station, France",
		"1D120000003FDFF":         "(ELT), coded for testing",
		"202C9609A478014":         "registered as 202C9609A4FFBFF",
		"A794CEE960B2C2C54DA6AB8": "probably EPIRB",
	} {
		if got := Builtin().Readings(typed)[0].Meaning; !strings.Contains(got, want) {
			t.Errorf("%s: %s", typed, got)
		}
	}
}
