package traffic

import (
	"math"
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert"
)

const (
	nearbyCount = 5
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
		if t.at(s.inCell.next).inCell.previous = s.inCell.previous; s.inCell.previous == 0 {
			t.grid[s.cell] = s.inCell.next
		} else {
			t.at(s.inCell.previous).inCell.next = s.inCell.next
		}
	}
	if s.cell = cell; cell != 0 {
		s.inCell = link{0, t.grid[cell]}
		t.at(t.grid[cell]).inCell.previous, t.grid[cell] = slot, slot
	}
}

type neighbour struct {
	*station
	miles float64
}

// Nearby gives the five vessels nearest to a place, apart from the casualty itself.
func (t *Table) Nearby(at alert.Point, casualty *classify.MMSI, now time.Time) (nearby []alert.Nearby) {
	t.mu.Lock()
	defer t.mu.Unlock()
	var nearest []neighbour
	for _, reach := range searchMiles {
		nearest = nearest[:0]
		t.eachWithin(at, reach, func(s *station) {
			point := s.point()
			if math.Abs(point.Lat-at.Lat)*60 > reach || casualty != nil && s.mmsi == *casualty || now.Unix()-s.fixed > int64(nearbyAge/time.Second) {
				return
			}
			if miles := at.Range(point); miles <= reach {
				place := len(nearest)
				for place > 0 && nearest[place-1].miles > miles {
					place--
				}
				if nearest = slices.Insert(nearest, place, neighbour{s, miles}); len(nearest) > nearbyCount {
					nearest, reach = nearest[:nearbyCount], nearest[nearbyCount-1].miles
				}
			}
		})
		if len(nearest) == nearbyCount {
			break
		}
	}
	for _, n := range nearest {
		nearby = append(nearby, alert.Nearby{
			MMSI: n.mmsi, Vessel: n.vessel(), Offset: OffsetOf(at, n.point()), Position: n.point(), Aircraft: n.aircraft,
			Speed: fromTenths(n.speed), Course: fromTenths(n.course), AgeSeconds: n.ageSeconds(now),
		})
	}
	return nearby
}

// ageSeconds gives the age of the station's position, or -1 if a log gave it no time.
func (s *station) ageSeconds(now time.Time) int {
	if s.untimed {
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
