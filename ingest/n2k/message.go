package n2k

import (
	"encoding/binary"
	"math"

	"github.com/shorewatch/shorewatch/internal/base/geo"
)

// message is an NMEA 2000 message, perhaps cut short. Numbers are little-endian.
// A field that the cut has reached reads as "not available".
type message []byte

// The highest three values of a number mean "not available", "out of range" and "reserved".
const reservedValues = 3

// byteAt gives all ones past the end.
func (m message) byteAt(at int) byte {
	if at >= len(m) {
		return 0xff
	}
	return m[at]
}

// bits reads a field within one byte, counting from its lowest bit. It gives 0 past the end.
func (m message) bits(at, first, width int) int {
	if at >= len(m) {
		return 0
	}
	return int(m[at]) >> first & (1<<width - 1)
}

// slice gives nil unless the whole field is there.
func (m message) slice(at, size int) []byte {
	if at+size > len(m) {
		return nil
	}
	return m[at : at+size]
}

func (m message) uint16At(at int) (value int, ok bool) {
	field := m.slice(at, 2)
	if field == nil {
		return 0, false
	}
	value = int(binary.LittleEndian.Uint16(field))
	if value > math.MaxUint16-reservedValues {
		return 0, false
	}
	return value, true
}

func (m message) uint32At(at int) (value uint32, ok bool) {
	field := m.slice(at, 4)
	if field == nil {
		return 0, false
	}
	value = binary.LittleEndian.Uint32(field)
	if value > math.MaxUint32-reservedValues {
		return 0, false
	}
	return value, true
}

func (m message) int32At(at int) (value int, ok bool) {
	field := m.slice(at, 4)
	if field == nil {
		return 0, false
	}
	value = int(int32(binary.LittleEndian.Uint32(field)))
	return value, value <= math.MaxInt32-reservedValues
}

// Angles of latitude and longitude are in ten-thousandths of a minute, as in AIS and DSC.
const (
	perMinute = 10_000
	perDegree = 60 * perMinute
)

// coordinate reads a latitude or longitude, which the message has in units of 1e-7 degree.
func (m message) coordinate(at int) (angle int, ok bool) {
	raw, ok := m.int32At(at)
	return round(float64(raw) * perDegree / 1e7), ok
}

// position reads a latitude and then a longitude, if they are on the globe.
func (m message) position(at int) (lat, lon int, ok bool) {
	lat, hasLat := m.coordinate(at)
	lon, hasLon := m.coordinate(at + 4)
	return lat, lon, hasLat && hasLon && abs(lat) <= 90*perDegree && abs(lon) <= 180*perDegree
}

// bearing reads a course or heading in units of 1e-4 radian, and gives it in so many parts of a degree.
func (m message) bearing(at, partsPerDegree int) (parts int, ok bool) {
	raw, ok := m.uint16At(at)
	parts = round(float64(raw) * 1e-4 * 180 / math.Pi * float64(partsPerDegree))
	// 360° itself is how some receivers pass on AIS's "not available".
	return parts, ok && parts < 360*partsPerDegree
}

// speed reads units of 0.01 m/s, and gives tenths of a knot.
func (m message) speed(at int) (tenths int, ok bool) {
	raw, ok := m.uint16At(at)
	return round(float64(raw) * 0.01 * 3600 / geo.Mile * 10), ok
}

// timeOfDay reads units of 1e-4 s since midnight, and gives seconds.
func (m message) timeOfDay(at int) (seconds int, ok bool) {
	raw, ok := m.uint32At(at)
	seconds = int(raw / 10_000)
	return seconds, ok && seconds < 24*3600
}

// text is characters that lie width bytes apart: 1 for ASCII and 2 for UTF-16.
type text struct {
	data  []byte
	width int
}

func (t text) length() int { return len(t.data) / t.width }

// char gives a character, or a question mark if it is not printable ASCII.
func (t text) char(i int) byte {
	c := t.data[i*t.width]
	if c < ' ' || c > '~' || (t.width == 2 && t.data[2*i+1] != 0) {
		return '?'
	}
	return c
}

// trimmed gives the text up to its padding, without the spaces before that.
func (t text) trimmed() text {
	end := 0
	for i := range t.length() {
		c := t.data[i*t.width]
		isWide := t.width == 2 && t.data[2*i+1] != 0 && t.data[2*i+1] != 0xff
		if !isWide && (c == 0 || c == 0xff || c == '@') {
			break
		}
		if t.char(i) != ' ' {
			end = i + 1
		}
	}
	return text{data: t.data[:end*t.width], width: t.width}
}

func (m message) fixedText(at, size int) text {
	return text{data: m.slice(at, size), width: 1}.trimmed()
}

// variableTextHeader is a length, which counts these two bytes, and an encoding.
const variableTextHeader = 2

// variableText reads as much of a text as is there, and gives the offset at which it claims to end.
func (m message) variableText(at int) (t text, end int) {
	const unicodeEncoding = 0
	start := at + variableTextHeader
	end = max(start, at+int(m.byteAt(at)))
	t = text{data: m[min(start, len(m)):min(end, len(m))], width: 1}
	// "Unicode" is UTF-16 from some devices and UTF-8 from others.
	if m.byteAt(at+1) == unicodeEncoding && len(t.data) >= 2 && t.data[1] == 0 {
		t.width = 2
	}
	return t.trimmed(), end
}

func round(value float64) int { return int(math.Round(value)) }

func abs(value int) int { return max(value, -value) }
