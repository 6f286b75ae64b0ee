package classify

import (
	"encoding/json"
	"fmt"
	"slices"
)

// Class is the kind of station that an identity belongs to.
type Class uint8

// The classes of ITU-R M.585-10.
const (
	Unknown Class = iota
	Ship
	ShipGroup
	Coast
	CoastGroup
	SARAircraft
	SARAircraftGroup
	Handheld
	SART
	MOB
	EPIRB
	AMRD
	Craft
	AtoN
)

var classNames = [...]string{
	"unknown", "ship", "ship_group", "coast", "coast_group", "sar_aircraft", "sar_aircraft_group",
	"handheld", "sart", "mob", "epirb", "amrd", "craft", "aton",
}

func (c Class) String() string { return classNames[c] }

// IsBeacon reports whether the class is a distress beacon's. An AMRD is not one.
func (c Class) IsBeacon() bool { return c == SART || c == MOB || c == EPIRB }

// IsGroup reports whether the class addresses many stations, and so never sends.
func (c Class) IsGroup() bool { return c == ShipGroup || c == CoastGroup || c == SARAircraftGroup }

// Subclass narrows a class. Those taken from one digit are optional for
// administrations, so they are a hint.
type Subclass uint8

// The subclasses of ITU-R M.585-10.
const (
	NoSubclass Subclass = iota
	AllCoastStations
	Administration
	CoastRadio
	Port
	Pilot
	Repeater
	BaseStation
	FixedWing
	Helicopter
	TestBeacon
	Physical
	Virtual
	Mobile
)

var subclassNames = [...]string{
	"", "all", "administration", "coast_radio", "port", "pilot", "repeater", "base_station",
	"fixed_wing", "helicopter", "test", "physical", "virtual", "mobile",
}

func (s Subclass) String() string { return subclassNames[s] }

// Problem says why an identity is invalid. It is set exactly when the class is [Unknown].
type Problem uint8

// The ways in which an identity can be invalid.
const (
	NoProblem Problem = iota
	OutOfRange
	Placeholder
	UnallocatedMID
	NoFormat
)

var problemNames = [...]string{"", "out_of_range", "placeholder", "unallocated_mid", "no_format"}

func (p Problem) String() string { return problemNames[p] }

// Identity is what an MMSI says about its station.
type Identity struct {
	Class    Class
	Subclass Subclass
	Problem  Problem
	// The rest is packed so that a lookup's whole result stays in registers:
	// a MID and a country's two letters, or a beacon's six digits.
	detail uint32
}

// MID gives the maritime identification digits, also when they are not allocated.
func (id Identity) MID() (mid int, ok bool) {
	if id.Class.IsBeacon() || (id.detail == 0 && id.Problem != UnallocatedMID) {
		return 0, false
	}
	return int(id.detail >> 16), true
}

// Country gives the ISO 3166 alpha-2 code of the MID's holder, or "".
func (id Identity) Country() string {
	if !id.hasCountry() {
		return ""
	}
	return string([]byte{byte(id.detail >> 8), byte(id.detail)})
}

func (id Identity) hasCountry() bool { return !id.Class.IsBeacon() && uint16(id.detail) != 0 }

// Beacon gives a beacon's two manufacturer digits and four serial digits, or two empty strings.
func (id Identity) Beacon() (manufacturer, serial string) {
	if !id.Class.IsBeacon() {
		return "", ""
	}
	digits := MMSI(id.detail).String()
	return digits[3:5], digits[5:]
}

// AppendJSON appends the identity as a JSON object, without allocating.
func (id Identity) AppendJSON(dst []byte) []byte {
	dst = append(append(dst, `{"class":"`...), id.Class.String()...)
	if id.Subclass != NoSubclass {
		dst = append(append(dst, `","subclass":"`...), id.Subclass.String()...)
	}
	if id.Class.IsBeacon() {
		manufacturer, serial := id.Beacon()
		dst = append(append(dst, `","manufacturer":"`...), manufacturer...)
		dst = append(append(dst, `","serial":"`...), serial...)
	}
	dst = append(dst, '"')
	if mid, ok := id.MID(); ok {
		dst = append(dst, `,"mid":`...)
		if mid >= 100 {
			dst = append(dst, byte('0'+mid/100))
		}
		if mid >= 10 {
			dst = append(dst, byte('0'+mid/10%10))
		}
		dst = append(dst, byte('0'+mid%10))
	}
	if id.hasCountry() {
		dst = append(append(dst, `,"country":"`...), byte(id.detail>>8), byte(id.detail), '"')
	}
	if id.Problem != NoProblem {
		dst = append(append(append(dst, `,"problem":"`...), id.Problem.String()...), '"')
	}
	return append(dst, '}')
}

// MarshalJSON implements [json.Marshaler].
func (id Identity) MarshalJSON() ([]byte, error) { return id.AppendJSON(nil), nil }

// UnmarshalJSON implements [json.Unmarshaler].
func (id *Identity) UnmarshalJSON(data []byte) error {
	var text struct {
		Class, Subclass, Problem, Country, Manufacturer, Serial string
		MID                                                     uint16
	}
	if err := json.Unmarshal(data, &text); err != nil {
		return err
	}
	class := slices.Index(classNames[:], text.Class)
	subclass := slices.Index(subclassNames[:], text.Subclass)
	problem := slices.Index(problemNames[:], text.Problem)
	if min(class, subclass, problem) < 0 {
		return fmt.Errorf("not an identity: %s", data)
	}
	*id = Identity{
		Class:    Class(class),
		Subclass: Subclass(subclass),
		Problem:  Problem(problem),
		detail:   packMID(uint32(text.MID), text.Country),
	}
	if id.Class.IsBeacon() {
		return (*MMSI)(&id.detail).UnmarshalText([]byte(text.Manufacturer + text.Serial))
	}
	return nil
}

func packMID(mid uint32, country string) uint32 {
	if len(country) != 2 {
		return mid << 16
	}
	return mid<<16 | uint32(country[0])<<8 | uint32(country[1])
}
