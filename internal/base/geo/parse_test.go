package geo

import (
	"math"
	"testing"
)

func TestParsePoint(t *testing.T) {
	for _, text := range []string{
		"50°36.00'N 001°18.00'W", "50.6, -1.3", "50.6 −1.3", "50.6,-001.3", `50°36'00.0"N 1°18'00.0"W`, "50º36,0’ n, 1º18,0’ w",
		"N 50 36.0 W 001 18.0", "N50°36' W1°18'", "50-36.0N 001-18.0W", "50.6°N / 1.3°W",
	} {
		if got, ok := ParsePoint(text); !ok || got.Range(Point{Lat: 50.6, Lon: -1.3}) > 1e-6 {
			t.Errorf("%s: got %v, %v", text, got, ok)
		}
	}
	for _, text := range []string{"", "50.6", "50,6", "50 36.0", "50°36.0'", "1.3W 50.6N", "5036.0N 00118.0W", "50°61'N 1°18'W", "50.5°30'N 1°W", "50.6N -1.3W", "50 36 1 18"} {
		if got, ok := ParsePoint(text); ok {
			t.Errorf("%s: got %v", text, got)
		}
	}
}

func TestParseLongitude(t *testing.T) {
	for text, want := range map[string]float64{"-010": -10, "009": 9, "-0 30": -0.5, "000°30.0'W": -0.5, "1,25": 1.25, "+.5": 0.5} {
		if got, ok := ParseLongitude(text); !ok || got != want {
			t.Errorf("%s: got %v, %v", text, got, ok)
		}
	}
	for _, text := range []string{"50N", "-1.3W", "W1.3E", "0x10", "nan"} {
		if got, ok := ParseLongitude(text); ok {
			t.Errorf("%s: got %v", text, got)
		}
	}
}

// FuzzParsePoint holds that whatever is read can be printed and read again.
func FuzzParsePoint(f *testing.F) {
	for _, seed := range []string{"50°36.00'N 001°18.00'W", "-33.9, 151.2", `N 1 2 3.5 E 4°5'6"`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		point, ok := ParsePoint(text)
		if !ok || math.Abs(point.Lat) > 90 || math.Abs(point.Lon) > 180 {
			return
		}
		if again, ok := ParsePoint(point.String()); !ok || again.Range(point) > 0.01 {
			t.Errorf("%q: %v, then %v", text, point, again)
		}
	})
}
