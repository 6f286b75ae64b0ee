package traffic

// shipType is the type of ship and cargo of ITU-R M.1371. Zero is not known.
type shipType uint8

const searchAndRescue shipType = 51

// String gives the type in plain words, or nothing for a reserved number.
func (t shipType) String() string {
	switch t {
	case 30:
		return "fishing"
	case 31, 32:
		return "towing"
	case 33:
		return "dredger"
	case 34:
		return "diving"
	case 35:
		return "military"
	case 36:
		return "sailing"
	case 37:
		return "pleasure craft"
	case 50:
		return "pilot"
	case searchAndRescue:
		return "search and rescue"
	case 52:
		return "tug"
	case 53:
		return "port tender"
	case 54:
		return "anti-pollution"
	case 55:
		return "law enforcement"
	case 58:
		return "medical transport"
	}
	switch t / 10 {
	case 2:
		return "wing in ground"
	case 4:
		return "high-speed craft"
	case 6:
		return "passenger"
	case 7:
		return "cargo"
	case 8:
		return "tanker"
	case 9:
		return "other"
	}
	return ""
}

// shipTypeNamed gives the lowest type with these words.
func shipTypeNamed(words string) shipType {
	for t := range shipType(100) {
		if t.String() == words {
			return t
		}
	}
	return 0
}
