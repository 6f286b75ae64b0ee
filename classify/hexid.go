package classify

import (
	"fmt"
	"strconv"
	"strings"
)

// The lengths of a Cospas-Sarsat identity: first generation (C/S T.001), and second (C/S T.018).
const shortHexID, longHexID = 15, 23

// IsHexID reports whether text has the form of a beacon's Cospas-Sarsat identity.
func IsHexID(text string) bool {
	return (len(text) == shortHexID || len(text) == longHexID) && strings.Trim(text, "0123456789ABCDEF") == ""
}

// HexReading says what is coded in a beacon's Cospas-Sarsat identity of 15 or 23 characters.
// The identity has no checksum, so a mistyped one reads as another beacon.
func (t *Table) HexReading(typed string) (Reading, bool) {
	text := Normalize(typed)
	if !IsHexID(text) {
		return Reading{}, false
	}
	reading, isWellFormed := decodeHexID(text)
	reading.Kind, reading.Meaning = "hex_id", "Cospas-Sarsat hexadecimal identity of a 406 MHz beacon"
	if !isWellFormed {
		reading.Meaning += ", but not coded as one of 23 characters must be: check the typing"
		return reading, true
	}
	var parts []string
	if reading.Beacon != "" {
		parts = append(parts, kindWords(text, reading.Beacon))
	}
	if holder := t.Holder(reading.MID); holder != "" {
		reading.Country = t.withMID(uint32(reading.MID), Ship, NoSubclass).Country()
		parts = append(parts, fmt.Sprintf("%s (MID %d)", holder, reading.MID))
	} else {
		parts = append(parts, fmt.Sprintf("country code %03d, which is no allocated MID", reading.MID))
	}
	if reading.ShipMMSI != nil {
		parts = append(parts, "of the ship with MMSI "+reading.ShipMMSI.String())
		if t.Lookup(*reading.ShipMMSI).Class == Ship {
			reading.MMSI = reading.ShipMMSI
		}
	}
	if reading.Callsign != "" {
		parts = append(parts, "of the ship with call sign "+reading.Callsign)
	}
	if reading.Serial != nil {
		parts = append(parts, "serial "+strconv.Itoa(*reading.Serial))
	}
	reading.Meaning += ": " + strings.Join(parts, ", ")
	if registered := HexIDWithoutPosition(text); registered != text {
		reading.Meaning += "; it has a position left in it, and is registered as " + registered
	}
	return reading, true
}

// HexIDWithoutPosition gives an identity as it is registered. A beacon of a location protocol sends its position
// in the last bits, and its identity has a default there. Any other text is given back as it is.
func HexIDWithoutPosition(text string) string {
	bits := hexBits{text: text, first: 26}
	if len(text) != shortHexID || !IsHexID(text) || bits.field(26, 26) == 1 {
		return text
	}
	var width, noPosition uint64
	switch bits.field(37, 40) {
	case 0b0000, 0b0001: // not assigned
		return text
	case 0b1000, 0b1010, 0b1011, 0b1111: // national
		width, noPosition = 27, 0x3F81FE0
	case 0b1001, 0b1101: // distress tracking, and return link
		width, noPosition = 19, 0x3FDFF
	default: // standard
		width, noPosition = 21, 0xFFBFF
	}
	id, _ := strconv.ParseUint(text, 16, 64) // its form was checked
	return fmt.Sprintf("%015X", id>>width<<width|noPosition)
}

func kindWords(text, beacon string) string {
	bits := hexBits{text: text, first: 26}
	switch {
	case isSecondGeneration(text) && beacon != beaconTest:
		return "probably " + beaconWords[beacon]
	case bits.field(26, 26) == 0 && bits.field(37, 40) == 0b1001 && beacon == beaconTest:
		return beaconWords[beaconELT] + ", " + beaconWords[beaconTest]
	}
	return beaconWords[beacon]
}

