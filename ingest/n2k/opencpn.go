package n2k

import "bytes"

// OpenCPN saves a whole message in hexadecimal, inside Actisense's envelope: a mark, a length, the priority,
// the PGN (3 bytes), destination, source, a time (4 bytes), the data's length, the data, and one more byte.
const (
	envelopeMark     = 0x93
	envelopePGNAt    = 3
	envelopeSourceAt = 7
	envelopeLengthAt = 12
	envelopeBytes    = 13
)

// parseOpenCPNRow reads a row of the recorder's or the data monitor's CSV, from its protocol on.
// The columns between differ from version to version, but the message is always the last.
func (r *record) parseOpenCPNRow(row []byte) bool {
	return bytes.HasPrefix(row, []byte("NMEA2000")) && r.parseEnvelope(lastField(row))
}

// parseOpenCPNSentence reads the recorder's "$PCDIN,129808,9313…". It borrows SeaSmart's name, but has a decimal PGN and no checksum.
func (r *record) parseOpenCPNSentence(text, pgnDigits []byte) bool {
	if pgn, ok := parseDecimal(pgnDigits, maxPGN); ok && r.parseEnvelope(lastField(text)) && r.pgn == pgn {
		return true
	}
	r.wanted, r.length = 0, 0
	return false
}

func lastField(row []byte) []byte {
	return bytes.Trim(row[bytes.LastIndexByte(row, ',')+1:], "\" \t")
}

// parseEnvelope takes the bytes with or without spaces between them.
func (r *record) parseEnvelope(digits []byte) bool {
	var buffer [envelopeBytes + maxMessageBytes]byte
	envelope := buffer[:0]
	for len(digits) >= 2 && len(envelope) < len(buffer) {
		value, ok := parseHex(digits[:2])
		if !ok {
			break
		}
		envelope = append(envelope, byte(value))
		digits = bytes.TrimPrefix(digits[2:], []byte(" "))
	}
	if len(envelope) < envelopeBytes || envelope[0] != envelopeMark {
		return false
	}
	pgn, data := envelope[envelopePGNAt:], envelope[envelopeBytes:]
	r.pgn = uint32(pgn[0]) | uint32(pgn[1])<<8 | uint32(pgn[2])<<16
	r.source = envelope[envelopeSourceAt]
	r.wanted = int(envelope[envelopeLengthAt])
	r.length = copy(r.buffer[:], data[:min(len(data), r.wanted)])
	return true
}
