package nmea

import (
	"bytes"
	"encoding/hex"

	"github.com/shorewatch/shorewatch/ingest/n2k"
)

// isDSC reports whether a sentence is a DSC call or its expansion.
func isDSC(sentence []byte) bool {
	const addressEnd = len("$CDDSC")
	if len(sentence) < addressEnd || sentence[1] == 'P' { // P starts a maker's own sentence
		return false
	}
	formatter := string(sentence[3:addressEnd])
	return formatter == "DSC" || formatter == "DSE"
}

// setDSCTalker gives a DSC or DSE sentence another talker, in place. It leaves any other sentence as it is.
//
// The checksum is adjusted by the change and not worked out afresh, so a wrong one stays wrong.
func setDSCTalker(sentence []byte, talker string) {
	if !isDSC(sentence) {
		return
	}
	old := sentence[1:3]
	// The mark of an unconfirmed cancel must stay, or the next program would believe the cancel.
	if string(old) == talker || string(old) == n2k.UnconfirmedTalker {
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