func isSecondGeneration(text string) bool {
	bits := hexBits{text: text, first: 1}
	return bits.field(1, 1) == 1 && bits.field(12, 14) == 0b101
}

// The values of [Reading.Beacon].
const (
	beaconEPIRB = "epirb"
	beaconPLB   = "plb"
	beaconELT   = "elt"
	beaconSSAS  = "ssas"
	beaconTest  = "test"
)

var beaconWords = map[string]string{
	beaconEPIRB: "EPIRB",
	beaconPLB:   "personal locator beacon (PLB)",
	beaconELT:   "aircraft's locator (ELT)",
	beaconSSAS:  "ship security alert system",
	beaconTest:  "coded for testing",
}

// hexBits reads an identity by the bit numbers of the standard's tables, highest bit first.
type hexBits struct {
	text  string
	first int // the number of the first bit
}

// field gives the bits from one number to another, both included.
func (b hexBits) field(from, to int) (value int) {
	for at := from - b.first; at <= to-b.first; at++ {
		digit := strings.IndexByte("0123456789ABCDEF", b.text[at/4])
		value = value<<1 | digit>>(3-at%4)&1
	}
	return value
}

// baudot gives characters of six bits each, with a question mark for a code that is none.
func (b hexBits) baudot(from, count int) string {
	const byCode = "?5?9??????4?80??3????6?/-2??71??" + "?T?O HNM?LRGIPCVEZDBSYFXAWJ?UQK?"
	text := make([]byte, count)
	for i := range text {
		start := from + 6*i
		text[i] = byCode[b.field(start, start+5)]
	}
	return string(text)
}

// decodeHexID fails only for 23 characters that lack the fixed bits of the second generation.
func decodeHexID(text string) (Reading, bool) {
	if isSecondGeneration(text) {
		return secondGeneration(hexBits{text: text, first: 1}), true
	}
	if len(text) == longHexID {
		return Reading{}, false
	}
	bits := hexBits{text: text, first: 26}
	if bits.field(26, 26) == 1 {
		return userProtocol(bits), true
	}
	return locationProtocol(bits), true
}

func userProtocol(bits hexBits) Reading {
	coded := Reading{MID: bits.field(27, 36)}
	switch bits.field(37, 39) {
	case 0b010: // maritime
		coded.Beacon = beaconEPIRB
		text := bits.baudot(40, 6)
		if isDigits(text) {
			lastSix, _ := strconv.Atoi(text)
			coded.ShipMMSI = shipOf(coded.MID, lastSix)
		} else {
			coded.Callsign = cleanCallSign(text)
		}
	case 0b110: // radio call sign
		coded.Beacon = beaconEPIRB
		text := bits.baudot(40, 4)
		for from := 64; from < 76; from += 4 {
			text += string("0123456789 ?????"[bits.field(from, from+3)])
		}
		coded.Callsign = cleanCallSign(text)
	case 0b011:
		coded.Beacon, coded.Serial = serialUserProtocol(bits)
	case 0b001: // aviation
		coded.Beacon = beaconELT
	case 0b111:
		coded.Beacon = beaconTest
	}
	return coded
}

func serialUserProtocol(bits hexBits) (beacon string, serial *int) {
	switch bits.field(40, 42) {
	case 0b010, 0b100: // float-free, and other
		return beaconEPIRB, new(bits.field(44, 63))
	case 0b110:
		return beaconPLB, new(bits.field(44, 63))
	case 0b000:
		return beaconELT, new(bits.field(44, 63))
	case 0b001: // numbered by the aircraft's operator
		return beaconELT, new(bits.field(62, 73))
	case 0b011: // the aircraft's address
		return beaconELT, nil
	}
	return "", nil
}

