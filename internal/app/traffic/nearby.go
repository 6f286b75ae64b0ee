package traffic

import (
	"math"
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert"
)

const (
	nearbyCount     = 5
	distressedCount = 3
	// A vessel whose position is older than this is not offered as help.
	nearbyAge = time.Hour
	// The grid has cells of one degree. Cell 0 is nowhere.
	gridCells = 1 + 181*360
)

// searchMiles widen until enough vessels are found. The last is the limit.
var searchMiles = [...]float64{10, 60, 300}

func cellOf(lat, lon float64) int32 { return cellAt(int(lat+90), int(lon+180)) }

func cellAt(row, column int) int32 { return int32(1 + row*360 + (column+720)%360) }

func (t *Table) moveToCell(slot, cell int32) {
	s := t.at(slot)
	if s.cell == cell {
		return
	}
	if s.cell != 0 {
		t.at(s.inCell.next).inCell.previous = s.inCell.previous
		if s.inCell.previous == 0 {
			t.grid[s.cell] = s.inCell.next
		} else {
			t.at(s.inCell.previous).inCell.next = s.inCell.next
		}
	}
	s.cell = cell
	if cell != 0 {
		s.inCell = link{next: t.grid[cell]}
		t.at(t.grid[cell]).inCell.previous = slot
		t.grid[cell] = slot
	}
}

type neighbour struct {
	*station
	miles float64
}

// Nearby gives the five vessels nearest to a place that could help, apart from the casualty itself.
// After them come those that are as near, but in distress themselves.
func (t *Table) Nearby(at alert.Point, casualty *classify.MMSI, now time.Time) (nearby []alert.Nearby) {
	t.mu.Lock()
	defer t.mu.Unlock()
	var helpers, distressed []neighbour
	for _, reach := range searchMiles {
		helpers, distressed = helpers[:0], distressed[:0]
		t.eachWithin(at, reach, func(s *station) {
			point := s.point()
			isCasualty := casualty != nil && s.mmsi == *casualty
			if math.Abs(point.Lat-at.Lat)*60 > reach || isCasualty || !s.isFresh(now) {
				return
			}
			found := neighbour{station: s, miles: at.Range(point)}
			switch {
			case found.miles > reach:
			case t.inDistress[s.mmsi] > 0:
				distressed = keepNearest(distressed, found, distressedCount)
			default:
				helpers = keepNearest(helpers, found, nearbyCount)
			}
			if len(helpers) == nearbyCount {
				reach = helpers[nearbyCount-1].miles
			}
		})
		if len(helpers) == nearbyCount {
			break
		}
	}
	for _, n := range helpers {
		nearby = append(nearby, n.asHelper(at, now))
	}
	for _, n := range distressed {
		if len(helpers) < nearbyCount || n.miles <= helpers[nearbyCount-1].miles {
			vessel := n.describe(at, now)
			vessel.InDistress = true
			nearby = append(nearby, vessel)
		}
	}
	return nearby
}

// keepNearest adds to a list that is in order of distance and has a limit.
func keepNearest(nearest []neighbour, found neighbour, limit int) []neighbour {
	place := len(nearest)
	for place > 0 && nearest[place-1].miles > found.miles {
		place--
	}
	nearest = slices.Insert(nearest, place, found)
	return nearest[:min(len(nearest), limit)]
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
	}
}

func (n neighbour) asHelper(casualty alert.Point, now time.Time) alert.Nearby {
	vessel := n.describe(casualty, now)
	vessel.CourseToSteer = new(n.point().Bearing(casualty))
	if vessel.Speed != nil && *vessel.Speed >= stoppedKnots {
		vessel.MinutesAway = new(max(1, int(math.Round(n.miles / *vessel.Speed * 60))))
	}
	return vessel
}

func (s *station) isFresh(now time.Time) bool {
	return now.Unix()-s.fixed <= int64(nearbyAge/time.Second)
}

// ageSeconds gives the age of the station's position, or -1 if a log gave it, or the present, no time.
func (s *station) ageSeconds(now time.Time) int {
	if s.untimed || now.IsZero() {
		return -1
	}
	return int(max(0, now.Unix()-s.fixed))
}

// eachWithin visits the stations in every cell that a circle touches.
func (t *Table) eachWithin(at alert.Point, miles float64, visit func(*station)) {
	degrees := miles / 60
	first, last := 0, 359
	if edge := math.Abs(at.Lat) + degrees; edge < 85 {
		width := degrees / math.Cos(edge*math.Pi/180)
		first, last = int(math.Floor(at.Lon-width+180)), int(at.Lon+width+180)
	}
	for row := max(0, int(at.Lat-degrees+90)); row <= min(180, int(at.Lat+degrees+90)); row++ {
		for column := first; column <= last; column++ {
			for slot := t.grid[cellAt(row, column)]; slot != 0; slot = t.at(slot).inCell.next {
				visit(t.at(slot))
			}
		}
	}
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
