// Package nmea sends the original sentences to chart plotters and other programs that read NMEA, over TCP or UDP.
package nmea

import (
	"bytes"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	sentences "github.com/shorewatch/shorewatch/ingest/nmea"
)

// Sentences older than these are dropped after an outage, because most plotters would
// take them for news. The open distresses are replayed instead.
const (
	MaxAge       = time.Minute
	MaxSignalAge = 10 * time.Minute
)

// Format says how sentences are written.
type Format struct {
	// Tags puts a TAG block with station and time before each sentence.
	Tags bool
	// NoDSC keeps DSC sentences out of the replay.
	NoDSC bool
	// DSCTalker, if it has two letters, replaces the talker of DSC and DSE sentences.
	DSCTalker string
	// Replay gives the latest sentences of each open distress that is not cancelled.
	Replay func() []alert.Moment
}

// Encode implements [sink.MessageDestination].
func (f Format) Encode(dst []byte, m *alert.Message) []byte {
	for sentence := range bytes.SplitSeq(m.Unsent(), []byte("\n")) {
		dst = f.appendLine(dst, sentence, m.Station, m.Time, m.TagText())
	}
	return dst
}

func (f Format) appendLine(dst, sentence []byte, station string, at time.Time, tagText string) []byte {
	if f.Tags {
		dst = sentences.AppendTagBlockWithText(dst, station, at.Unix(), tagText)
	}
	start := len(dst)
	dst = append(dst, sentence...)
	if len(f.DSCTalker) == 2 {
		setDSCTalker(dst[start:], f.DSCTalker)
	}
	return append(dst, '\r', '\n')
}

// replay gives what a plotter that has just connected must know.
func (f Format) replay() (text []byte) {
	for _, moment := range f.Replay() {
		for _, sentence := range moment.NMEA {
			if f.NoDSC && isDSC([]byte(sentence)) {
				continue
			}
			text = f.appendLine(text, []byte(sentence), moment.Station, moment.Time, "")
		}
	}
	return text
}
