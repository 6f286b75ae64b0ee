package n2k

import (
	"bytes"
	"strings"
)

const dscTalker = "CD"

// The symbols of ITU-R M.493 without their hundred, as NMEA 0183 writes them.
const (
	noSymbol         = -1
	formatArea       = 2
	formatDistress   = 12
	categoryDistress = 12
	commandAck       = 10
	commandRelay     = 12
	commandPosition  = 21
	endReplyWanted   = 17
	endReplyGiven    = 22
	endOfCall        = 27
	// The expansions of M.821 run from the finer position to the number of persons.
	expandPosition, lastExpansion = 0, 6
)

// Where PGN 129808 has its fields. Its date of receipt is not read, because real radios give one that is 1,024 weeks out.
const (
	callFormatAt    = 0
	callCategoryAt  = 1
	callAddressAt   = 2
	callFirstAt     = 7 // the nature of a distress alert, or the first telecommand
	callSecondAt    = 8
	callChannelsAt  = 9
	callTelephoneAt = 21
	// These count from the end of the telephone number, whose length varies.
	tailPositionAt   = 0
	tailFixTimeAt    = 8
	tailCasualtyAt   = 12
	tailEndAt        = 17
	tailExpansionsAt = 39
)

// dscCall is PGN 129808 in the terms of the DSC sentence.
type dscCall struct {
	format, category int
	first, second    int
	// The addresses are five numbers of two digits each, or nil.
	address, casualty []byte
	// tail is what follows the telephone number.
	tail message
}

func readCall(m message) dscCall {
	c := dscCall{
		format:   m.symbol(callFormatAt),
		category: m.symbol(callCategoryAt),
		first:    m.symbol(callFirstAt),
		second:   m.symbol(callSecondAt),
		address:  m.address(callAddressAt),
	}
	_, tailAt := m.variableText(callTelephoneAt)
	c.tail = m[min(tailAt, len(m)):]
	c.casualty = c.tail.address(tailCasualtyAt)

	isAnswer := c.first == commandAck || c.first == commandRelay
	switch {
	case c.format == formatDistress:
		c.category = categoryDistress
		if c.address == nil {
			c.address = c.casualty
		}
		// Some radios repeat the caller as the casualty. In NMEA 0183 that means a cancel.
		if c.address != nil && c.casualty != nil && sameMMSI(c.address, c.casualty) {
			c.casualty = nil
		}
	case c.category == categoryDistress, c.category == noSymbol && (isAnswer || c.casualty != nil):
		// This is a relay, an acknowledgement or a cancel. No recording shows how radios
		// tell them apart, and two decoders disagree. Without its telecommands it
		// is a doubtful call about the casualty, which alarms and cancels nothing.
		c.category, c.first, c.second = categoryDistress, noSymbol, noSymbol
	}
	return c
}

// call makes a DSC sentence of PGN 129808, and a DSE if there is more to say.
func (w *writer) call(m message) {
	c := readCall(m)
	inDistress := c.category == categoryDistress
	if !inDistress && len(c.tail) <= tailEndAt {
		return
	}
	lat, lon, hasPosition := c.tail.position(tailPositionAt)
	tellsPosition := inDistress || (c.first == commandPosition && hasPosition)

	w.begin('$', dscTalker, "DSC")
	w.symbolField(c.format)
	w.addressField(c.address, c.format == formatArea)
	w.symbolField(c.category)
	w.symbolField(c.first)
	w.symbolField(c.second)
	if tellsPosition {
		w.positionFields(c.tail)
	} else {
		w.channelsField(m)
		w.field("")
	}
	w.addressField(c.casualty, false)
	w.field("") // the nature of a relayed distress
	w.field(endLetter(c.tail.symbol(tailEndAt)))

	// A position in whole minutes may come from a call without an expansion, so no DSE may claim that it is exact.
	isFine := tellsPosition && hasPosition && (lat%perMinute != 0 || lon%perMinute != 0)
	expansions := c.tail[min(tailExpansionsAt, len(c.tail)):]
	_, _, firstEnd := expansions.expansion(0)
	about := c.address
	if about == nil {
		about = c.casualty
	}
	// A DSE finds its call by the address.
	hasMoreToSay := isFine || firstEnd != 0
	if about == nil || w.from.damaged || !hasMoreToSay {
		w.field("")
		w.end()
		return
	}
	w.field("E")
	w.end()

	w.begin('$', dscTalker, "DSE,1,1,A")
	w.addressField(about, false)
	if isFine {
		w.symbolField(expandPosition)
		w.numberField(abs(lat)%perMinute, 4, true)
		w.digits(abs(lon)%perMinute, 4)
	}
	w.expansionFields(expansions, isFine)
	w.end()
}

