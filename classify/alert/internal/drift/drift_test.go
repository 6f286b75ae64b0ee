package drift

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/internal/base/geo"
)

// wandering gives a fix a minute for 12 minutes. Their error has this spread on each axis, and changes over five minutes.
func wandering(random *rand.Rand, metres, knots float64) (fixes []Fix) {
	kept := math.Exp(-1.0 / 5)
	noise := func() geo.Vector {
		return geo.Vector{East: random.NormFloat64(), North: random.NormFloat64()}.Times(metres)
	}
	miss := noise()
	for minute := range 13 {
		place := geo.Point{Lat: 50}.Step(90, knots*float64(minute)/60).Moved(miss)
		fixes = append(fixes, Fix{Point: place, Time: time.Unix(int64(60*minute), 0)})
		miss = miss.Times(kept).Plus(noise().Times(math.Sqrt(1 - kept*kept)))
	}
	return fixes
}

func TestSlowWanderIsNoDrift(t *testing.T) {
	const trials = 1000
	for _, c := range []struct {
		metres, knots float64
		least, most   int
	}{{10, 0, 0, 0}, {15, 0, 0, 5}, {20, 0, 0, 40}, {15, 0.5, 990, trials}, {15, 1, trials, trials}} {
		random, withDrift := rand.New(rand.NewPCG(23, 1)), 0
		for range trials {
			fixes := wandering(random, c.metres, c.knots)
			for count := range fixes {
				if _, _, found := Fit(fixes[:count+1]); found {
					withDrift++
					break
				}
			}
		}
		t.Logf("%v m of wander at %v kn: a drift in %d of %d", c.metres, c.knots, withDrift, trials)
		if withDrift < c.least || withDrift > c.most {
			t.Fail()
		}
	}
}
