package dsc

import (
	"bytes"
	"maps"
)

// ExpansionFields is the number of fields that [Call.Expand] reads: four, then up to eight pairs.
const ExpansionFields = 20

const (
	specifierPosition = 0
	specifierSpeed    = 2
	specifierCourse   = 3
	specifierPersons  = 6
)

const maxRawText = 64

// expansion is what DSE sentences added besides the position.
type expansion struct {
	speed, course, persons optional
	// raw holds the other specifiers' data. It is copied on change, since copies of a Call share it.
	raw map[int]string
}

type optional struct {
	value uint32
	known bool
}

func parseOptional(text []byte, high int) optional {
	n := digits(text)
	return optional{value: uint32(n), known: n >= 0 && n <= high}
}

// Persons gives the number of persons on board, if a DSE told it.
func (c *Call) Persons() (count int, ok bool) {
	return int(c.expansion.persons.value), c.expansion.persons.known
}

// Expand applies the fields of a DSE sentence, if it names this call's sender or casualty.
func (c *Call) Expand(fields [ExpansionFields][]byte) bool {
	if address := parseAddress(bytes.TrimSpace(fields[3])); !address.Same(c.addressed[0]) && !address.Same(c.addressed[1]) {
		return false
	}
	c.Expanded = true
	for pair := fields[4:]; len(pair) >= 2; pair = pair[2:] {
		specifier := code(bytes.TrimSpace(pair[0]))
		text := bytes.TrimSpace(pair[1])
		switch {
		case specifier < 0 || specifier > 99 || len(text) == 0:
		case specifier == specifierPosition:
			c.Position.refine(text)
		case specifier == specifierSpeed:
			c.expansion.speed = parseOptional(text, 9999)
		case specifier == specifierCourse:
			c.expansion.course = parseOptional(text, 3599)
		case specifier == specifierPersons:
			c.expansion.persons = parseOptional(text, 9999)
		default:
			raw := map[int]string{}
			maps.Copy(raw, c.expansion.raw)
			raw[specifier] = string(text[:min(len(text), maxRawText)])
			c.expansion.raw = raw
		}
	}
	return true
}

// refine sets the decimals of the minutes. It does not add them, so a repeated DSE moves nothing.
func (p *Position) refine(text []byte) {
	if !p.Known || len(text) != 8 {
		return
	}
	lat, lon := digits(text[:4]), digits(text[4:])
	refined := *p
	refined.Refined = true
	refined.lat = p.lat - p.lat%perMinute + lat
	refined.lon = p.lon - p.lon%perMinute + lon
	if min(lat, lon) >= 0 && refined.onGlobe() {
		*p = refined
	}
}
