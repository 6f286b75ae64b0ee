package ais

import "math"

// kind says how a field's bits become a value.
type kind uint8

const (
	number kind = iota
	tenths
	boolean
	identity
	turnRate
	position // a longitude, then a latitude one bit narrower
	text
	extendedText // type 21's name, which goes on after the fixed fields
	timestamp
	eta
	partLetter
	binaryData
	trailingRadio // type 26 ends in its communication state
)

const (
	toEnd                              = maxChars * 6
	nameExtensionAt, nameExtensionBits = 272, 84
	trailingRadioBits                  = 20
)

// field is one row of a message's table in M.1371.
type field struct {
	name      string
	key       key
	latKey    key // of a position
	kind      kind
	at, width int
	// Values outside low to high mean "not available".
	low, high uint32
	// perDegree is a position's unit.
	perDegree int32
	// spare is the bits that follow binary data.
	spare int
}

func newField(kind kind, name string, at, width int) field {
	return field{name: name, key: newKey(name), kind: kind, at: at, width: width, high: math.MaxUint32}
}

func num(name string, at, width int) field { return newField(number, name, at, width) }
func flag(name string, at int) field       { return newField(boolean, name, at, 1) }
func mmsi(name string, at int) field       { return newField(identity, name, at, 30).nonzero() }
func chars(name string, at, width int) field {
	return newField(text, name, at, width)
}
func data(at int) field { return newField(binaryData, "data", at, toEnd) }

// place is a position whose longitude has width bits: 28 and 27 bits hold
// ten-thousandths of a minute, 18 and 17 bits tenths.
func place(prefix string, at, width int) field {
	f := newField(position, prefix+"lon", at, 2*width-1)
	f.latKey, f.perDegree = newKey(prefix+"lat"), 600_000
	if width == 18 {
		f.perDegree = 600
	}
	return f
}

func (f field) upTo(high uint32) field { f.high = high; return f }
func (f field) nonzero() field         { f.low = 1; return f }
func (f field) inTenths() field        { f.kind = tenths; return f }

// value reads a numeric field, if the message has it, it fits and it is available.
func (p *Payload) value(f *field) (uint32, bool) {
	if f == nil || f.at+f.width > p.bits {
		return 0, false
	}
	v := p.unsigned(f.at, f.width)
	return v, v >= f.low && v <= f.high && (f.high != secondHigh || v != secondMissing)
}

// A second of 60 is not available, while 61 to 63 say how the position was got.
const secondMissing, secondHigh = 60, 63

type placeState uint8

const (
	placeMissing placeState = iota
	placeGood
	placeOffGlobe
)

// place reads a position in millionths of a degree.
func (p *Payload) place(f *field) (lat, lon int32, state placeState) {
	if f == nil || f.at+f.width > p.bits {
		return 0, 0, placeMissing
	}
	lonBits := f.width/2 + 1
	lon, lat = p.signed(f.at, lonBits), p.signed(f.at+lonBits, lonBits-1)
	noLat, noLon := lat == 91*f.perDegree, lon == 181*f.perDegree
	switch {
	case !noLat && max(lat, -lat) > 90*f.perDegree, !noLon && max(lon, -lon) > 180*f.perDegree:
		return 0, 0, placeOffGlobe
	case noLat || noLon:
		return 0, 0, placeMissing
	case f.perDegree == 600:
		lat, lon = lat*1000, lon*1000
	}
	return microdegrees(lat), microdegrees(lon), placeGood
}

func microdegrees(tenThousandthsOfMinute int32) int32 {
	if tenThousandthsOfMinute < 0 {
		return (tenThousandthsOfMinute*10 - 3) / 6
	}
	return (tenThousandthsOfMinute*10 + 3) / 6
}
