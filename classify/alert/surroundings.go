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
func (t *Tracker) identify(live *tracked) (facts []string) {
	in, around := &live.Incident, t.config.Surroundings
	facts = in.identifyCodedShip(around)
	if around == nil || in.MMSI == nil || in.Drill {
		return facts
	}
	ships := around.Parents(*in.MMSI, in.DeviceIDs, in.HexID)
	if !reflect.DeepEqual(ships, in.Ships) {
		in.Ships = ships
		facts = append(facts, "register entry")
	}
	if !in.hasOwnTraffic() {
		return facts
	}
	vessel, position := around.LastHeard(*in.MMSI)
	if vessel.Name != "" && in.Vessel.Name == "" {
		facts = append(facts, "name")
	}
	in.Vessel = Vessel{Name: cmp.Or(vessel.Name, in.Vessel.Name), Callsign: cmp.Or(vessel.Callsign, in.Vessel.Callsign)}
	if position != nil && live.Step.Seq == 0 {
		facts = append(facts, live.learnPosition(lastHeardAt(*position, t.now))...)
	}
	return facts
}

// lastHeardAt gives a ship's position from before its incident as a report.
func lastHeardAt(position Position, now instant) *hearing {
	position.Stale = position.Stale || now.wall.Sub(position.Time) > staleFix
	return &hearing{
		report: &report{sound: true, fix: &fix{Position: position, minute: noFixMinute, fine: true}},
		now:    now,
		sent:   timing{earliest: position.Time, latest: position.Time},
	}
}

// hasOwnTraffic reports whether ordinary messages under the casualty's identity can only be the casualty's.
func (in *Incident) hasOwnTraffic() bool {
	return in.Identity != nil && in.Identity.Class != classify.Unknown && !in.Identity.Class.IsBeacon()
}

// Follow takes an ordinary AIS message from a station that may be a casualty, to keep its name and position current.
func (t *Tracker) Follow(m *Message) {
	for _, live := range t.byCasualty[m.Sender.MMSI.String()] {
		in := &live.Incident
		if in.State != Closed && in.Level > Test && in.hasOwnTraffic() {
			t.follow(live, hearingFor(&live.Record, newReport(m, t.now.wall), t.now))
		}
	}
}

func (t *Tracker) follow(live *tracked, h *hearing) {
	in := &live.Incident
	position, shipPosition := in.Position, in.ShipPosition
	live.Memory.noteClock(h)
	facts := append(live.learnPosition(h), t.identify(live)...)
	facts = append(facts, t.learnMotion(live, h)...)
	switch {
	case len(facts) > 0:
		t.emit(live, EventUpdated, h.moment.with(facts))
	case in.Position != position || in.ShipPosition != shipPosition:
		t.emitRepeat(live, h.moment)
	}
}

// Reidentify looks every open incident up again, after the register has changed.
func (t *Tracker) Reidentify() {
	for _, live := range slices.Clone(t.timers) {
		if live.Incident.State == Closed {
			continue
		}
		facts := t.identify(live)
		if len(facts) > 0 {
			t.emit(live, EventUpdated, Moment{What: strings.Join(facts, ", ")})
		}
	}
}
