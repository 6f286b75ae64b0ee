// Package drift fits steady motion to a casualty's fixes, and says how far a projection of it can be trusted.
package drift

import (
	"math"
	"time"

	"github.com/shorewatch/shorewatch/internal/base/geo"
)

const (
	leastDriftFixes = 3
	leastDriftSpan  = 100 * time.Second
	// No current is faster than this many knots.
	fastestDrift = 10
	// fixNoise is the least error, in metres, that is assumed of a fix taken at sea level.
	fixNoise = 10
	// A still receiver's fixes wander slowly, by tens of metres, and for minutes that looks like a line.
	// So a drift must have run this many metres.
	leastRun = 100
	// A steady drift has no fix further from its line than this many metres, or this share of the distance run.
	steadyMetres, steadyShare = 50, 0.1
)

// Fix is a place at a time.
type Fix struct {
	geo.Point
	Time time.Time
}

// Fit gives the drift over the longest run of the latest fixes that lie on one line, if they show any.
func Fit(fixes []Fix) (knots float64, course int, found bool) {
	for ; len(fixes) >= leastDriftFixes; fixes = fixes[1:] {
		span := fixes[len(fixes)-1].Time.Sub(fixes[0].Time)
		if span < leastDriftSpan {
			return 0, 0, false
		}
		line := fitLine(fixes)
		speed := line.velocity.Length()
		if line.worstError > max(steadyMetres, steadyShare*speed*span.Seconds()) {
			continue
		}
		// The motion must stand well clear of the scatter, and three fixes say little about their scatter.
		margin := 4.0
		if len(fixes) == leastDriftFixes {
			margin = 6
		}
		if speed < margin*line.speedError || speed*span.Seconds() < leastRun || speed > fastestDrift*geo.Knot {
			return 0, 0, false
		}
		return math.Round(speed/geo.Knot*10) / 10, line.velocity.Bearing(), true
	}
	return 0, 0, false
}

// WaterExplains reports whether a tide could have given the motion of the latest fixes.
// It could not if that is faster than all but the fiercest races, or began more suddenly than a stream changes.
func WaterExplains(fixes []Fix) bool {
	const (
		fastestRace  = 5.5 * geo.Knot
		suddenChange = 3 * geo.Knot
		suddenWithin = 6 * time.Minute
		legs         = 2 // over which a velocity is taken, since one is too noisy
	)
	last := len(fixes) - 1
	if last < legs {
		return true
	}
	present := velocity(fixes[last-legs], fixes[last])
	if present.Length() > fastestRace {
		return false
	}
	for end := last - legs; end > 0 && fixes[last].Time.Sub(fixes[end].Time) <= suddenWithin; end-- {
		earlier := velocity(fixes[max(0, end-legs)], fixes[end])
		if earlier.Length() < present.Length() && present.Minus(earlier).Length() >= suddenChange {
			return false
		}
	}
	return true
}

func velocity(from, to Fix) geo.Vector {
	return from.VectorTo(to.Point).Times(1 / to.Time.Sub(from.Time).Seconds())
}

// fittedLine is steady motion, in metres and seconds.
type fittedLine struct {
	velocity               geo.Vector
	speedError, worstError float64
}

// fitLine fits by least squares.
func fitLine(fixes []Fix) (line fittedLine) {
	count := float64(len(fixes))
	places, times := make([]geo.Vector, len(fixes)), make([]float64, len(fixes))
	var meanPlace geo.Vector
	var meanTime float64
	for i, fix := range fixes {
		places[i], times[i] = fixes[0].VectorTo(fix.Point), fix.Time.Sub(fixes[0].Time).Seconds()
		meanPlace = meanPlace.Plus(places[i].Times(1 / count))
		meanTime += times[i] / count
	}
	var timeSquares float64
	for i := range fixes {
		places[i], times[i] = places[i].Minus(meanPlace), times[i]-meanTime
		timeSquares += times[i] * times[i]
	}
	for i := range fixes {
		line.velocity = line.velocity.Plus(places[i].Times(times[i] / timeSquares))
	}
	var errorSquares float64
	for i := range fixes {
		miss := places[i].Minus(line.velocity.Times(times[i])).Length()
		errorSquares += miss * miss
		line.worstError = max(line.worstError, miss)
	}
	scatter := math.Sqrt(errorSquares / (2 * (count - 2))) // along each of the two axes
	line.speedError = max(fixNoise, scatter) / math.Sqrt(timeSquares)
	return line
}

// Project gives the miles that a drift runs in some hours, and the radius in miles of the doubt about where it ends.
func Project(knots, hours float64) (run, radius float64) {
	const (
		fixError      = 0.1  // miles
		leewayChange  = 0.3  // knots
		driftError    = 0.3  // of the distance run
		tidalRotation = 0.25 // of the distance run, for each hour: a tidal stream swings by half a radian an hour
	)
	run = knots * hours
	radius = fixError + leewayChange*hours + run*(driftError+tidalRotation*hours)
	return run, math.Ceil(radius*10) / 10
}
