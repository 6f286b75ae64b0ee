// Package audio hears digital selective calls in a receiver's audio, live or in a WAV file.
// Each call becomes the DSC and DSE sentences that a radio would print, so nothing after it deals with sound.
package audio

import (
	"strconv"
	"time"

	"github.com/shorewatch/shorewatch/ingest/audio/internal/symbols"
	"github.com/shorewatch/shorewatch/ingest/dsc"
	"github.com/shorewatch/shorewatch/ingest/nmea"
)

// appendLines appends a call's sentences, each after a TAG block with what a sentence has no field for.
// The time may be zero.
func appendLines(dst []byte, call *symbols.Call, at time.Time) []byte {
	reception := dsc.Reception{FromAudio: true, Repaired: call.Repaired, To: address(call.Addressee())}
	if call.IsToArea() {
		reception.From = address(call.Sender())
	}
	tags := []byte(`\t:` + reception.TagText())
	if !at.IsZero() {
		tags = strconv.AppendInt(append(tags, ",c:"...), at.UnixMilli(), 10)
	}
	tags = append(nmea.AppendChecksum(tags, 0), '\\')
	for _, sentence := range call.Sentences() {
		dst = append(append(dst, tags...), sentence...)
		dst = append(dst, '\r', '\n')
	}
	return dst
}

// address reads an identity's ten digits, of which the last is not part of the MMSI.
func address(digits string) dsc.Address {
	number, err := strconv.ParseUint(digits, 10, 64)
	return dsc.Address{MMSI: uint32(number / 10), Known: err == nil}
}
