// Package n2k reads the lines that NMEA 2000 gateways print, and turns the AIS,
// DSC and man-overboard messages among them into the NMEA 0183 sentences that
// say the same. It does no I/O, reads no clock and allocates nothing for a message.
//
// The layouts are those that the canboat project worked out from real
// equipment. The NMEA 2000 standard itself was not consulted.
package n2k

import (
	"time"

	"github.com/shorewatch/shorewatch/ingest/nmea"
	"github.com/shorewatch/shorewatch/internal/base/linetime"
)

// Outcome is what became of a gateway's line.
type Outcome uint8

// The outcomes.
const (
	Translated  Outcome = iota
	Other               // a message that is not read, or the gateway's own status
	BadChecksum         // of a form that has one
	Malformed
	TooShort // a message that ends before it says anything useful
	Dropped  // a frame of a fast packet that never became whole
)

// Result tells what became of one or more lines. It is valid only during the call that hands it over.
type Result struct {
	Outcome Outcome
	// Lines is how many lines this accounts for. Each line is accounted for once.
	Lines int
	// Sentences holds a translated message, each sentence ending in LF.
	// They have no checksum if the gateway's own checksum failed.
	Sentences []byte
	// Time is the line's own time, or zero.
	Time    time.Time
	Station string
	// MotherShip is one that the message names and its sentence has no room for, or 0.
	MotherShip uint32
}

// Gateway reads one sender's lines. Its methods take the arrival time, which is zero for a log.
type Gateway struct {
	report  func(Result)
	line    record
	lines   uint64    // read so far
	waiting []*packet // unfinished fast packets, oldest first
	spare   []*packet
	out     writer
}

// NewGateway gives a gateway that calls report with each result, in order.
func NewGateway(report func(Result)) *Gateway { return &Gateway{report: report} }

// Line takes a line that holds no NMEA 0183 sentence, and reports whether it is a gateway's.
func (g *Gateway) Line(line []byte, station string, now time.Time) bool {
	var times linetime.Reader
	return g.DatedLine(line, station, now, times.Find)
}

// DatedLine is [Gateway.Line] for a caller that knows best how to find the time in what stands before the message.
func (g *Gateway) DatedLine(line []byte, station string, now time.Time, findTime func(prefix []byte) time.Time) bool {
	if !g.line.parseLine(line) {
		return false
	}
	g.line.time = findTime(line[:g.line.prefixLength])
	g.take(station, now)
	return true
}

// Heard tells of the last line or sentence whether it came from the bus, or was the gateway's own chatter. A damaged one is neither.
func (g *Gateway) Heard() (bus, chatter bool) {
	return !g.line.chatter && !g.line.damaged, g.line.chatter
}

// Sentence takes a sentence for which [IsSentence] holds.
func (g *Gateway) Sentence(sentence *nmea.Sentence, station string, now time.Time) {
	g.line.parseSentence(sentence)
	g.take(station, now)
}

func (g *Gateway) take(station string, now time.Time) {
	line := &g.line
	line.station = station
	g.lines++
	g.expire(now, line.time)
	switch {
	case line.damaged && (line.malformed || !isRead(line.pgn)):
		g.count(BadChecksum, 1)
	case line.malformed:
		g.count(Malformed, 1)
	case !isRead(line.pgn):
		g.count(Other, 1)
	case line.isFrame:
		g.join(line, now)
	case !g.translate(&line.header, line.data(), 1):
		g.count(TooShort, 1)
	}
	g.salvageStalled(now, line.time)
}

func (g *Gateway) count(outcome Outcome, lines int) {
	if lines > 0 {
		g.report(Result{Outcome: outcome, Lines: lines})
	}
}

// The parameter group numbers (PGNs) that are read. All are sent as fast packets.
const (
	pgnManOverboard  = 127233
	pgnClassA        = 129038
	pgnClassB        = 129039
	pgnAid           = 129041
	pgnVoyage        = 129794
	pgnAircraft      = 129798
	pgnAddressedText = 129801
	pgnBroadcastText = 129802
	pgnCall          = 129808
	pgnStaticA       = 129809
	pgnStaticB       = 129810
)

// translatorFor gives the function that writes a message's sentences, or nil.
// The function writes nothing if too little of the message is there.
func translatorFor(pgn uint32) func(*writer, message) {
	switch pgn {
	case pgnManOverboard:
		return (*writer).manOverboard
	case pgnClassA:
		return (*writer).classAPosition
	case pgnClassB:
		return (*writer).classBPosition
	case pgnAid:
		return (*writer).aidToNavigation
	case pgnVoyage:
		return (*writer).voyage
	case pgnAircraft:
		return (*writer).aircraftPosition
	case pgnAddressedText:
		return (*writer).addressedText
	case pgnBroadcastText:
		return (*writer).broadcastText
	case pgnCall:
		return (*writer).call
	case pgnStaticA:
		return (*writer).staticPartA
	case pgnStaticB:
		return (*writer).staticPartB
	}
	return nil
}

func isRead(pgn uint32) bool { return translatorFor(pgn) != nil }

// translate reports a message's sentences, or gives false if it has none.
func (g *Gateway) translate(from *header, data message, lines int) bool {
	g.out.reset(from)
	translatorFor(from.pgn)(&g.out, data)
	if len(g.out.text) == 0 {
		return false
	}
	g.report(Result{
		Outcome: Translated, Lines: lines, Sentences: g.out.text, Time: from.time, Station: from.station, MotherShip: g.out.motherShip,
	})
	return true
}
