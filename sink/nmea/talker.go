package nmea

import (
	"bytes"
	"encoding/hex"

	"github.com/shorewatch/shorewatch/ingest/n2k"
)

// setDSCTalker gives a DSC or DSE sentence another talker, in place. It leaves any other sentence as it is.
//
// The checksum is adjusted by the change and not worked out afresh, so a wrong one stays wrong.
func setDSCTalker(sentence []byte, talker string) {
	const addressEnd = len("$CDDSC")
	if len(sentence) < addressEnd {
		return
	}
	old, formatter := sentence[1:3], string(sentence[3:addressEnd])
	isDSC := old[0] != 'P' && (formatter == "DSC" || formatter == "DSE") // P starts a maker's own sentence
	// The mark of an unconfirmed cancel must stay, or the next program would believe the cancel.
	if !isDSC || string(old) == talker || string(old) == n2k.UnconfirmedTalker {
		return
	}
	if star := bytes.LastIndexByte(sentence, '*'); star >= 0 {
		digits := sentence[star+1:]
		var sum [1]byte
		if len(digits) != 2 {
			return
		}
		if _, err := hex.Decode(sum[:], digits); err != nil {
			return
		}
		adjusted := sum[0] ^ old[0] ^ old[1] ^ talker[0] ^ talker[1]
		const upperHex = "0123456789ABCDEF"
		digits[0], digits[1] = upperHex[adjusted>>4], upperHex[adjusted&15]
	}
	copy(old, talker)
}
