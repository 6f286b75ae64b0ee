package n2k

import (
	"encoding/hex"
	"time"

	"github.com/shorewatch/shorewatch/internal/base/linetime"
)

const (
	frameBytes      = 8
	maxMessageBytes = 223
	lowestPGN       = 59392
	maxPGN          = 1<<18 - 1
)

// header says what a frame or message is, and where it came from.
type header struct {
	pgn    uint32
	source byte
	// bus tells the interfaces of a candump apart, since each bus has its own source addresses.
	bus     uint32
	station string
	time    time.Time
	// damaged is set when the line's checksum was wrong or missing.
	damaged bool
	// unconfirmed is set for a line format that no recording has shown to carry fast packets.
	unconfirmed bool
}

// record is what one line holds: a CAN frame, or a message that the gateway has joined.
type record struct {
	header
	isFrame   bool
	malformed bool
	// wanted is the number of data bytes that the line should hold, or 0 if its format does not say.
	wanted int
	length int
	buffer [maxMessageBytes]byte
	// prefixLength is how much of the line's start may hold its time.
	prefixLength int
	// chatter is set for what a gateway or its driver says by itself, and did not hear on the bus.
	chatter bool
}

func (r *record) reset() {
	r.header = header{}
	r.isFrame, r.malformed, r.chatter = false, false, false
	r.wanted, r.length, r.prefixLength = 0, 0, 0
}

func (r *record) data() []byte { return r.buffer[:r.length] }

// setIdentifier reads a 29-bit CAN identifier.
func (r *record) setIdentifier(id uint32) {
	const firstBroadcastFormat = 240
	r.isFrame = true
	r.source = byte(id)
	r.pgn = id >> 8 & maxPGN
	if byte(id>>16) < firstBroadcastFormat {
		r.pgn &^= 0xff // that byte is a destination
	}
}

// addHex adds bytes written as unbroken hexadecimal digits. It keeps those before a fault or a cut.
func (r *record) addHex(digits []byte) {
	room := r.buffer[r.length:]
	added, _ := hex.Decode(room, digits[:min(len(digits), 2*len(room))])
	r.length += added
}

// addSeparatedHex adds up to limit bytes of two digits each, and stops at the first that is anything else.
func (r *record) addSeparatedHex(text []byte, separator byte, limit int) {
	for r.length < min(limit, maxMessageBytes) {
		var digits []byte
		digits, text = nextField(text, separator)
		value, ok := parseHex(digits)
		if !ok || len(digits) != 2 {
			return
		}
		r.buffer[r.length] = byte(value)
		r.length++
	}
}

// nextField gives the text up to the next separator without the blanks around it, and the rest.
func nextField(text []byte, separator byte) (field, rest []byte) {
	for len(text) > 0 && isBlank(text[0]) {
		text = text[1:]
	}
	field = text
	for i, c := range text {
		if c == separator || (separator == ' ' && isBlank(c)) {
			field, rest = text[:i], text[i+1:]
			break
		}
	}
	for len(field) > 0 && isBlank(field[len(field)-1]) {
		field = field[:len(field)-1]
	}
	return field, rest
}

func nextWord(text []byte) (word, rest []byte) { return nextField(text, ' ') }

func isBlank(c byte) bool { return c == ' ' || c == '\t' || c == 0 }

// parseHex reads one to eight hexadecimal digits.
func parseHex(digits []byte) (value uint32, ok bool) {
	for _, c := range digits {
		switch lower := c | 0x20; {
		case c >= '0' && c <= '9':
			value = value<<4 | uint32(c-'0')
		case lower >= 'a' && lower <= 'f':
			value = value<<4 | uint32(lower-'a'+10)
		default:
			return 0, false
		}
	}
	return value, len(digits) > 0 && len(digits) <= 8
}

// parseDecimal reads a number that is no greater than highest.
func parseDecimal(digits []byte, highest uint32) (value uint32, ok bool) {
	n, ok := linetime.Digits(digits)
	if !ok || len(digits) > 9 {
		return 0, false
	}
	return uint32(n), uint32(n) <= highest
}
