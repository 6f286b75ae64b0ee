package alert

import (
	"math"
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/internal/base/geo"
)

const (
	// A beacon repeats one fix through its burst, so fixes closer in time than this add nothing.
	fixSpacing = 45 * time.Second
	// Older fixes were in another tide.
	driftWindow = 12 * time.Minute

	leastDriftFixes = 3
	leastDriftSpan  = 100 * time.Second
	// No current is faster than this many knots.
	fastestDrift = 10
	// fixNoise is the least error, in metres, that is assumed of a fix taken at sea level.
	fixNoise = 10
	// A steady drift has no fix further from its line than this many metres, or this share of the distance run.
	steadyMetres, steadyShare = 50, 0.1

	// A position this fresh needs no estimate. After the longest, the tide has turned and a straight line misleads.
	shortestEstimate, longestEstimate = 5 * time.Minute, 6 * time.Hour
)

// hasOwnExactFix reports whether the incident's position is this report's, and is fit to measure motion by.
func (r *Record) hasOwnExactFix(h *hearing) bool {
	in, fix := &r.Incident, h.fix
	if fix == nil || in.Position == nil || in.lostSomeoneOverboard() {
		return false
	}
	wasTaken := in.Position.Point == fix.Point && in.Position.Time.Equal(fix.Time)
	return wasTaken && fix.Source == FromCasualty && fix.fine && !fix.Stale && !fix.Time.IsZero()
}

// keepFix adds a fix to the recent ones, unless it follows the last too closely.
func (m *memory) keepFix(fix Position) (kept bool) {
	if len(m.Fixes) > 0 && fix.Time.Sub(m.Fixes[len(m.Fixes)-1].Time).Abs() < fixSpacing {
		return false
	}
	isOutOfDate := func(old Position) bool {
		age := fix.Time.Sub(old.Time)
		return age > driftWindow || age < fixSpacing // the latter if the clock has been set back
	}
	m.Fixes = append(slices.DeleteFunc(slices.Clone(m.Fixes), isOutOfDate), Position{Point: fix.Point, Time: fix.Time})
	return true
}

// fitDrift gives the drift over the longest run of recent fixes that lie on one line, or nil if they show none.
func fitDrift(fixes []Position) *Drift {
	for ; len(fixes) >= leastDriftFixes; fixes = fixes[1:] {
		span := fixes[len(fixes)-1].Time.Sub(fixes[0].Time)
		if span < leastDriftSpan {
			return nil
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
		if speed < margin*line.speedError || speed > fastestDrift*geo.Knot {
			return nil
		}
		return &Drift{Speed: math.Round(speed/geo.Knot*10) / 10, Course: line.velocity.Bearing()}
	}
	return nil
}

// fittedLine is steady motion, in metres and seconds.
type fittedLine struct {
	velocity               geo.Vector
	speedError, worstError float64
}

// fitLine fits by least squares.
func fitLine(fixes []Position) (line fittedLine) {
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

// EstimateAt projects a silent casualty's drift to a time. It gives nil if there is no ground for an estimate.
func (in *Incident) EstimateAt(now time.Time) *Estimate {
	if in.State != Silent || in.Drift == nil || in.Position == nil {
		return nil
	}
	age := now.Sub(in.Position.Time)
	if age < shortestEstimate || age > longestEstimate {
		return nil
	}
	const (
		fixError      = 0.1  // miles
		leewayChange  = 0.3  // knots
		driftError    = 0.3  // of the distance run
		tidalRotation = 0.25 // of the distance run, for each hour: a tidal stream swings by half a radian an hour
	)
	hours := age.Hours()
	run := in.Drift.Speed * hours
	radius := fixError + leewayChange*hours + run*(driftError+tidalRotation*hours)
	place := in.Position.Step(float64(in.Drift.Course), run)
	return &Estimate{Point: place.Rounded(), RadiusNM: math.Ceil(radius*10) / 10, Time: now.UTC().Truncate(time.Second)}
}
