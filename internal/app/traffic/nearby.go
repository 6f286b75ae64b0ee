package traffic

import (
	"math"
	"slices"
	"sort"
	"time"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/base/geo"
)

const (
	nearbyCount = 5
	// extraCount is how many of each further sort are listed: the soonest, the rescuers, and those in distress.
	extraCount = 3
	// A vessel whose position is older than this is not offered as help.
	nearbyAge    = time.Hour
	rescuerMiles = 30
)

// searchMiles widen until enough vessels are found. The last is the limit.
var searchMiles = [...]float64{1, 4, 15, 60, 300}

type neighbour struct {
	*transmitter
	miles float64
	// rank orders a shortlist, the least first.
	rank float64
}

// nearbySearch gathers the vessels around one casualty.
type nearbySearch struct {
	*Table
	centre   alert.Point
	casualty *classify.MMSI
	now      time.Time
	helpers  []neighbour
}

// Nearby gives the five vessels nearest to a place that could help, apart from the casualty itself. After them come
// those under way that can arrive soonest, the nearest rescuers, and those that are near but in distress themselves.
func (t *Table) Nearby(at alert.Point, casualty *classify.MMSI, now time.Time) (nearby []alert.Nearby) {
	t.mu.Lock()
	defer t.mu.Unlock()
	s := nearbySearch{Table: t, centre: at, casualty: casualty, now: now}
	nearest, distressed := s.nearest()
	s.helpers = nearest
	s.helpers = append(s.helpers, s.soonest()...)
	s.helpers = append(s.helpers, s.rescuers()...)
	for _, n := range s.helpers {
		nearby = append(nearby, n.asHelper(at, now))
	}
	for _, n := range distressed {
		vessel := n.describe(at, now)
		vessel.InDistress, vessel.DistressUnconfirmed = t.distressOf(n.transmitter)
		nearby = append(nearby, vessel)
	}
	return nearby
}

// within gives a vessel, ranked by its range, if it is within some miles and not yet listed.
func (s *nearbySearch) within(miles float64, tx *transmitter) (n neighbour, found bool) {
	point := tx.point()
	isCasualty := s.casualty != nil && tx.mmsi == *s.casualty
	if math.Abs(point.Lat-s.centre.Lat)*60 > miles || isCasualty || !tx.isFresh(s.now) {
		return n, false
	}
	n = neighbour{transmitter: tx, miles: s.centre.Range(point)}
	n.rank = n.miles
	return n, n.miles <= miles && !slices.ContainsFunc(s.helpers, func(listed neighbour) bool { return listed.transmitter == tx })
}

func (s *nearbySearch) needsHelp(tx *transmitter) bool {
	inDistress, _ := s.distressOf(tx)
	return inDistress
}

// nearest also gives the vessels in distress that are no further off than those that can help.
func (s *nearbySearch) nearest() (helpers, distressed []neighbour) {
	for _, reach := range searchMiles {
		helpers, distressed = helpers[:0], distressed[:0]
		s.eachWithin(s.centre, reach, func(tx *transmitter) {
			switch n, found := s.within(reach, tx); {
			case !found:
			case s.needsHelp(tx):
				distressed = keepBest(distressed, n, extraCount)
			default:
				helpers = keepBest(helpers, n, nearbyCount)
				if len(helpers) == nearbyCount {
					reach = helpers[nearbyCount-1].miles
				}
			}
		})
		if len(helpers) == nearbyCount {
			return helpers, slices.DeleteFunc(distressed, func(n neighbour) bool { return n.miles > reach })
		}
	}
	return helpers, distressed
}

// soonest ranks the vessels under way by the hours that they need. The age of an old position counts as time needed.
func (s *nearbySearch) soonest() (soonest []neighbour) {
	var furthest float64
	consider := func(tx *transmitter) {
		miles := furthest
		if len(soonest) == extraCount {
			miles = min(miles, soonest[extraCount-1].rank*tx.knots())
		}
		if n, found := s.within(miles, tx); found && tx.isUnderWay() && !s.needsHelp(tx) {
			n.rank = n.miles / tx.knots()
			if age := tx.ageSeconds(s.now); age > unheardSeconds {
				n.rank += float64(age) / 3600
			}
			soonest = keepBest(soonest, n, extraCount)
		}
	}
	for _, reach := range searchMiles {
		soonest, furthest = soonest[:0], reach
		s.eachInLayer(underWayLayer, s.centre, reach, consider)
		furthest = searchMiles[len(searchMiles)-1]
		s.eachInCell(rescuersCell, consider)
		if len(soonest) == extraCount && soonest[extraCount-1].rank*fastestVessel/geo.Knot <= reach {
			break // no vessel from further off can be sooner
		}
	}
	return soonest
}

