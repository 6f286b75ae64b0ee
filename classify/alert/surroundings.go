package alert

import (
	"cmp"
	"reflect"
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/register/ship"
)

// Surroundings is what is known besides the signals.
type Surroundings interface {
	Parents(mmsi classify.MMSI, deviceIDs []string, hexID string) []ship.Ship
	// LastHeard gives a station's name and latest position from AIS.
	LastHeard(mmsi classify.MMSI) (Vessel, *Position)
	// Around gives the vessels nearest to a casualty, and the way to it from our own station.
	Around(at Point, casualty *classify.MMSI) ([]Nearby, *Offset)
}

// Traffic is what [Surroundings] may offer besides: searches among the vessels that were heard on AIS.
type Traffic interface {
	// HeardWithCallsign gives the one ship that was heard with a call sign.
	HeardWithCallsign(callsign string) Vessel
	// CameFrom gives the vessels that a beacon may have left, the likeliest first.
	CameFrom(in *Incident, firstFix Position, firstHeard time.Time) []Origin
	// FollowUp gives an origin with the vessel's present name and progress.
	FollowUp(origin Origin) Origin
	// TrackOf gives an origin's track after a time.
	TrackOf(origin Origin, after time.Time) []Position
	// MovingWith gives the vessel that has kept pace with the latest of these fixes.
	MovingWith(fixes []Position) *Companion
}

// identify asks the surroundings who the casualty is.
func (t *Tracker) identify(live *tracked) {
	in, around := &live.Incident, t.config.Surroundings
	t.identifyCodedShip(live)
	t.identifyCallers(live)
	if around == nil || in.MMSI == nil || in.Drill {
		return
	}
	ships := around.Parents(*in.MMSI, in.DeviceIDs, in.HexID)
	if !reflect.DeepEqual(ships, in.Ships) {
		in.Ships = ships
		live.tell("register entry")
	}
	if !in.hasOwnTraffic() {
		return
	}
	vessel, position := around.LastHeard(*in.MMSI)
	if vessel.Name != "" && in.Vessel.Name == "" {
		live.tell("name")
	}
	in.Vessel = Vessel{Name: cmp.Or(vessel.Name, in.Vessel.Name), Callsign: cmp.Or(vessel.Callsign, in.Vessel.Callsign)}
	if position != nil && live.Step.Seq == 0 {
		ship := in.subject()
		h := lastHeardAt(ship, *position, t.now)
		t.checkPosition(h.report)
		if before := h.fix.JumpedFrom; before != nil { // the latest fix may be corrupt
			live.learnPosition(lastHeardAt(ship, *before, t.now))
		}
		live.learnPosition(h)
	}
}

// identifyCallers names the stations that have spoken of the casualty.
func (t *Tracker) identifyCallers(live *tracked) {
	in, around := &live.Incident, t.config.Surroundings
	if around == nil {
		return
	}
	var named []Caller
	for _, mmsi := range in.callers() {
		entries := around.Parents(mmsi, nil, "")
		if len(entries) != 1 || entries[0].MMSI != mmsi.String() || entries[0].Name == "" {
			continue
		}
		if caller := (Caller{MMSI: mmsi, Name: entries[0].Name}); !slices.Contains(named, caller) {
			named = append(named, caller)
		}
	}
	if !slices.Equal(named, in.NamedCallers) {
		in.NamedCallers = named
		live.tell("caller's name")
	}
}

// hasOwnTraffic reports whether ordinary messages under the casualty's identity can only be the casualty's.
func (in *Incident) hasOwnTraffic() bool {
	return in.Identity != nil && in.Identity.Class != classify.Unknown && !in.Identity.Class.IsBeacon()
}

// Reidentify looks every open incident up again, after the register or the areas have changed.
func (t *Tracker) Reidentify() {
	for _, live := range slices.Clone(t.timers) {
		if live.Incident.State == Closed {
			continue
		}
		t.identify(live)
		t.locate(live, true)
		t.emitNews(live)
		t.schedule(live)
	}
}

// codedShipOf gives nil for a hex identity that names neither ship nor country.
func codedShipOf(hexID string) *CodedShip {
	table := classify.Builtin()
	reading, _ := table.HexReading(hexID)
	// Beacons have been coded with their own 974 number as the ship's, so only a valid ship's MMSI is taken.
	ship := CodedShip{MMSI: reading.MMSI, Callsign: reading.Callsign, Country: reading.Country, Flag: table.Holder(reading.MID)}
	if ship.MMSI != nil {
		identity := table.Lookup(*ship.MMSI)
		mid, _ := identity.MID()
		ship.Country, ship.Flag = identity.Country(), table.Holder(mid)
	}
	if ship == (CodedShip{}) {
		return nil
	}
	return &ship
}

// identifyCodedShip names an EPIRB's ship from its hex identity, and from what that ship has sent on AIS.
func (t *Tracker) identifyCodedShip(live *tracked) {
	in, around := &live.Incident, t.config.Surroundings
	if in.HexID == "" {
		return
	}
	ship := codedShipOf(in.HexID)
	if !reflect.DeepEqual(ship, in.CodedShip) {
		// The name was that of another beacon's ship, if two share a number.
		in.CodedShip, in.Vessel = ship, Vessel{}
	}
	if ship == nil || around == nil || in.Vessel.Name != "" {
		return
	}
	if t.traffic != nil && ship.Callsign != "" {
		in.Vessel = t.traffic.HeardWithCallsign(ship.Callsign)
	} else if ship.MMSI != nil {
		in.Vessel, _ = around.LastHeard(*ship.MMSI)
	}
	if in.Vessel.Name != "" {
		live.tell("name")
	}
}
