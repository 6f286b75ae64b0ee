package ais

import "math"

// kind says how a field's bits become a value.
type kind uint8

// The kinds up to identity are a single number. AppendFields relies on that order.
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
	// toEnd is the width of a field that runs to the end of the message.
	toEnd             = maxChars * 6
	nameExtensionAt   = 272
	nameExtensionBits = 84
	trailingRadioBits = 20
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
	// perDegree is how many of a position's units make one degree.
	perDegree int32
	// trailingBits is how many bits at the end of the message are not part of its binary data.
	trailingBits int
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

// place is a longitude of width bits, followed by a latitude of one bit less.
// With a width of 28 they are in ten-thousandths of a minute, and with 18 in tenths.
func place(prefix string, at, width int) field {
	f := newField(position, prefix+"lon", at, 2*width-1)
	f.latKey = newKey(prefix + "lat")
	f.perDegree = 600_000
	if width == 18 {
		f.perDegree = 600
	}
	return f
}

// upTo makes values above high mean "not available".
func (f field) upTo(high uint32) field {
	f.high = high
	return f
}

// nonzero makes 0 mean "not available".
func (f field) nonzero() field {
	f.low = 1
	return f
}

func (f field) inTenths() field {
	f.kind = tenths
	return f
}

// value reads a numeric field. It reports false if this type has no such field,
// if the message ends too soon, or if the value means "not available".
func (p *Payload) value(f *field) (uint32, bool) {
	if f == nil || f.at+f.width > p.bits {
		return 0, false
	}
	v := p.unsigned(f.at, f.width)
	return v, v >= f.low && v <= f.high && (f.high != secondHigh || v != secondMissing)
}

// The time stamp of a position is the one field whose "not available" lies inside its range:
// 61 to 63 say how the position was obtained. value knows the field by its upper limit.
const (
	secondMissing = 60
	secondLostFix = 63
	secondHigh    = 63
)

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
	// A latitude of 91° or a longitude of 181° means "not available".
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

// microdegrees converts, and rounds to the nearest.
func microdegrees(tenThousandthsOfMinute int32) int32 {
	if tenThousandthsOfMinute < 0 {
		return (tenThousandthsOfMinute*10 - 3) / 6
	}
	return (tenThousandthsOfMinute*10 + 3) / 6
}