func (s *nearbySearch) rescuers() (rescuers []neighbour) {
	s.eachInCell(rescuersCell, func(tx *transmitter) {
		if n, found := s.within(rescuerMiles, tx); found && tx.isRescuer() && !s.needsHelp(tx) {
			rescuers = keepBest(rescuers, n, extraCount)
		}
	})
	return rescuers
}

// keepBest adds to a list that is in order of rank and has a limit.
func keepBest(best []neighbour, found neighbour, limit int) []neighbour {
	place := sort.Search(len(best), func(i int) bool { return best[i].rank > found.rank })
	best = slices.Insert(best, place, found)
	return best[:min(len(best), limit)]
}

func (n neighbour) describe(casualty alert.Point, now time.Time) alert.Nearby {
	return alert.Nearby{
		MMSI:       n.mmsi,
		Vessel:     n.vessel(),
		Offset:     OffsetOf(casualty, n.point()),
		Position:   n.point(),
		Speed:      fromTenths(n.speed),
		Course:     fromTenths(n.course),
		AgeSeconds: n.ageSeconds(now),
		ShipType:   n.shipType.String(),
		Lifeboat:   n.shipType == searchAndRescue,
		Aircraft:   n.aircraft,

		InvalidIdentity: n.invalid,
	}
}

func (n neighbour) asHelper(casualty alert.Point, now time.Time) alert.Nearby {
	vessel := n.describe(casualty, now)
	vessel.CourseToSteer = new(n.point().Bearing(casualty))
	if n.isUnderWay() {
		vessel.MinutesAway = new(max(1, int(math.Round(n.miles / *vessel.Speed * 60))))
	}
	return vessel
}

func (tx *transmitter) isFresh(now time.Time) bool {
	return now.Unix()-tx.fixed <= int64(nearbyAge/time.Second)
}

// ageSeconds gives the age of the transmitter's position, or -1 if a log has no time for it or for the present line.
func (tx *transmitter) ageSeconds(now time.Time) int {
	if tx.untimed || now.IsZero() {
		return -1
	}
	return int(max(0, now.Unix()-tx.fixed))
}

// OffsetOf gives the range, to a hundredth of a mile, and the bearing from one place to another.
func OffsetOf(from, to alert.Point) alert.Offset {
	return alert.Offset{RangeNM: math.Round(from.Range(to)*100) / 100, Bearing: from.Bearing(to)}
}

func fromTenths(value int16) *float64 {
	if value < 0 {
		return nil
	}
	return new(float64(value) / 10)
}

// Recall takes back the vessels that an incident listed at an earlier time, so that a restart
// does not hide the help that is nearest. They keep their age, and give way to any newer report.
func (t *Table) Recall(vessels []alert.Nearby, listed time.Time) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, vessel := range vessels {
		fixed := listed.Unix() - int64(vessel.AgeSeconds)
		slot, known := t.slots[vessel.MMSI]
		if vessel.InvalidIdentity {
			slot = t.namesakeAt(vessel.MMSI, vessel.Position, optionalTenths(vessel.Speed), fixed)
		} else if !known {
			slot = t.add(vessel.MMSI)
		}
		tx := t.at(slot)
		if tx.hasPosition && tx.fixed >= fixed {
			continue
		}
		tx.heard, tx.fixed = fixed, fixed
		tx.hasPosition, tx.aircraft, tx.invalid = true, vessel.Aircraft, vessel.InvalidIdentity
		tx.shipType = shipTypeNamed(vessel.ShipType)
		tx.lat, tx.lon = millionths(vessel.Position.Lat), millionths(vessel.Position.Lon)
		tx.speed, tx.course = optionalTenths(vessel.Speed), optionalTenths(vessel.Course)
		vote(tx.name[:], &tx.nameVotes, []byte(vessel.Name))
		vote(tx.callsign[:], &tx.callsignVotes, []byte(vessel.Callsign))
		t.makeYoungest(slot)
		t.putInGrid(slot)
	}
}

func optionalTenths(value *float64) int16 {
	if value == nil {
		return tenths(0, false)
	}
	return tenths(*value, true)
}
