package classify

import "testing"

func TestCallSignCountry(t *testing.T) {
	for callSign, want := range map[string]string{
		"MZZB3": "GB", "2ABC4": "GB", "laxy": "NO", "PD 1234": "NL", "WDC6733": "US", "WLB297": "US", "3FO2345": "PA", "V5AB": "NA",
		"3DAB": "SZ", "3DNB": "FJ", "SSAB": "EG", "SSNB": "SD", "ZZZZ": "BR", "9OAB": "CD",
		// What people type instead, and series that no country holds.
		"TEST": "", "NONE": "", "XXXXX": "", "THERAPY": "", "SAM": "", "VHF 20": "", "SB37036": "", "ID0208N": "", "N/A": "", "": "",
		"0000000": "", "QABC": "", "G4AB": "", "4UAB": "", "WDC67331": "", "MØØB": "",
	} {
		if got, name := CallSignCountry(callSign); got != want || (name == "") != (want == "") {
			t.Errorf("%q: got %q, %q, want %q", callSign, got, name, want)
		}
	}
	if allocations := testing.AllocsPerRun(10, func() { CallSignCountry("WDC6733") }); allocations > 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func TestACallSignsReadingNamesItsCountry(t *testing.T) {
	for typed, want := range map[string]Reading{
		"MZZB3": {Kind: "call_sign", Meaning: "call sign of a ship, United Kingdom", Country: "GB"},
		"4UAB":  {Kind: "call_sign", Meaning: "call sign of a ship, United Nations"},
		"QABC":  {Kind: "call_sign", Meaning: "call sign of a ship, from a series that no country is known to hold"},
	} {
		if got := Builtin().Readings(typed); len(got) != 1 || got[0] != want {
			t.Errorf("%s: got %+v", typed, got)
		}
	}
}

func TestSeriesAreSortedAndEveryMIDHasOne(t *testing.T) {
	holders, last := map[string]bool{}, ""
	for _, s := range allSeries() {
		if s.from <= last || s.to < s.from || seriesOf(s.from) != s || seriesOf(s.to) != s {
			t.Errorf("%+v is out of order", s)
		}
		holders[s.code], last = true, s.to
	}
	for mid := range MMSI(1000) {
		country := Lookup(mid*1_000_000 + 1).Country()
		if country != "" && !holders[issuerFor(country)] {
			t.Errorf("MID %d: every call sign of a ship of %s would be a mismatch", mid, country)
		}
	}
	if !SameAdministration("GI", "GB") || SameAdministration("GB", "GI") || SameAdministration("GI", "ES") {
		t.Error("Gibraltar's ships carry British call signs, and no others")
	}
}
