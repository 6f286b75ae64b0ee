package n2k

import "bytes"

// maxPrefix is the most that a logger may write before a gateway's line.
const maxPrefix = 160

// endsPrefix has the characters with which a logger's own fields may end.
var endsPrefix = [256]bool{
	' ': true, '\t': true, 0: true, ',': true, ';': true, ':': true, '|': true, '"': true, ']': true, ')': true, '>': true, '=': true, '\\': true,
}

// Inspect tells whether a line without its line end is a gateway's, and whether it certainly holds all its data.
func Inspect(line []byte) (recognised, complete bool) {
	if bytes.Contains(line, []byte(iKonvertData)) || bytes.Contains(line, []byte(seaSmart)) {
		return true, false
	}
	var r record
	if !r.parseLine(line) {
		return false, false
	}
	return true, r.wanted > 0 && r.length == r.wanted
}

// parseLine recognises the formats that are not shaped like NMEA 0183 sentences, behind whatever a logger has put first.
// A line is a gateway's once its header is whole, however little data follows.
func (r *record) parseLine(line []byte) bool {
	for at := range min(len(line), maxPrefix) {
		startsWord := (at == 0 || endsPrefix[line[at-1]]) && !endsPrefix[line[at]]
		if startsWord && r.parseFrom(line, at) {
			return true
		}
	}
	return false
}

func (r *record) parseFrom(line []byte, at int) bool {
	r.reset()
	r.prefixLength = at
	text, _, _ := bytes.Cut(line[at:], []byte(`"`)) // the logger may have quoted it
	return r.parseYachtDevices(text) || r.parseActisense(text) || r.parseCanboat(text) ||
		r.parseCandump(line[:at], text) || r.parseOpenCPNRow(line[at:])
}

// parseYachtDevices reads "13:53:06.071 R 11FB1004 00 3E 74 6C 00 16 29 02". The time has no date, so it is not used.
func (r *record) parseYachtDevices(line []byte) bool {
	clock, rest := nextWord(line)
	if len(clock) < len("13:53:06") || clock[2] != ':' || clock[5] != ':' {
		return false
	}
	if bytes.IndexByte(clock[len("13:53:06"):], ':') >= 0 {
		return false // a logger's own time, which runs into the gateway's
	}
	direction, rest := nextWord(rest)
	digits, rest := nextWord(rest)
	id, ok := parseHex(digits)
	if !ok || len(digits) != 8 || (string(direction) != "R" && string(direction) != "T") {
		return false
	}
	r.setIdentifier(id)
	r.chatter = string(direction) == "T"
	r.wanted = frameBytes
	r.addSeparatedHex(rest, ' ', frameBytes)
	return true
}

// parseActisense reads "A000057.055 09FF7 0FF00 3F9FDCFFFFFFFFFF": a time without a date,
// then source, destination and priority in one word, the PGN and the data.
func (r *record) parseActisense(line []byte) bool {
	clock, rest := nextWord(line)
	if len(clock) < len("A000057") || clock[0] != 'A' {
		return false
	}
	addressDigits, rest := nextWord(rest)
	pgnDigits, rest := nextWord(rest)
	_, isTime := parseDecimal(clock[1:7], 999_999)
	addresses, isAddress := parseHex(addressDigits)
	pgn, isPGN := parseHex(pgnDigits)
	if !isTime || !isAddress || !isPGN || len(addressDigits) != 5 || pgn > maxPGN {
		return false
	}
	r.pgn = pgn
	r.source = byte(addresses >> 12)
	data, _ := nextWord(rest)
	r.addHex(data)
	return true
}

