// Package register holds the operator's own table of ships, in the fields of
// ITU's notification form, and finds a ship by any of its identifiers.
package register

import (
	"cmp"
	"hash/maphash"
	"slices"
	"strings"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/register/ship"
)

// Ship is one entry of the register.
type Ship = ship.Ship

// Contacts are a ship's personal fields.
type Contacts = ship.Contacts

// Register is an immutable snapshot. A nil Register is an empty one.
type Register struct {
	// A ship stays packed until it is asked for, which takes a tenth of the memory.
	rows            []string
	index           []indexEntry // by hash
	seed            maphash.Seed
	ships, findings int
	warnings        []string
}

// row is one ship's cleaned cells, by field number.
type row [fieldCount]string

const cellSeparator = "\x1f"

func (r *row) pack() string { return strings.Join(r[:], cellSeparator) }

func unpack(packed string) (r row) {
	for i := range r {
		r[i], packed, _ = strings.Cut(packed, cellSeparator)
	}
	return r
}

// eachValue calls visit for each value in a field's cell, without its wearer.
func eachValue(number int, cell string, visit func(value string)) {
	switch {
	case cell == "":
	case fields[number].maxValues == 1 && number != fieldMMSI:
		visit(cell)
	default:
		for value := range strings.SplitSeq(cell, ",") {
			if slices.Contains(carriedFields, number) {
				value, _ = cutWearer(value)
			}
			visit(value)
		}
	}
}

func (r *row) eachKey(visit func(number int, k key)) {
	number := 0
	yield := func(k key) { visit(number, k) }
	for ; number < fieldCount; number++ {
		if keys := fields[number].keys; keys != nil {
			eachValue(number, r[number], func(value string) { keys(value, yield) })
		}
	}
}

// Len gives the number of ships.
func (r *Register) Len() int {
	if r == nil {
		return 0
	}
	return r.ships
}

// Findings gives the number of findings in the file, without the notices.
func (r *Register) Findings() int {
	if r == nil {
		return 0
	}
	return r.findings
}

// maxMatches bounds an answer when a placeholder fills a whole column.
const maxMatches = 16

func (r *Register) find(keys []key) (ships []Ship) {
	if r == nil {
		return nil
	}
	var rows []int32
	for _, k := range keys {
		hash := maphash.Comparable(r.seed, k)
		at, _ := slices.BinarySearchFunc(r.index, hash, func(e indexEntry, hash uint64) int { return cmp.Compare(e.hash, hash) })
		for ; at < len(r.index) && r.index[at].hash == hash && len(rows) < maxMatches; at++ {
			if !slices.Contains(rows, r.index[at].row) {
				rows = append(rows, r.index[at].row)
			}
		}
	}
	for _, at := range rows {
		cells := unpack(r.rows[at])
		found := cells.ship()
		found.Wearer = cells.wearerOf(keys)
		ships = append(ships, found)
	}
	return ships
}

// Search gives every ship that has what was typed as an identifier or a name.
func (r *Register) Search(typed string) []Ship {
	text := classify.Normalize(typed)
	var keys []key
	for space := range keySpaces {
		keys = append(keys, key{space: space, text: text})
	}
	keys = append(keys, key{space: otherKey, text: cleanVesselID(text)})
	if selectiveCall.holds(text, nil) {
		keys = append(keys, key{space: otherKey, text: text[1:]})
	}
	hexKeys(text, func(k key) { keys = append(keys, k) })
	keys = append(keys, codedShipKeys(text)...)
	if parsed, err := classify.Parse(text); err == nil {
		keys = append(keys, key{space: stationKey, text: parsed.MMSI.String()})
	}
	return r.find(keys)
}

// Parents gives the ships that a casualty is or belongs to, the surest first.
func (r *Register) Parents(mmsi classify.MMSI, deviceIDs []string, hexID string) []Ship {
	var keys []key
	hexKeys(hexID, func(k key) { keys = append(keys, k) })
	for _, id := range deviceIDs {
		keys = append(keys, key{space: stationKey, text: id})
	}
	keys = append(keys, key{space: stationKey, text: mmsi.String()})
	keys = append(keys, codedShipKeys(hexID)...)
	// Once a beacon has told its 12 characters, another beacon with the same nine digits is not it.
	if len(deviceIDs) == 0 {
		keys = append(keys, key{space: beaconNumberKey, text: mmsi.String()})
	}
	return r.find(keys)
}
