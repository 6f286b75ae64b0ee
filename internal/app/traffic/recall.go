package traffic

import (
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
)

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
		s := t.at(slot)
		fixed := listed.Unix() - int64(vessel.AgeSeconds)
		if s.hasPosition && s.fixed >= fixed {
			continue
		}
		s.heard, s.fixed = fixed, fixed
		s.hasPosition, s.aircraft = true, vessel.Aircraft
		s.shipType = shipTypeNamed(vessel.ShipType)
		s.lat, s.lon = millionths(vessel.Position.Lat), millionths(vessel.Position.Lon)
		s.speed, s.course = optionalTenths(vessel.Speed), optionalTenths(vessel.Course)
		vote(s.name[:], &s.nameVotes, []byte(vessel.Name))
		vote(s.callsign[:], &s.callsignVotes, []byte(vessel.Callsign))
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
