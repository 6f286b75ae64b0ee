package traffic

import (
	"math"
	"time"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert"
)

// Many boats send the same invalid number. Each gets a slot of its own, found by where it is, so that one far
// away cannot hide one beside a casualty. The table's map leads to the first, and each to its next namesake.

const (
	maxNamesakes = 64
	// A report is a boat's if it lies within this many miles of where the boat can have sailed,
	// at half again its speed or at leastNamesakeKnots.
	namesakeMiles      = 0.15
	leastNamesakeKnots = 5
	// A vessel is the one that an origin names if its track passes within this many metres of it.
	originMetres = 500
)

// isInvalid reports whether no single station may send under an identity of this class.
func isInvalid(class classify.Class) bool { return class == classify.Unknown || class.IsGroup() }

// slotOfInvalid gives the slot of the boat that sent a message under an invalid number, or 0 if that cannot be told.
func (t *Table) slotOfInvalid(m *alert.Message, now int64) int32 {
	mmsi := m.Sender.MMSI
	switch m.AIS.Type() {
	case 1, 2, 3, aircraftReport, 18, 19, longRangeReport:
		lat, lon, hasPosition := m.AIS.Position()
		if !hasPosition {
			return 0
		}
		return t.namesakeAt(mmsi, alert.Point{Lat: lat, Lon: lon}, tenths(m.AIS.Speed()), now)
	case 5, 24: // a name and a type, with no place
		first := t.slots[mmsi]
		if first == 0 {
			return t.add(mmsi)
		}
		if t.at(first).namesake == 0 {
			return first
		}
	}
	return 0
}

// namesakeAt gives the slot of the nearest boat with this number that can have sailed to a place, or else a new one.
func (t *Table) namesakeAt(mmsi classify.MMSI, place alert.Point, speed int16, now int64) int32 {
	var nearest, oldest int32
	least, count := math.Inf(1), 0
	var next int32
	for slot := t.slots[mmsi]; slot != 0; slot = next {
		tx := t.at(slot)
		next = tx.namesake
		if !tx.hasPosition {
			return slot
		}
		if !tx.isFresh(time.Unix(now, 0)) && !tx.pinned {
			t.evict(slot)
			continue
		}
		count++
		if oldest == 0 || tx.heard < t.at(oldest).heard {
			oldest = slot
		}
		knots := max(leastNamesakeKnots, 1.5*float64(max(speed, tx.speed))/10)
		reach := namesakeMiles + knots*math.Abs(float64(now-tx.fixed))/3600
		if miles := place.Range(tx.point()); miles <= reach && miles < least {
			nearest, least = slot, miles
		}
	}
	if nearest != 0 {
		return nearest
	}
	if count >= maxNamesakes {
		t.at(oldest).pinned = false
		t.evict(oldest)
	}
	// Nobody can say any longer which of them sent the name.
	if first := t.slots[mmsi]; first != 0 {
		tx := t.at(first)
		tx.name, tx.callsign, tx.shipType = [20]byte{}, [7]byte{}, 0
		tx.nameVotes, tx.callsignVotes = 0, 0
	}
	return t.add(mmsi)
}

// unlinkNamesake takes a slot out of those that its number leads to.
func (t *Table) unlinkNamesake(slot int32) {
	tx := t.at(slot)
	before := t.slots[tx.mmsi]
	switch {
	case before != slot:
		for t.at(before).namesake != slot {
			before = t.at(before).namesake
		}
		t.at(before).namesake = tx.namesake
	case tx.namesake != 0:
		t.slots[tx.mmsi] = tx.namesake
	default:
		delete(t.slots, tx.mmsi)
	}
}

// vesselOf gives the transmitter that an origin names. It is an empty one if that is not known.
func (t *Table) vesselOf(origin alert.Origin) *transmitter {
	first := t.slots[origin.MMSI]
	if !origin.InvalidIdentity {
		return t.at(first)
	}
	trackOf := t.plotter(alert.Position{Point: origin.Position, Time: origin.Time}, origin.Time.Unix())
	nearest, least := t.at(0), float64(originMetres)
	for slot := first; slot != 0; slot = t.at(slot).namesake {
		if where, known := trackOf(t.at(slot)).at(0); known && where.place.Length() < least {
			nearest, least = t.at(slot), where.place.Length()
		}
	}
	return nearest
}