func locationProtocol(bits hexBits) Reading {
	coded := Reading{MID: bits.field(27, 36)}
	standardSerial, nationalSerial := new(bits.field(51, 64)), new(bits.field(41, 58))
	switch bits.field(37, 40) {
	case 0b0010:
		coded.Beacon, coded.ShipMMSI = beaconEPIRB, shipOf(coded.MID, bits.field(41, 60))
	case 0b1100:
		coded.Beacon, coded.ShipMMSI = beaconSSAS, shipOf(coded.MID, bits.field(41, 60))
	case 0b0110:
		coded.Beacon, coded.Serial = beaconEPIRB, standardSerial
	case 0b0111:
		coded.Beacon, coded.Serial = beaconPLB, standardSerial
	case 0b0100:
		coded.Beacon, coded.Serial = beaconELT, standardSerial
	case 0b1010:
		coded.Beacon, coded.Serial = beaconEPIRB, nationalSerial
	case 0b1011:
		coded.Beacon, coded.Serial = beaconPLB, nationalSerial
	case 0b1000:
		coded.Beacon, coded.Serial = beaconELT, nationalSerial
	case 0b0101: // numbered by the aircraft's operator
		coded.Beacon, coded.Serial = beaconELT, new(bits.field(56, 64))
	case 0b0011: // the aircraft's address
		coded.Beacon = beaconELT
	case 0b1001: // distress tracking, whose test has all zeros or all ones for an identity (T.001, A3.3.8.1)
		coded.Beacon = beaconELT
		if identity := bits.field(43, 66); identity == 0 || identity == 1<<24-1 {
			coded.Beacon = beaconTest
		}
	case 0b1110, 0b1111:
		coded.Beacon = beaconTest
	case 0b1101: // return link
		kind := bits.field(41, 42)
		if bits.field(43, 46) == 0b1111 {
			coded.Beacon = [...]string{beaconEPIRB, beaconEPIRB, beaconPLB, beaconTest}[kind]
			coded.ShipMMSI = shipOf(coded.MID, bits.field(47, 66))
		} else {
			coded.Beacon = [...]string{beaconELT, beaconEPIRB, beaconPLB, beaconTest}[kind]
			coded.Serial = new(bits.field(53, 66))
		}
	}
	return coded
}

// secondGeneration also takes the first 15 characters alone, which lack the ship.
func secondGeneration(bits hexBits) Reading {
	const noMMSI, noAIS = 111_111, 10_922
	coded := Reading{MID: bits.field(2, 11), Serial: new(bits.field(31, 44))}
	// Type approval numbers seem to be handed out in one range for each kind of beacon. The standards do not say so.
	switch approval := bits.field(15, 30); {
	case bits.field(45, 45) == 1:
		coded.Beacon = beaconTest
	case approval >= 10_000 && approval < 12_000:
		coded.Beacon = beaconPLB
	case approval >= 12_000 && approval < 14_000:
		coded.Beacon = beaconEPIRB
	case approval >= 14_000 && approval < 18_000:
		coded.Beacon = beaconELT
	}
	if len(bits.text) < longHexID {
		return coded
	}
	switch bits.field(46, 48) {
	case 1:
		if mmsi := MMSI(bits.field(49, 78)); mmsi != noMMSI && mmsi != 0 && mmsi <= maxMMSI {
			coded.ShipMMSI = &mmsi
		}
		if coded.Beacon == "" && bits.field(79, 92) != noAIS { // it has a 974 number of its own
			coded.Beacon = beaconEPIRB
		}
	case 2:
		coded.Callsign = cleanCallSign(bits.baudot(49, 7))
	}
	return coded
}

// shipOf joins a MID and an MMSI's last six digits. Their bits can hold more than that.
func shipOf(mid, lastSix int) *MMSI {
	if mid > 999 || lastSix > 999_999 {
		return nil
	}
	return new(MMSI(mid*1_000_000 + lastSix))
}

// cleanCallSign drops the padding, and gives nothing for a call sign with an unreadable character.
func cleanCallSign(text string) string {
	if strings.Contains(text, "?") {
		return ""
	}
	return Normalize(text)
}
