package alert

import (
	"cmp"
	"reflect"
	"strings"

	"github.com/shorewatch/shorewatch/classify"
)

// CodedShip is what an EPIRB's hex identity says of its ship. A beacon that was sold or lent may still name its old one.
type CodedShip struct {
	MMSI     *classify.MMSI `json:"mmsi,omitempty"`
	Callsign string         `json:"callsign,omitempty"`
	// Country is an ISO 3166 alpha-2 code, and Flag its name.
	Country string `json:"country,omitempty"`
	Flag    string `json:"flag,omitempty"`
}

// callsignFinder is what [Surroundings] may offer besides: the one ship that was heard on AIS with a call sign.
type callsignFinder interface {
	HeardWithCallsign(callsign string) Vessel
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
func (in *Incident) identifyCodedShip(around Surroundings) (facts []string) {
	if in.HexID == "" {
		return nil
	}
	ship := codedShipOf(in.HexID)
	if !reflect.DeepEqual(ship, in.CodedShip) {
		// The name was that of another beacon's ship, if two share a number.
		in.CodedShip, in.Vessel = ship, Vessel{}
	}
	if ship == nil || around == nil || in.Vessel.Name != "" {
		return nil
	}
	if finder, ok := around.(callsignFinder); ok && ship.Callsign != "" {
		in.Vessel = finder.HeardWithCallsign(ship.Callsign)
	} else if ship.MMSI != nil {
		in.Vessel, _ = around.LastHeard(*ship.MMSI)
	}
	if in.Vessel.Name == "" {
		return nil
	}
	return []string{"name"}
}

// codedShipWords follows an EPIRB's number in the summary. A ship from the register is named already.
func (in *Incident) codedShipWords() (words string) {
	ship := in.CodedShip
	if ship == nil {
		return ""
	}
	name := named(in.Vessel.Name, cmp.Or(in.Vessel.Callsign, ship.Callsign))
	if ship.MMSI != nil {
		name = strings.TrimSpace(name + " " + ship.MMSI.String())
	}
	if name != "" && len(in.Ships) == 0 {
		words = " of " + name
	}
	// The register's ship may be another than the one that the beacon was coded for, so the flag is given as the beacon's.
	if ship.Flag != "" {
		words += ", coded for " + ship.Flag
	}
	return words
}
