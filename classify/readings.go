package classify

import (
	"fmt"
	"regexp"
)

// Reading is one thing that a typed identifier could be.
type Reading struct {
	// Kind is mmsi, inmarsat, ship_station_number, selective_call, call_sign or hex_id. A lookup in a register adds the kind register.
	Kind    string `json:"kind"`
	Meaning string `json:"meaning"`
	// MMSI is the identity that the identifier is, or probably leads to.
	MMSI     *MMSI  `json:"mmsi,omitempty"`
	DeviceID string `json:"device_id,omitempty"`
	// Parent is the call sign of a survival craft's ship.
	Parent string `json:"parent_callsign,omitempty"`
	// Country is the ISO 3166 alpha-2 code of whoever issued a call sign or a hex identity.
	Country string `json:"country,omitempty"`

	// The rest is what a hex identity holds. Beacon is epirb, plb, elt, ssas or test.
	Beacon   string `json:"beacon,omitempty"`
	ShipMMSI *MMSI  `json:"ship_mmsi,omitempty"`
	Callsign string `json:"callsign,omitempty"`
	Serial   *int   `json:"serial,omitempty"`
	MID      int    `json:"mid,omitempty"`
}

// Readings lists all that an identifier could be. Inmarsat numbers look like
// identities, so they have [Table.InmarsatReading] instead.
func (t *Table) Readings(typed string) []Reading {
	text := Normalize(typed)
	readings := append(t.shortNumberReadings(text), callSignReadings(text)...)
	if readings == nil && looseCallSign.MatchString(text) {
		readings = []Reading{looseCallSignReading(text)}
	}
	if reading, ok := t.HexReading(text); ok {
		readings = append(readings, reading)
	}
	// No valid identity has as few as six digits, so a short number is one only if it is nothing else.
	if parsed, err := Parse(text); err == nil && len(readings) == 0 {
		readings = append(readings, t.identityReading(parsed))
	}
	return readings
}

func (t *Table) identityReading(parsed Parsed) Reading {
	id := t.Lookup(parsed.MMSI)
	meaning := t.Describe(id)
	if id.Class == Ship && parsed.MMSI%1000 == 0 {
		meaning += "; it ends in 000, as older Inmarsat terminals need"
	}
	if id.Class.IsBeacon() && parsed.DeviceID == "" {
		meaning += "; the number names no ship or country, and need not be unique"
	}
	if parsed.Set != "" && parsed.Set != "0" {
		meaning += "; DSC set " + parsed.Set + " of that station"
	}
	return Reading{Kind: "mmsi", Meaning: meaning, MMSI: &parsed.MMSI, DeviceID: parsed.DeviceID}
}

// shipEndingIn000 gives the ship whose identity starts with six digits, if their MID is allocated.
func (t *Table) shipEndingIn000(six string) (*MMSI, string) {
	parsed, err := Parse(six + "000")
	if id := t.Lookup(parsed.MMSI); err == nil && id.Class == Ship {
		return &parsed.MMSI, fmt.Sprintf("%v: %s", parsed.MMSI, t.Describe(id))
	}
	return nil, ""
}

var selectiveCall = regexp.MustCompile(`^(?:[ST]?(\d{5})|\d{4})$`)

func (t *Table) shortNumberReadings(text string) []Reading {
	if len(text) == 6 {
		if mmsi, ship := t.shipEndingIn000(text); mmsi != nil {
			return []Reading{{Kind: "ship_station_number", Meaning: "ship station number, by which telephone networks reach " + ship, MMSI: mmsi}}
		}
	}
	found := selectiveCall.FindStringSubmatch(text)
	if found == nil {
		return nil
	}
	called := "a ship"
	if digits := found[1]; digits == "" {
		called = "a coast station"
	} else if digits[:3] == digits[2:] {
		called = "a group of ships"
	}
	return []Reading{{Kind: "selective_call", Meaning: "selective call number (radiotelex) of " + called}}
}

var inmarsatSystems = map[byte]string{'3': "B", '4': "C", '6': "M"}

// InmarsatReading reads nine digits as an Inmarsat number.
func (t *Table) InmarsatReading(typed string) (Reading, bool) {
	text := Normalize(typed)
	if len(text) != 9 || !isDigits(text) {
		return Reading{}, false
	}
	reading := Reading{Kind: "inmarsat", Meaning: "Inmarsat number that says nothing about the MMSI"}
	system := inmarsatSystems[text[0]]
	if mmsi, ship := t.shipEndingIn000(text[1:7]); mmsi != nil && system != "" && text[7] != '0' {
		reading.Meaning, reading.MMSI = "Inmarsat-"+system+" number, probably of "+ship, mmsi
		if system == "C" {
			reading.Meaning += "; Inmarsat-C need not follow this rule, so trust a register over it"
		}
	}
	return reading, true
}
