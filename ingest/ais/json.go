package ais

import (
	"math"
	"slices"
	"strconv"

	"github.com/shorewatch/shorewatch/internal/base/jsonappend"
)

// key is `,"name":`. Its fixed size lets it be copied without a call, which is much of a field's cost.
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
		switch dst = f.key.appendTo(dst); f.kind {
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
	default:
		return jsonappend.Uint(f.key.appendTo(dst), p.unsigned(p.bits-f.width, f.width))
	}
}

// appendTurn gives degrees a minute. The extremes mean "faster than 10°/min, and no turn indicator".
func appendTurn(dst []byte, key *key, coded int32) []byte {
	if coded == -128 {
		return dst
	}
	switch dst = key.appendTo(dst); coded {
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

// calendar reads a month, day, hour and minute, and tells which halves are available.
func (p *Payload) calendar(at int) (parts [4]uint32, hasDate, hasTime bool) {
	parts = [4]uint32{p.unsigned(at, 4), p.unsigned(at+4, 5), p.unsigned(at+9, 5), p.unsigned(at+14, 6)}
	return parts, parts[0] >= 1 && parts[0] <= 12 && parts[1] >= 1, parts[2] < 24 && parts[3] < 60
}

func appendPair(dst []byte, first uint32, separator byte, second uint32) []byte {
	return jsonappend.Two(append(jsonappend.Two(dst, first), separator), second)
}

func (p *Payload) appendTimestamp(dst []byte, f *field) []byte {
	year, second := p.unsigned(f.at, 14), p.unsigned(f.at+34, 6)
	parts, hasDate, hasTime := p.calendar(f.at + 14)
	if year < 1 || year > 9999 || !hasDate || !hasTime || second > 59 {
		return dst
	}
	dst = jsonappend.Two(append(f.key.appendTo(dst), '"'), year/100)
	dst = appendPair(append(jsonappend.Two(dst, year%100), '-'), parts[0], '-', parts[1])
	dst = appendPair(append(dst, 'T'), parts[2], ':', parts[3])
	return append(jsonappend.Two(append(dst, ':'), second), 'Z', '"')
}

func (p *Payload) appendETA(dst []byte, f *field) []byte {
	parts, hasDate, hasTime := p.calendar(f.at)
	if !hasDate {
		return dst
	}
	dst = appendPair(append(f.key.appendTo(dst), '"'), parts[0], '-', parts[1])
	if hasTime {
		dst = append(appendPair(append(dst, 'T'), parts[2], ':', parts[3]), 'Z')
	}
	return append(dst, '"')
}

// appendData writes "bits:hex", with the last byte filled up by zeros.
func (p *Payload) appendData(dst []byte, f *field) []byte {
	const hex = "0123456789abcdef"
	end := p.bits - f.spare
	if end <= f.at {
		return dst
	}
	dst = append(jsonappend.Uint(append(f.key.appendTo(dst), '"'), uint32(end-f.at)), ':')
	for at := f.at; at < end; at += 8 {
		width := min(8, end-at)
		b := p.unsigned(at, width) << (8 - width)
		dst = append(dst, hex[b>>4], hex[b&15])
	}
	return append(dst, '"')
}