// symbol also takes a symbol that has lost its hundred already.
func (m message) symbol(at int) int {
	value := int(m.byteAt(at))
	if value >= 200 || value%100 > endOfCall {
		return noSymbol
	}
	return value % 100
}

func (w *writer) symbolField(symbol int) { w.numberField(symbol, 2, symbol != noSymbol) }

// address gives five bytes that each hold two decimal digits as a plain number, not as BCD.
func (m message) address(at int) []byte {
	pairs := m.slice(at, 5)
	isZero := true
	for _, pair := range pairs {
		if pair > 99 {
			return nil
		}
		isZero = isZero && pair == 0
	}
	if isZero {
		return nil
	}
	return pairs
}

// sameMMSI compares two addresses without the tenth digit, which is no part of an MMSI.
func sameMMSI(a, b []byte) bool { return bytes.Equal(a[:4], b[:4]) && a[4]/10 == b[4]/10 }

func (w *writer) addressField(pairs []byte, isArea bool) {
	w.field("")
	for _, pair := range pairs {
		w.digits(int(pair), 2)
	}
	if pairs != nil && !isArea {
		w.text[len(w.text)-1] = '0'
	}
}

// positionFields writes the position in whole minutes, and its time.
func (w *writer) positionFields(tail message) {
	if lat, lon, ok := tail.position(tailPositionAt); ok {
		quadrant := 0
		if lon < 0 {
			quadrant++
		}
		if lat < 0 {
			quadrant += 2
		}
		w.numberField(quadrant, 1, true)
		w.degreesAndMinutes(lat, 2)
		w.degreesAndMinutes(lon, 3)
	} else {
		w.field("9999999999")
	}
	if seconds, ok := tail.timeOfDay(tailFixTimeAt); ok {
		w.numberField(seconds/3600, 2, true)
		w.digits(seconds/60%60, 2)
	} else {
		w.field("8888")
	}
}

// channelsField writes the proposed channels, of six digits each.
func (w *writer) channelsField(m message) {
	const size = 6
	w.field("")
	for _, at := range [...]int{callChannelsAt, callChannelsAt + size} {
		digits := m.slice(at, size)
		if _, ok := parseDecimal(digits, 999_999); !ok {
			return
		}
		w.text = append(w.text, digits...)
	}
}

func endLetter(symbol int) string {
	switch symbol {
	case endReplyWanted:
		return "R"
	case endReplyGiven:
		return "B"
	case endOfCall:
		return "S"
	}
	return ""
}

// expansion reads one expansion. Its end is 0 if there is none, or if it is cut: half a number is a wrong number.
func (m message) expansion(at int) (symbol int, data text, end int) {
	symbol = m.symbol(at)
	data, end = m.variableText(at + 1)
	if symbol == noSymbol || symbol > lastExpansion || end > len(m) {
		return noSymbol, text{}, 0
	}
	return symbol, data, end
}

// expansionFields writes the radio's own expansions as the pairs of a DSE.
func (w *writer) expansionFields(expansions message, hasFinePosition bool) {
	const longest = 32
	const reserved = `!$*,\^~` // in NMEA 0183
	at := 0
	for range lastExpansion + 1 {
		symbol, data, end := expansions.expansion(at)
		if end == 0 {
			return
		}
		at = end
		if symbol == expandPosition && hasFinePosition {
			continue
		}
		w.symbolField(symbol)
		w.field("")
		for i := range min(data.length(), longest) {
			c := data.char(i)
			if strings.IndexByte(reserved, c) >= 0 {
				c = '?'
			}
			w.text = append(w.text, c)
		}
	}
}
