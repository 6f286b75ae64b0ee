package traffic

import (
	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert"
)

// WithCallsign gives the ship that was heard with a call sign. It gives nothing if there were several.
// It looks at every station, which only an EPIRB that is coded with a call sign asks for.
func (t *Table) WithCallsign(callsign string) (vessel alert.Vessel) {
	var wanted [len(station{}.callsign)]byte
	if copy(wanted[:], callsign) == 0 {
		return vessel
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	for slot := int32(1); slot < t.used; slot++ {
		s := t.at(slot)
		// A free slot still holds its last station, and a ship's boats may send its call sign.
		if s.callsign != wanted || t.slots[s.mmsi] != slot || classify.Lookup(s.mmsi).Class != classify.Ship {
			continue
		}
		if vessel != (alert.Vessel{}) {
			return alert.Vessel{}
		}
		vessel = s.vessel()
	}
	return vessel
}
