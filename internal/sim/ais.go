// Package sim encodes AIS and DSC sentences, for the demo, drills, tests and benchmarks.
// It shares no table with the decoders, so each checks the other.
package sim

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/ingest/nmea"
	"github.com/shorewatch/shorewatch/internal/base/geo"
)

// The navigational statuses that beacons use.
const (
	StatusActive = 14
	StatusTest   = 15
)

// Bits is an AIS message under construction.
type Bits []bool

// Header begins a message.
func Header(messageType int, mmsi uint32) Bits {
	return Bits{}.Add(6, messageType).Add(2, 0).Add(30, int(mmsi))
}

// Add appends a number, in two's complement if it is negative.
func (b Bits) Add(width, value int) Bits {
	for bit := width - 1; bit >= 0; bit-- {
		b = append(b, int64(value)>>bit&1 == 1)
	}
	return b
}

// Text appends chars six-bit characters, filled up with @.
func (b Bits) Text(chars int, text string) Bits {
	for _, c := range []byte(text + strings.Repeat("@", chars))[:chars] {
		b = b.Add(6, int(c&63))
	}
	return b
}

// Place appends a longitude and a latitude. Nil is "not available".
func (b Bits) Place(at *geo.Point) Bits {
	if at == nil {
		at = &geo.Point{Lat: 91, Lon: 181}
	}
	return b.Add(28, int(math.Round(at.Lon*600_000))).Add(27, int(math.Round(at.Lat*600_000)))
}

// Fragments gives the message's sentences, each with its line end.
func (b Bits) Fragments(sequence int) []string {
	const perSentence = 60
	fill := (6 - len(b)%6) % 6
	padded := b[:len(b):len(b)].Add(fill, 0)
	var payload []byte
	for ; len(padded) > 0; padded = padded[6:] {
		value := byte(0)
		for _, bit := range padded[:6] {
			value <<= 1
			if bit {
				value++
			}
		}
		payload = append(payload, "0123456789:;<=>?@ABCDEFGHIJKLMNOPQRSTUVW`abcdefghijklmnopqrstuvw"[value])
	}
	count := (len(payload) + perSentence - 1) / perSentence
	if count == 1 {
		return []string{Sentence(fmt.Sprintf("!AIVDM,1,1,,A,%s,%d", payload, fill))}
	}
	sentences := make([]string, count)
	for i := range count {
		part, partFill := payload[i*perSentence:], fill
		if i < count-1 {
			part, partFill = part[:perSentence], 0
		}
		sentences[i] = Sentence(fmt.Sprintf("!AIVDM,%d,%d,%d,A,%s,%d", count, i+1, sequence%10, part, partFill))
	}
	return sentences
}

// String gives the message's sentences as one text.
func (b Bits) String() string { return strings.Join(b.Fragments(1), "") }

// Sentence adds the checksum and the line end.
func Sentence(text string) string { return string(nmea.AppendChecksum([]byte(text), 0)) + "\r\n" }

// Tag gives a TAG block to put before a sentence.
func Tag(station string, at time.Time) string {
	return string(nmea.AppendTagBlock(nil, station, at.Unix()))
}

// Report is a class A position report.
type Report struct {
	MMSI          uint32
	Status        int
	At            *geo.Point
	Speed, Course float64
	Second        int
}

func (r Report) String() string {
	return Header(1, r.MMSI).
		Add(4, r.Status).
		Add(8, -128). // no rate of turn
		Add(10, int(math.Round(r.Speed*10))).
		Add(1, 0). // low accuracy
		Place(r.At).
		Add(12, int(math.Round(r.Course*10))).
		Add(9, 511). // no heading
		Add(6, r.Second).
		Add(25, 0). // flags and radio state
		String()
}

// Beacon gives an active beacon's position report.
func Beacon(mmsi uint32, at *geo.Point) string {
	return Report{MMSI: mmsi, Status: StatusActive, At: at}.String()
}

// SafetyText gives a type 14 message.
func SafetyText(mmsi uint32, text string) string {
	return Header(14, mmsi).Add(2, 0).Text(len(text), text).String()
}

// Voyage gives the type 5 message of a cargo ship.
func Voyage(mmsi uint32, name, callsign string) Bits { return VoyageOfType(mmsi, name, callsign, 70) }

// VoyageOfType gives the type 5 message of any type of ship.
func VoyageOfType(mmsi uint32, name, callsign string, shipType int) Bits {
	return Header(5, mmsi).
		Add(32, 0). // AIS version and IMO number
		Text(7, callsign).
		Text(20, name).
		Add(8, shipType).
		Add(9, 60).Add(9, 20).Add(6, 6).Add(6, 6). // metres to bow, stern, port and starboard
		Add(4, 1).                                 // GPS
		Add(9, 0).Add(5, 24).Add(6, 60).           // no time of arrival
		Add(8, 45).                                // draught, in tenths of a metre
		Text(20, "").                              // destination
		Add(2, 0)
}

// Burst gives the eight messages that a beacon sends in a minute with a text.
func Burst(mmsi uint32, status int, text string, at *geo.Point) []string {
	report, note := Report{MMSI: mmsi, Status: status, At: at}.String(), SafetyText(mmsi, text)
	return []string{report, report, report, report, note, note, report, report}
}

// BaseStation gives a type 4 message, with no time.
func BaseStation(mmsi uint32, at *geo.Point) string {
	return Header(4, mmsi).
		Add(23, 0).Add(5, 24).Add(6, 60).Add(6, 60). // no date, hour, minute or second
		Add(1, 1).                                   // high accuracy
		Place(at).
		Add(4, 7). // surveyed
		Add(30, 0).
		String()
}
