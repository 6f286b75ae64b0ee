package alert

import (
	"cmp"
	"reflect"
	"slices"
	"strings"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/register"
)

// Surroundings is what is known besides the signals.
type Surroundings interface {
	Parents(mmsi classify.MMSI, deviceIDs []string, hexID string) []register.Ship
	// LastHeard gives a station's name and latest position from AIS.
	LastHeard(mmsi classify.MMSI) (Vessel, *Position)
	// Around gives the vessels nearest to a casualty, and the way to it from our own station.
	Around(at Point, casualty *classify.MMSI) ([]Nearby, *Offset)
}

// identify asks the surroundings who the casualty is.
func (t *Tracker) identify(in *tracked) (facts []string) {
	incident, around := &in.Incident, t.config.Surroundings
	if around == nil || incident.MMSI == nil || incident.Drill {
		return nil
	}
	if ships := around.Parents(*incident.MMSI, incident.DeviceIDs, incident.HexID); !reflect.DeepEqual(ships, incident.Ships) {
		incident.Ships, facts = ships, append(facts, "register entry")
	}
	if !in.hasOwnTraffic() {
		return facts
	}
	vessel, position := around.LastHeard(*incident.MMSI)
	if vessel.Name != "" && incident.Vessel.Name == "" {
		facts = append(facts, "name")
	}
	incident.Vessel = Vessel{cmp.Or(vessel.Name, incident.Vessel.Name), cmp.Or(vessel.Callsign, incident.Vessel.Callsign)}
	if position != nil && in.Step.Seq == 0 {
		position.Stale = position.Stale || t.now.Sub(position.Time) > staleFix
		facts = append(facts, t.place(in, &report{sent: t.now, fix: &fix{Position: *position, fine: true}})...)
	}
	return facts
}

// hasOwnTraffic reports whether ordinary messages under the casualty's identity can only be the casualty's.
func (in *tracked) hasOwnTraffic() bool {
	id := in.Incident.Identity
	return id != nil && id.Class != classify.Unknown && !id.Class.IsBeacon()
}

// Follow takes an ordinary AIS message from a station that may be a casualty, to keep its name and position current.
func (t *Tracker) Follow(m *Message) {
	for _, in := range t.byCasualty[m.Sender.MMSI.String()] {
		if in.Incident.State == Closed || in.Incident.Level == Test || !in.hasOwnTraffic() {
			continue
		}
		r, before := newReport(m, t.now), in.Incident.Position
		if facts := append(t.place(in, r), t.identify(in)...); len(facts) > 0 {
			r.moment.What += ": " + strings.Join(facts, ", ")
			t.emit(in, EventUpdated, r.moment)
		} else if in.Incident.Position != before {
			t.repeat(in, r.moment)
		}
	}
}

// Reidentify looks every open incident up again, after the register has changed.
func (t *Tracker) Reidentify() {
	for _, in := range slices.Clone(t.timers) {
		if in.Incident.State == Closed {
			continue
		}
		if facts := t.identify(in); len(facts) > 0 {
			t.emit(in, EventUpdated, Moment{What: strings.Join(facts, ", ")})
		}
	}
}
