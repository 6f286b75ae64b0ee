package register

import (
	"fmt"
	"strings"

	"github.com/shorewatch/shorewatch/classify"
)

// key is an identifier. Its space keeps an Inmarsat number from answering for an MMSI with the same digits.
type key struct {
	space keySpace
	text  string
}

type keySpace uint8

const (
	stationKey keySpace = iota // what a signal can carry: an MMSI, a 12-character identity, a hex identity
	inmarsatKey
	otherKey
	// The rest may be shared by ships, so they do not make a row usable or a second claim a finding.
	beaconNumberKey // the nine digits within a 12-character identity
	looseKey        // names, former call signs
	keySpaces
)

func (s keySpace) mayBeShared() bool { return s >= beaconNumberKey }

func keyOf(space keySpace) func(string, func(key)) {
	return func(value string, yield func(key)) {
		if madeOf(value, alphanumerics) {
			yield(key{space: space, text: value})
		}
	}
}

func nameKey(value string, yield func(key)) {
	yield(key{space: looseKey, text: classify.Normalize(value)})
}

func selectiveCallKeys(value string, yield func(key)) {
	yield(key{space: otherKey, text: strings.TrimLeft(value, "ST")})
}

func inmarsatKeys(value string, yield func(key)) {
	first, last, isRange, ok := parseInmarsat(value)
	if !ok {
		return
	}
	yield(key{space: inmarsatKey, text: value[:9]})
	for number := first + 1; isRange && number < last; number++ {
		yield(key{space: inmarsatKey, text: fmt.Sprintf("%09d", number)})
	}
	if last != first {
		yield(key{space: inmarsatKey, text: fmt.Sprintf("%09d", last)})
	}
}

// shortHex is the length of the identity that a second-generation beacon's 23 characters start with.
const shortHex = 15

func hexKeys(value string, yield func(key)) {
	if classify.IsHexID(value) {
		yield(key{space: stationKey, text: classify.HexIDWithoutPosition(value)[:shortHex]})
	}
}

// codedShipKeys gives the ship that a hex identity itself names, so that the register need not list the beacon.
func codedShipKeys(hexID string) []key {
	reading, _ := classify.Builtin().HexReading(hexID)
	switch {
	case reading.ShipMMSI != nil && classify.Lookup(*reading.ShipMMSI).Problem != classify.Placeholder:
		return []key{{space: stationKey, text: reading.ShipMMSI.String()}}
	case reading.Callsign != "" && !madeOf(reading.Callsign, decimalDigits): // digits alone would find a vessel number
		return []key{{space: otherKey, text: reading.Callsign}}
	}
	return nil
}

func beaconKeys(value string, yield func(key)) {
	keyOf(stationKey)(value, yield)
	if parsed, err := classify.Parse(value); err == nil && parsed.DeviceID != "" {
		yield(key{space: beaconNumberKey, text: parsed.MMSI.String()})
	}
}
