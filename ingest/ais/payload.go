// Package ais reads the bits of AIS messages 1 to 28 (ITU-R M.1371). Fields are
// read in place, by offset and width, so nothing is allocated.
package ais

import (
	"encoding/binary"
	"errors"
)

const (
	// headerBits hold the type, the repeat indicator and the identity.
	headerBits = 38
	// maxChars of a payload are read, and any more ignored. That is more than the longest message, 1,064 bits.
	maxChars = 200
	// padding lets any field be read with one eight-byte load.
	padding = 8
)

// The reasons for which [Unarmor] refuses a payload.
var (
	ErrTooShort  = errors.New("payload is too short to hold an identity")
	ErrCharacter = errors.New("payload holds a character outside the six-bit alphabet")
)

// Payload is one message's bits.
type Payload struct {
	data []byte
	bits int
}

// sixBits gives each payload character's value, and 0xff for any other.
var sixBits = func() (values [256]byte) {
	for c := range values {
		switch {
		case c >= '0' && c <= 'W':
			values[c] = byte(c - '0')
		case c >= '`' && c <= 'w':
			values[c] = byte(c - '0' - 8)
		default:
			values[c] = 0xff
		}
	}
	return values
}()

// Unarmor replaces p with the payload of a sentence, reusing p's memory.
func (p *Payload) Unarmor(text []byte, fill int) error {
	text = text[:min(len(text), maxChars)]
	p.bits = len(text)*6 - fill
	if p.bits < headerBits {
		return ErrTooShort
	}
	const room = maxChars/4*3 + padding
	if cap(p.data) < room {
		p.data = make([]byte, room)
	}
	data, at := p.data[:room], 0
	var seen byte // every value ORed together, so that one test at the end finds a bad character
	// Four characters make three bytes.
	for ; len(text) >= 4; text, at = text[4:], at+3 {
		a, b, c, d := sixBits[text[0]], sixBits[text[1]], sixBits[text[2]], sixBits[text[3]]
		seen |= a | b | c | d
		binary.BigEndian.PutUint32(data[at:], uint32(a)<<26|uint32(b)<<20|uint32(c)<<14|uint32(d)<<8)
	}
	// Up to three characters are left. Writing them as eight bytes also clears what follows them.
	var last uint64
	for i, c := range text {
		seen |= sixBits[c]
		last |= uint64(sixBits[c]) << (58 - 6*i)
	}
	binary.BigEndian.PutUint64(data[at:], last)
	p.data = data[:p.bits/8+padding]
	if seen > 63 {
		return ErrCharacter
	}
	return nil
}

// MoveTo copies the bits to the end of arena and points p at them.
func (p *Payload) MoveTo(arena []byte) []byte {
	start := len(arena)
	arena = append(arena, p.data...)
	p.data = arena[start:len(arena):len(arena)]
	return arena
}

// unsigned reads up to 32 bits, which the caller has checked are within the message. It loads eight
// bytes, and shifts out the bits before and after the field. The mask spares the compiler a range check.
func (p *Payload) unsigned(at, width int) uint32 {
	return uint32(binary.BigEndian.Uint64(p.data[at>>3:]) << (at & 7) >> ((64 - width) & 63))
}

// signed reads a two's complement number. Shifting up and down again extends its sign.
func (p *Payload) signed(at, width int) int32 {
	unused := (32 - width) & 31
	return int32(p.unsigned(at, width)<<unused) >> unused
}

// flag reads one bit, which is unset if the payload ends before it.
func (p *Payload) flag(at int) bool { return at < p.bits && p.unsigned(at, 1) == 1 }

// Type gives the message type, 0 to 63.
func (p *Payload) Type() int { return int(p.data[0] >> 2) }

// MMSI gives the sender's identity.
func (p *Payload) MMSI() uint32 { return p.unsigned(8, 30) }

// appendText appends a text field as far as the payload holds it.
func (p *Payload) appendText(dst []byte, f *field) []byte {
	start := len(dst)
	dst, ended := p.appendChars(dst, f.at, f.width)
	if f.kind == extendedText && !ended {
		dst, _ = p.appendChars(dst, nameExtensionAt, nameExtensionBits)
	}
	for len(dst) > start && dst[len(dst)-1] == ' ' {
		dst = dst[:len(dst)-1]
	}
	return dst
}

// appendChars appends six-bit characters, and reports whether it met an '@', which ends a text.
func (p *Payload) appendChars(dst []byte, at, width int) (_ []byte, ended bool) {
	for end := min(at+width, p.bits); at+6 <= end; at += 6 {
		c := byte(p.unsigned(at, 6))
		if c == 0 {
			return dst, true
		}
		if c < 32 {
			c += 64
		}
		dst = append(dst, c)
	}
	return dst, false
}

// Bytes gives the message's whole bytes.
func (p *Payload) Bytes() []byte { return p.data[:p.bits/8] }