// parseCanboat reads "time,priority,PGN,source,destination,length,hex,hex,...".
// The plain form holds a frame and the fast form a message; only the length tells them apart.
func (r *record) parseCanboat(line []byte) bool {
	const priority, pgn, source, destination, length = 0, 1, 2, 3, 4
	// The tools report on themselves under PGNs that no bus can carry.
	highest := [...]uint32{priority: 7, pgn: 1<<24 - 1, source: 255, destination: 255, length: 1785}
	var values [len(highest)]uint32
	stamp, rest := nextField(line, ',')
	for i := range values {
		var digits []byte
		digits, rest = nextField(rest, ',')
		value, ok := parseDecimal(digits, highest[i])
		if !ok {
			return false
		}
		values[i] = value
	}
	// Data bytes can pass for a header, but never for one with a PGN of NMEA 2000.
	mayBeData := len(stamp) <= 2 || r.prefixLength > 0
	if mayBeData && values[pgn] < lowestPGN {
		return false
	}
	r.addSeparatedHex(rest, ',', int(values[length]))
	if r.length == 0 && (values[length] > 0 || r.prefixLength > 0) {
		return false // more likely a row of some table of numbers
	}
	r.pgn = values[pgn]
	r.source = byte(values[source])
	r.wanted = int(values[length])
	r.isFrame = r.wanted <= frameBytes
	r.chatter = r.pgn > maxPGN
	r.prefixLength += bytes.IndexByte(line, ',')
	return true
}

// parseCandump reads the forms of can-utils from the identifier on. The time and the interface are in the prefix.
//
//	(1745600961.338397) can0 11FB1063#004E70FF17324C27
//	can0  09F8027F   [8]  00 FC FF FF 00 00 FF FF
//	can0  RX - -  09F8027F   [8]  00 FC FF FF 00 00 FF FF
//	<0x18eeff01> [8] 05 a0 be 1c 00 a0 a0 c0
func (r *record) parseCandump(prefix, text []byte) bool {
	word, rest := nextWord(text)
	if bytes.HasPrefix(word, []byte("<0x")) {
		word = bytes.TrimSuffix(word[len("<0x"):], []byte(">"))
	}
	digits, data, isLogForm := bytes.Cut(word, []byte("#"))
	id, ok := parseHex(digits)
	const standardDigits, extendedDigits = 3, 8
	if !ok || (len(digits) != extendedDigits && len(digits) != standardDigits) {
		return false
	}
	if isLogForm {
		r.wanted = frameBytes
		r.addHex(data[:min(len(data), 2*frameBytes)])
	} else if !r.parseCountedBytes(rest) {
		return false
	}
	// An 11-bit identifier or an error frame is not NMEA 2000, and keeps PGN 0.
	if len(digits) == extendedDigits && id < 1<<29 {
		r.setIdentifier(id)
	}
	r.chatter = !r.isFrame
	r.bus = hashName(interfaceName(prefix))
	return true
}

// interfaceName gives the name that ends a candump's prefix, apart from the columns of candump -x.
// It gives nothing if a time stands there, which would part the frames of one message.
func interfaceName(prefix []byte) []byte {
	for {
		prefix = bytes.TrimRight(prefix, " \t")
		start := len(prefix)
		for start > 0 && !endsPrefix[prefix[start-1]] {
			start--
		}
		switch word := prefix[start:]; {
		case string(word) == "RX", string(word) == "TX", string(word) == "-", string(word) == "B", string(word) == "E":
			prefix = prefix[:start]
		case len(word) == 0 || word[0] <= '9':
			return nil
		default:
			return word
		}
	}
}

// parseCountedBytes reads "[8] 00 FC FF FF 00 00 FF FF".
func (r *record) parseCountedBytes(text []byte) bool {
	word, rest := nextWord(text)
	digits, opened := bytes.CutPrefix(word, []byte("["))
	digits, closed := bytes.CutSuffix(digits, []byte("]"))
	count, ok := parseDecimal(digits, frameBytes)
	if !opened || !closed || !ok {
		return false
	}
	r.wanted = int(count)
	r.addSeparatedHex(rest, ' ', r.wanted)
	return true
}

func hashName(name []byte) (hash uint32) {
	for _, c := range name {
		hash = hash*31 + uint32(c)
	}
	return hash
}
