package traffic

import (
	"cmp"
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/base/geo"
)

// This file tells two transmitters under one number from one transmitter with bad fixes.
// The proof is that the reports go to and fro between two trails that no ship could join.

const (
	// A trail ends when it has had no report for this many seconds.
	trailSeconds = 3600
	maxTrails    = 8
	// A trail counts as a transmitter once it has had this many fixes, in this many turns.
	leastFixes = 3
	leastTurns = 2
)

// sighting is one reported position.
type sighting struct {
	lat, lon int32 // millionths of a degree
	seconds  int64
	// untimed is set if seconds only counts the reports of a log without times.
	untimed bool
}

func (s sighting) point() alert.Point { return pointOf(s.lat, s.lon) }

// secondsFrom is never negative, since feeds deliver out of order.
func (s sighting) secondsFrom(other sighting) int64 {
	return max(s.seconds-other.seconds, other.seconds-s.seconds)
}

func (s sighting) isRecentAt(now sighting) bool { return s.secondsFrom(now) <= trailSeconds }

// reaches reports whether one ship could have sent both.
func (s sighting) reaches(next sighting) bool {
	// A tenth of a degree each way is within reach, which spares nearly every message the trigonometry.
	const near = 100_000
	north, east := next.lat-s.lat, next.lon-s.lon
	if max(north, -north, east, -east) < near {
		return true
	}
	return geo.CanReach(s.point(), next.point(), time.Duration(s.secondsFrom(next))*time.Second)
}

// trail is the reports that one transmitter could have sent.
type trail struct {
	sighting
	fixes int
	// turns counts its runs of reports, between which another trail was heard.
	turns int
	// first and last count among all the number's reports.
	first, last int
}

func (t *trail) isSteady() bool { return t.fixes >= leastFixes && t.turns >= leastTurns }

func (t *trail) overlaps(other *trail) bool { return t.first < other.last && other.first < t.last }

// splitNumber is a number that has been heard in more than one place.
type splitNumber struct {
	trails  []trail
	reports int
	// proven has the trails as they were when several were last heard at once. It is nil until then.
	proven []trail
	names  []string
}

func (n *splitNumber) add(now sighting) {
	n.reports++
	n.trails = slices.DeleteFunc(n.trails, func(t trail) bool { return !t.isRecentAt(now) })
	own := n.nearestInReach(now)
	if own == nil {
		own = n.startTrail()
	}
	if own.fixes == 0 || own.last != n.reports-1 {
		own.turns++
	}
	own.sighting, own.last = now, n.reports
	own.fixes++

	var buffer [maxTrails]trail
	together := buffer[:0]
	for i := range n.trails {
		if other := &n.trails[i]; other.isSteady() && other.overlaps(own) {
			together = append(together, *other)
		}
	}
	if own.isSteady() && len(together) > 1 {
		n.proven = append(n.proven[:0], together...)
	}
}

func (n *splitNumber) nearestInReach(now sighting) (nearest *trail) {
	at := now.point()
	for i := range n.trails {
		t := &n.trails[i]
		if t.reaches(now) && (nearest == nil || t.point().Range(at) < nearest.point().Range(at)) {
			nearest = t
		}
	}
	return nearest
}

// startTrail makes room by ending the trail with the fewest fixes, so that bad fixes only push out each other.
func (n *splitNumber) startTrail() *trail {
	if len(n.trails) == maxTrails {
		slices.SortFunc(n.trails, func(a, b trail) int { return cmp.Or(cmp.Compare(b.fixes, a.fixes), cmp.Compare(b.last, a.last)) })
		n.trails = n.trails[:maxTrails-1]
	}
	n.trails = append(n.trails, trail{first: n.reports})
	return &n.trails[len(n.trails)-1]
}
