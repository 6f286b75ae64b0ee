package geo

import (
	"math"
	"testing"
)

func TestRangeAndBearing(t *testing.T) {
	for _, c := range []struct {
		from, to Point
		miles    float64
		bearing  int
	}{
		{Point{50, 0}, Point{49, 0}, 60, 180},
		{Point{0, -179.5}, Point{0, 179.5}, 60, 270},
		{Point{60, 0}, Point{60, 0.1}, 3, 90},
		{Point{89, 0}, Point{89, 180}, 120, 0},
	} {
		if miles, bearing := c.from.Range(c.to), c.from.Bearing(c.to); math.Abs(miles-c.miles) > 0.001 || bearing != c.bearing {
			t.Errorf("%v to %v: %v nm, %d°", c.from, c.to, miles, bearing)
		}
	}
}

func TestMinutesCarryIntoDegrees(t *testing.T) {
	if got := (Point{-49.999999, 1.2575}).String(); got != "50°00.00'S 001°15.45'E" {
		t.Error(got)
	}
}
