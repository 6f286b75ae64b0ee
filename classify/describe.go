package classify

import "fmt"

var classWords = [...]string{
	Unknown:          "invalid identity",
	Ship:             "ship",
	ShipGroup:        "group of ships",
	Coast:            "coast station",
	CoastGroup:       "group of coast stations",
	SARAircraft:      "search and rescue aircraft",
	SARAircraftGroup: "group of search and rescue aircraft",
	Handheld:         "handheld VHF radio with DSC and GNSS",
	SART:             "AIS search and rescue transmitter (SART)",
	MOB:              "man-overboard device (MOB)",
	EPIRB:            "EPIRB with AIS",
	AMRD:             "autonomous maritime radio device, group B (not a distress beacon)",
	Craft:            "craft that belongs to a parent ship",
	AtoN:             "aid to navigation",
}

// subclassWords has none for a coast station's sixth digit: too many administrations give it no meaning.
var subclassWords = [...]string{
	AllCoastStations: "every VHF coast station",
	Administration:   "all of one administration",
	FixedWing:        "probably fixed-wing",
	Helicopter:       "probably a helicopter",
	TestBeacon:       "with a number kept for testing",
	Physical:         "probably physical",
	Virtual:          "probably virtual",
	Mobile:           "probably mobile",
}

var regions = [...]string{
	2: "Europe", 3: "North and Central America and the Caribbean", 4: "Asia",
	5: "Oceania and South-East Asia", 6: "Africa", 7: "South America",
}

// Describe explains an identity in words.
func (t *Table) Describe(id Identity) string {
	words := classWords[id.Class]
	if id.Problem != NoProblem {
		return words + ": " + id.Reason()
	}
	if subclassWords[id.Subclass] != "" {
		words += ", " + subclassWords[id.Subclass]
	}
	if mid, ok := id.MID(); ok {
		words += fmt.Sprintf(", %s (MID %d, %s)", t.Holder(mid), mid, regions[mid/100])
	}
	if manufacturer, serial := id.Beacon(); serial != "" {
		words += fmt.Sprintf(", manufacturer %s, serial %s", manufacturer, serial)
	}
	return words
}

// Reason says in words why the identity is invalid, or is empty.
func (id Identity) Reason() string {
	switch id.Problem {
	case OutOfRange:
		return "it has more than nine digits"
	case Placeholder:
		return "it is a placeholder or factory default, which many stations share"
	case UnallocatedMID:
		mid, _ := id.MID()
		return fmt.Sprintf("MID %03d is not allocated to any country", mid)
	case NoFormat:
		return "it fits no number format of ITU-R M.585"
	default:
		return ""
	}
}
