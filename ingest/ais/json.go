package ais

import (
	"math"
	"slices"
	"strconv"

	"github.com/shorewatch/shorewatch/internal/base/jsonappend"
)

// key is the text `,"name":`. A fixed-size array is copied inline, while a slice
// needs a call to memmove, which would be much of the cost of writing a field.
type key struct {
	text   [24]byte
	length int
}

func newKey(name string) (k key) {
	k.length = copy(k.text[:], `,"`+name+`":`)
	return k
}

func (k *key) appendTo(dst []byte) []byte {
	start := len(dst)
	dst = slices.Grow(dst, len(k.text))
	*(*[len(k.text)]byte)(dst[start : start+len(k.text)]) = k.text
	return dst[:start+k.length]
}

// AppendFields appends each available field after the type and the identity as
// a JSON member, with a comma before it.
func (p *Payload) AppendFields(dst []byte) []byte {
	fields := p.layout().fields
	for i := range fields {
		f := &fields[i]
		if f.kind > identity {
			dst = p.appendComposite(dst, f)
			continue
		}
		v, ok := p.value(f)
		if !ok {
			continue
		}
		dst = f.key.appendTo(dst)
		switch f.kind {
		case number:
			dst = jsonappend.Uint(dst, v)
		case tenths:
			dst = jsonappend.Tenths(dst, v)
		case boolean:
			dst = strconv.AppendBool(dst, v == 1)
		default:
			dst = jsonappend.Identity(dst, v)
		}
	}
	return dst
}

// appendComposite appends a field that is more than a single number.
func (p *Payload) appendComposite(dst []byte, f *field) []byte {
	switch f.kind {
	case position:
		if lat, lon, state := p.place(f); state == placeGood {
			dst = jsonappend.Millionths(f.key.appendTo(dst), lon)
			dst = jsonappend.Millionths(f.latKey.appendTo(dst), lat)
		}
		return dst
	case text, extendedText:
		var buffer [maxChars]byte
		if chars := p.appendText(buffer[:0], f); len(chars) > 0 {
			dst = jsonappend.String(f.key.appendTo(dst), chars)
		}
		return dst
	case binaryData:
		return p.appendData(dst, f)
	}
	if f.at+f.width > p.bits {
		return dst
	}
	switch f.kind {
	case turnRate:
		return appendTurn(dst, &f.key, p.signed(f.at, f.width))
	case timestamp:
		return p.appendTimestamp(dst, f)
	case eta:
		return p.appendETA(dst, f)
	case partLetter:
		return append(f.key.appendTo(dst), '"', byte('A'+p.unsigned(f.at, f.width)), '"')
	default: // trailingRadio
		return jsonappend.Uint(f.key.appendTo(dst), p.unsigned(p.bits-f.width, f.width))
	}
}

// appendTurn gives degrees a minute. The extremes mean "faster than 10°/min, and no turn indicator".
func appendTurn(dst []byte, key *key, coded int32) []byte {
	if coded == -128 { // not available
		return dst
	}
	dst = key.appendTo(dst)
	switch coded {
	case 127:
		return append(dst, `"fastright"`...)
	case -127:
		return append(dst, `"fastleft"`...)
	}
	rate := uint32(math.Round(float64(coded*coded) / (4.733 * 4.733)))
	if coded < 0 && rate > 0 {
		dst = append(dst, '-')
	}
	return jsonappend.Uint(dst, rate)
}

// dayAndTime is the part that a time stamp and an ETA have in common.
type dayAndTime struct {
	month, day, hour, minute uint32
}

func (p *Payload) dayAndTime(at int) dayAndTime {
	return dayAndTime{
		month:  p.unsigned(at, 4),
		day:    p.unsigned(at+4, 5),
		hour:   p.unsigned(at+9, 5),
		minute: p.unsigned(at+14, 6),
	}
}

func (d dayAndTime) hasDate() bool { return d.month >= 1 && d.month <= 12 && d.day >= 1 }
func (d dayAndTime) hasTime() bool { return d.hour < 24 && d.minute < 60 }

// appendTwoAfter appends a separator, and then a number as two digits.
func appendTwoAfter(dst []byte, separator byte, n uint32) []byte {
	return jsonappend.Two(append(dst, separator), n)
}

// appendTimestamp writes "YYYY-MM-DDThh:mm:ssZ", or nothing if any part is not available.
func (p *Payload) appendTimestamp(dst []byte, f *field) []byte {
	year := p.unsigned(f.at, 14)
	when := p.dayAndTime(f.at + 14)
	second := p.unsigned(f.at+34, 6)
	if year < 1 || year > 9999 || !when.hasDate() || !when.hasTime() || second > 59 {
		return dst
	}
	dst = f.key.appendTo(dst)
	dst = appendTwoAfter(dst, '"', year/100)
	dst = jsonappend.Two(dst, year%100)
	dst = appendTwoAfter(dst, '-', when.month)
	dst = appendTwoAfter(dst, '-', when.day)
	dst = appendTwoAfter(dst, 'T', when.hour)
	dst = appendTwoAfter(dst, ':', when.minute)
	dst = appendTwoAfter(dst, ':', second)
	return append(dst, 'Z', '"')
}

// appendETA writes "MM-DDThh:mmZ", or "MM-DD" if the time is not available.
func (p *Payload) appendETA(dst []byte, f *field) []byte {
	when := p.dayAndTime(f.at)
	if !when.hasDate() {
		return dst
	}
	dst = f.key.appendTo(dst)
	dst = appendTwoAfter(dst, '"', when.month)
	dst = appendTwoAfter(dst, '-', when.day)
	if when.hasTime() {
		dst = appendTwoAfter(dst, 'T', when.hour)
		dst = appendTwoAfter(dst, ':', when.minute)
		dst = append(dst, 'Z')
	}
	return append(dst, '"')
}

// appendData writes "bits:hex", with the last byte padded with zeros.
func (p *Payload) appendData(dst []byte, f *field) []byte {
	const hex = "0123456789abcdef"
	end := p.bits - f.trailingBits
	if end <= f.at {
		return dst
	}
	dst = append(f.key.appendTo(dst), '"')
	dst = jsonappend.Uint(dst, uint32(end-f.at))
	dst = append(dst, ':')
	for at := f.at; at < end; at += 8 {
		width := min(8, end-at)
		b := p.unsigned(at, width) << (8 - width)
		dst = append(dst, hex[b>>4], hex[b&15])
	}
	return append(dst, '"')
}
