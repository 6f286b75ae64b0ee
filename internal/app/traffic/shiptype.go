package traffic

import "cmp"

// shipType is the type of ship and cargo of ITU-R M.1371. Zero is not known.
type shipType uint8

const searchAndRescue shipType = 51

var (
	shipTypes = map[shipType]string{
		30: "fishing", 31: "towing", 32: "towing", 33: "dredger", 34: "diving",
		35: "military", 36: "sailing", 37: "pleasure craft", 50: "pilot", searchAndRescue: "search and rescue",
		52: "tug", 53: "port tender", 54: "anti-pollution", 55: "law enforcement", 58: "medical transport",
	}
	// shipTypeGroups goes by the first digit. The second gives the cargo.
	shipTypeGroups = map[shipType]string{
		2: "wing in ground", 4: "high-speed craft", 6: "passenger", 7: "cargo", 8: "tanker", 9: "other",
	}
)

// String gives the type in plain words, or nothing for a reserved number.
func (t shipType) String() string { return cmp.Or(shipTypes[t], shipTypeGroups[t/10]) }

// shipTypeNamed gives the lowest type with these words.
func shipTypeNamed(words string) shipType {
	for t := range shipType(100) {
		if t.String() == words {
			return t
		}
	}
	return 0
}
