package traffic

import (
	"math"
	"sort"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/base/geo"
)

const (
	// Dead reckoning runs this many seconds after a report, which covers one missed report of the slowest
	// reporters, and this many before the first.
	reckonAhead, reckonBack = 400, 60
	// Reports further apart than this many seconds are not joined.
	longestLeg = 600
	// fastestVessel bounds a search. A leg that is faster, and that the reported speeds do not bear out, has a corrupt end.
	fastestVessel = 60 * geo.Knot
)

// path is a vessel's track on a flat map, in metres from one place and seconds from one time.
type path []waypoint

type waypoint struct {
	time            float64
	place, velocity geo.Vector
	hasVelocity     bool
}

// whereabouts is where a vessel was at some time. Its error is one standard deviation, in metres.
type whereabouts struct {
	place, velocity geo.Vector
	error           float64
}

func (m motion) knots() float64   { return float64(m.speed) / 2 }
func (m motion) degrees() float64 { return float64(m.course) * 360 / 256 }

// plot lays reports out around a place and a time, in the buffer.
func plot(buffer path, reports []report, centre alert.Point, epoch int64) path {
	p := buffer[:0]
	for _, r := range reports {
		point := waypoint{time: float64(r.time - epoch), place: centre.VectorTo(r.place), hasVelocity: r.speed != unknownSpeed}
		if point.hasVelocity && r.speed >= underWaySpeed {
			point.velocity = geo.Towards(r.degrees(), r.knots()*geo.Knot)
		}
		p = append(p, point)
	}
	// Some transponders give no speed or course. The leg before then stands in.
	for i := 1; i < len(p); i++ {
		if !p[i].hasVelocity && p[i-1].joins(p[i]) {
			p[i].velocity = p[i-1].velocityTo(p[i])
		}
	}
	return p
}

func (w waypoint) velocityTo(next waypoint) geo.Vector {
	return next.place.Minus(w.place).Times(1 / (next.time - w.time))
}

// joins reports whether the vessel can be taken to have sailed from one waypoint to the next.
func (w waypoint) joins(next waypoint) bool {
	seconds := next.time - w.time
	return seconds > 0 && seconds <= longestLeg && w.velocityTo(next).Length() <= max(fastestVessel, 2*w.velocity.Length())
}

// at gives where the vessel was, unless no report is near enough in time.
func (p path) at(time float64) (where whereabouts, known bool) {
	next := sort.Search(len(p), func(i int) bool { return p[i].time > time })
	hasBefore, hasAfter := next > 0, next < len(p)
	switch {
	case hasBefore && hasAfter && p[next-1].joins(p[next]):
		return interpolate(p[next-1], p[next], time), true
	case hasBefore && time-p[next-1].time <= reckonAhead:
		return p[next-1].reckon(time), true
	case hasAfter && p[next].time-time <= reckonBack:
		return p[next].reckon(time), true
	}
	return whereabouts{}, false
}

// interpolate bends the leg as a steady turn or change of speed would.
func interpolate(from, to waypoint, time float64) whereabouts {
	seconds, elapsed := to.time-from.time, time-from.time
	velocity := from.velocityTo(to)
	where := whereabouts{place: from.place.Plus(velocity.Times(elapsed)), velocity: velocity}
	// slack is zero at each end of the leg, and a quarter of its duration in the middle.
	slack := elapsed * (seconds - elapsed) / seconds
	where.error = slack * velocity.Length() * wander(seconds)
	if from.hasVelocity && to.hasVelocity {
		change := to.velocity.Minus(from.velocity)
		bend := change.Times(-slack / 2)
		where.place = where.place.Plus(bend)
		where.velocity = velocity.Plus(change.Times(elapsed/seconds - 0.5))
		where.error += bend.Length() / 2 // the turn may have been early or late
	}
	return where
}

func (w waypoint) reckon(time float64) whereabouts {
	run, seconds := w.velocity.Times(time-w.time), math.Abs(time-w.time)
	return whereabouts{place: w.place.Plus(run), velocity: w.velocity, error: run.Length() * wander(seconds)}
}

// wander is the share of its run by which a vessel strays from a straight line in so many seconds.
func wander(seconds float64) float64 { return min(0.3, 0.05+seconds/1000) }

// plotter gives a function that plots a vessel's track since a Unix time, around a fix. Each path is valid until the next call.
func (t *Table) plotter(around alert.Position, since int64) func(*transmitter) path {
	var reports []report
	var track path
	return func(tx *transmitter) path {
		reports = t.tracks.reports(reports, tx, since)
		track = plot(track, reports, around.Point, around.Time.Unix())
		return track
	}
}
