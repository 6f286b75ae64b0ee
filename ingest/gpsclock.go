package ingest

import (
	"time"

	"github.com/shorewatch/shorewatch/ingest/nmea"
	"github.com/shorewatch/shorewatch/internal/base/linetime"
)

// gpsClockSentences is how long a GPS time stays good. A GPS that has stopped must not date the rest of a log.
const gpsClockSentences = 1000

// gpsClock dates the messages of a log that has no other time, from its RMC and ZDA sentences.
type gpsClock struct {
	running bool
	time    time.Time
	expires uint64 // in the input's count of sound sentences
	// lostFix is set while RMC says void. ZDA has no such field, and may then give a GPS's default date.
	lostFix bool
	buffer  [32]byte // for a date and time in ISO 8601
}

// readGPSTime takes the time from an RMC or a ZDA in a log. A live input uses the time of arrival instead.
func (d *Decoder) readGPSTime(sentence *nmea.Sentence, formatter [3]byte) {
	switch {
	case !d.now.IsZero():
	case string(formatter[:]) == "RMC":
		d.gps.readRMC(sentence, d.sound)
	case string(formatter[:]) == "ZDA":
		d.gps.readZDA(sentence, d.sound)
	}
}

func (g *gpsClock) readRMC(sentence *nmea.Sentence, sentenceCount uint64) {
	var fields [9][]byte
	sentence.Fields(fields[:])
	clock, status, date := fields[0], fields[1], fields[8]
	g.lostFix = string(status) != "A"
	if len(date) == len("ddmmyy") {
		g.set(clock, date[:2], date[2:4], date[4:], sentenceCount)
	}
}

func (g *gpsClock) readZDA(sentence *nmea.Sentence, sentenceCount uint64) {
	var fields [4][]byte
	sentence.Fields(fields[:])
	g.set(fields[0], fields[1], fields[2], fields[3], sentenceCount)
}

func (g *gpsClock) set(clock, day, month, year []byte, sentenceCount uint64) {
	// Two-digit years from 80 are the start of GPS time, which a GPS gives until it knows better.
	isDefaultDate := len(year) == 2 && year[0] >= '8'
	if g.lostFix || isDefaultDate || len(day) > 2 || len(month) > 2 || len(year) > 4 {
		return
	}
	text := g.buffer[:0]
	if len(year) == 2 {
		text = append(text, "20"...)
	}
	text = append(append(text, year...), '-')
	text = append(append(text, month...), '-')
	text = append(append(text, day...), 'T')
	text = append(text, clock[:min(len(clock), len("hhmmss.123456789"))]...)
	if at := new(linetime.Reader).Labelled(text); !at.IsZero() {
		g.running = true
		g.time = at
		g.expires = sentenceCount + gpsClockSentences
	}
}

// date gives a message's time. A message with a time of its own stops the GPS clock, since the log's own times are better.
func (g *gpsClock) date(own time.Time, sentenceCount uint64) time.Time {
	if !own.IsZero() || sentenceCount > g.expires {
		g.running = false
		return own
	}
	return g.time
}
