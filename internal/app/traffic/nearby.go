package traffic

import (
	"math"
	"slices"
	"sort"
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
	tx := t.at(slot)
	if tx.cell == cell {
		return
	}
	if tx.cell != 0 {
		t.at(tx.inCell.next).inCell.previous = tx.inCell.previous
		if tx.inCell.previous == 0 {
			t.grid[tx.cell] = tx.inCell.next
		} else {
			t.at(tx.inCell.previous).inCell.next = tx.inCell.next
		}
	}
	tx.cell = cell
	if cell != 0 {
		tx.inCell = link{next: t.grid[cell]}
		t.at(t.grid[cell]).inCell.previous = slot
		t.grid[cell] = slot
	}
}

type neighbour struct {
	*transmitter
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
		t.eachWithin(at, reach, func(tx *transmitter) {
			point := tx.point()
			isCasualty := casualty != nil && tx.mmsi == *casualty
			if math.Abs(point.Lat-at.Lat)*60 > reach || isCasualty || !tx.isFresh(now) {
				return
			}
			found := neighbour{transmitter: tx, miles: at.Range(point)}
			switch {
			case found.miles > reach:
			case t.inDistress[tx.mmsi] > 0:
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
	place := sort.Search(len(nearest), func(i int) bool { return nearest[i].miles > found.miles })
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

// eachWithin visits the transmitters in every cell that a circle touches.
func (t *Table) eachWithin(at alert.Point, miles float64, visit func(*transmitter)) {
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

// Recall takes back the vessels that an incident listed at an earlier time, so that a restart
// does not hide the help that is nearest. They keep their age, and give way to any newer report.
func (t *Table) Recall(vessels []alert.Nearby, listed time.Time) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, vessel := range vessels {
		slot, known := t.slots[vessel.MMSI]
		if !known {
			slot = t.add(vessel.MMSI)
		}
		tx := t.at(slot)
		fixed := listed.Unix() - int64(vessel.AgeSeconds)
		if tx.hasPosition && tx.fixed >= fixed {
			continue
		}
		tx.heard, tx.fixed = fixed, fixed
		tx.hasPosition, tx.aircraft = true, vessel.Aircraft
		tx.shipType = shipTypeNamed(vessel.ShipType)
		tx.lat, tx.lon = millionths(vessel.Position.Lat), millionths(vessel.Position.Lon)
		tx.speed, tx.course = optionalTenths(vessel.Speed), optionalTenths(vessel.Course)
		vote(tx.name[:], &tx.nameVotes, []byte(vessel.Name))
		vote(tx.callsign[:], &tx.callsignVotes, []byte(vessel.Callsign))
		t.makeYoungest(slot)
		t.moveToCell(slot, cellOf(vessel.Position.Lat, vessel.Position.Lon))
	}
}

func optionalTenths(value *float64) int16 {
	if value == nil {
		return tenths(0, false)
	}
	return tenths(*value, true)
}
