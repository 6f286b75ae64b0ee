package n2k

import (
	"bytes"
	"encoding/base64"
	"slices"

	"github.com/shorewatch/shorewatch/ingest/nmea"
)

// How the sentences begin in which gateways wrap NMEA 2000.
const (
	seaSmart       = "$PCDIN,"
	miniPlex       = "$MXPGN,"
	iKonvertData   = "!PDGY,"
	iKonvertStatus = "$PDGY,"
)

// IsSentence reports whether an NMEA 0183 sentence is a gateway's wrapping of NMEA 2000.
func IsSentence(text []byte) bool {
	if len(text) < len(seaSmart) || (text[1] != 'P' && text[1] != 'M') {
		return false
	}
	long, short := text[:len(seaSmart)], text[:len(iKonvertData)]
	return string(long) == seaSmart || string(long) == miniPlex || string(short) == iKonvertData || string(short) == iKonvertStatus
}

// IsStatus reports whether a sentence is a gateway's word about itself.
func IsStatus(text []byte) bool { return bytes.HasPrefix(text, []byte(iKonvertStatus)) }

func (r *record) parseSentence(sentence *nmea.Sentence) {
	r.reset()
	r.time = sentence.Time
	var fields [6][]byte
	sentence.Fields(fields[:])
	switch text := sentence.Text; {
	case bytes.HasPrefix(text, []byte(seaSmart)) && r.parseOpenCPNSentence(text, fields[0]):
	case bytes.HasPrefix(text, []byte(seaSmart)):
		r.damaged = !sentence.Sound
		r.malformed = !r.parseSeaSmart(fields)
	case bytes.HasPrefix(text, []byte(miniPlex)):
		r.damaged = !sentence.Sound
		r.malformed = !r.parseMiniPlex(fields)
	case bytes.HasPrefix(text, []byte(iKonvertData)):
		r.malformed = !r.parseIKonvert(fields)
	default: // an iKonvert's status
		r.chatter = true
	}
}

// parseSeaSmart reads PGN, time, source and a whole message. Makers disagree on the time, so it is not used.
func (r *record) parseSeaSmart(fields [6][]byte) bool {
	pgn, isPGN := parseHex(fields[0])
	source, isSource := parseHex(fields[2])
	r.pgn, r.source = pgn, byte(source)
	r.addHex(fields[3])
	return isPGN && isSource
}

// parseMiniPlex reads PGN, a word that ends in the address, and one frame with its last byte first.
func (r *record) parseMiniPlex(fields [6][]byte) bool {
	pgn, isPGN := parseHex(fields[0])
	attributes, hasAttributes := parseHex(fields[1])
	r.pgn, r.source = pgn, byte(attributes)
	r.isFrame, r.unconfirmed = true, true
	r.wanted = min(int(attributes>>8&0xf), frameBytes)
	r.addHex(fields[2])
	slices.Reverse(r.data())
	// The bytes are in reverse, so a cut line has lost the frame's start, and the rest cannot be placed.
	return isPGN && hasAttributes && r.length == r.wanted
}

// parseIKonvert reads PGN, priority, source, destination, a timer and a whole message in base 64. It has no checksum.
func (r *record) parseIKonvert(fields [6][]byte) bool {
	pgn, isPGN := parseDecimal(fields[0], maxPGN)
	source, isSource := parseDecimal(fields[2], 255)
	r.pgn, r.source = pgn, byte(source)

	encoded := fields[5]
	if end := bytes.IndexFunc(encoded, func(c rune) bool { return !isBase64(c) }); end >= 0 {
		encoded = encoded[:end]
	}
	encoded = encoded[:min(len(encoded), base64.RawStdEncoding.EncodedLen(maxMessageBytes))]
	if len(encoded)%4 == 1 {
		encoded = encoded[:len(encoded)-1] // cut inside a byte
	}
	length, err := base64.RawStdEncoding.Decode(r.buffer[:], encoded)
	r.length = length
	return isPGN && isSource && err == nil
}

func isBase64(c rune) bool {
	return (c >= 'A' && c <= 'Z') || (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9') || c == '+' || c == '/'
}
