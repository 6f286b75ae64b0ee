package traffic

import (
	"math"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/base/geo"
)

const (
	// A beacon must keep pace over this many fixes, and for this long.
	paceFixes = 3
	paceSpan  = 100 * time.Second
	// Any slower, and the fixes cannot tell keeping pace from lying near.
	leastPace = 3 * geo.Knot
	// fastestPace is a helicopter's. It keeps a wild fix from widening the search.
	fastestPace = 200 * geo.Knot
	// A beacon aboard is within this many metres of the vessel's antenna, and its fix is up to this many seconds old.
	hullLength = 200
	fixAge     = 15
	// Its place aboard shifts by no more than this share of the distance run.
	paceTolerance = 0.25
)

// MovingWith gives the one vessel that has kept pace with the latest of a beacon's fixes, or nil.
func (t *Table) MovingWith(fixes []alert.Position, now time.Time) *alert.Companion {
	beacon := lastRun(fixes)
	if beacon == nil {
		return nil
	}
	last := fixes[len(fixes)-1]
	since := last.Time.Unix() + int64(beacon[0].time)
	pace := min(fastestPace, max(fastestVessel, beacon[0].velocityTo(beacon[1]).Length()))
	reach := 1 + pace*float64(reckonAhead+min(max(0, now.Unix()-last.Time.Unix()), longestTrackGap))/geo.Mile

	t.mu.Lock()
	defer t.mu.Unlock()
	var nearest *transmitter
	least, secondLeast := math.Inf(1), math.Inf(1)
	trackOf := t.plotter(last, since)
	t.eachWithin(last.Point, reach, func(tx *transmitter) {
		isOnlyReckoned := tx.fixed < since
		if isOnlyReckoned || !tx.isWithin(reach, last.Point) {
			return
		}
		apart, keepsPace := trackOf(tx).distanceAlongside(beacon)
		switch {
		case !keepsPace:
		case apart < least:
			nearest = tx
			secondLeast = least
			least = apart
		default:
			secondLeast = min(secondLeast, apart)
		}
	})
	if nearest == nil || secondLeast < 2*least+placeError {
		return nil // of two that sail in company, it could be aboard either
	}
	return &alert.Companion{MMSI: nearest.mmsi, Name: nearest.vessel().Name}
}

// lastRun plots the latest fixes around the last. It gives nil unless the beacon made way between all of them.
func lastRun(fixes []alert.Position) (run path) {
	first := len(fixes) - paceFixes
	if first < 0 {
		return nil
	}
	last := fixes[len(fixes)-1]
	for last.Time.Sub(fixes[first].Time) < paceSpan {
		if first == 0 {
			return nil
		}
		first--
	}
	for i, fix := range fixes[first:] {
		run = append(run, waypoint{time: fix.Time.Sub(last.Time).Seconds(), place: last.VectorTo(fix.Point)})
		if i > 0 && run[i-1].velocityTo(run[i]).Length() < leastPace {
			return nil
		}
	}
	return run
}

// distanceAlongside gives the mean distance from the vessel to a beacon, if the beacon stayed with it.
func (p path) distanceAlongside(beacon path) (metres float64, keepsPace bool) {
	var run float64
	for i := 1; i < len(beacon); i++ {
		run += beacon[i].place.Minus(beacon[i-1].place).Length()
	}
	var firstOffset geo.Vector
	for i, fix := range beacon {
		vessel, known := p.at(fix.time)
		offset := fix.place.Minus(vessel.place)
		if i == 0 {
			firstOffset = offset
		}
		isAboard := offset.Length() <= hullLength+fixAge*vessel.velocity.Length()+vessel.error
		if !known || !isAboard || offset.Minus(firstOffset).Length() > paceTolerance*run {
			return 0, false
		}
		metres += offset.Length() / float64(len(beacon))
	}
	return metres, true
}
