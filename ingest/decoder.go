package ingest

import (
	"bytes"
	"time"
	"unicode"

	"github.com/shorewatch/shorewatch/ingest/n2k"
	"github.com/shorewatch/shorewatch/ingest/nmea"
	"github.com/shorewatch/shorewatch/internal/base/linetime"
	"github.com/shorewatch/shorewatch/internal/base/plaintext"
)

const (
	maxStationNames = 4096
	// stallAfter is how long a line may wait for its end before it is read as it stands.
	stallAfter = 2 * time.Second
)

// Decoder turns one input's bytes into messages. One goroutine uses it and its streams.
type Decoder struct {
	input  string
	counts *Counts
	handle func(*Message)

	now          time.Time
	sound        uint64 // sentences with a right checksum, but for a gateway's status
	message      Message
	fragments    fragments
	stations     map[string]string
	gps          gpsClock
	translations *translations // nil until a gateway is heard
	// chattered is set when a gateway speaks for itself, and offBus if it last said that it is not on a bus.
	chattered, offBus bool
	// misread is set when something in the present line was not understood.
	misread bool
}

// NewDecoder gives a decoder that calls handle for each message, in order.
func NewDecoder(input string, counts *Counts, handle func(*Message)) *Decoder {
	return &Decoder{input: input, counts: counts, handle: handle, fragments: fragments{counts: counts}, stations: map[string]string{}}
}

// Stream is one sender's bytes. Nothing joins across streams.
// Its methods take the arrival time, which is zero for a log.
type Stream struct {
	// Station, if set, is each message's station, whatever its wrapper says.
	Station string
	// NotUnderstood, if set, is shown each line that was rejected for its own fault. An overlong line is shown as nil.
	NotUnderstood func(line []byte)

	decoder   *Decoder
	framer    nmea.Framer
	scanner   nmea.Scanner
	calls     []recentCall
	gateway   *n2k.Gateway // nil until a line needs it
	lastWrite time.Time
	stalled   bool
}

// NewStream begins another sender.
func (d *Decoder) NewStream() *Stream { return &Stream{decoder: d} }

// Times gives the reader of the stream's times, for its settings and its doubts.
func (s *Stream) Times() *linetime.Reader { return &s.scanner.Times }

func (s *Stream) arrive(now time.Time) {
	s.decoder.now = now
	s.scanner.Times.Arrived = now
	s.lastWrite = now
	s.stalled = false
}

// Write takes bytes from a port, a connection or a log.
func (s *Stream) Write(data []byte, now time.Time) {
	s.arrive(now)
	s.framer.Write(data, (*lines)(s))
}

// Datagram takes a datagram, whose last sentence needs no line end.
func (s *Stream) Datagram(data []byte, now time.Time) {
	if len(s.framer.Held()) > 0 {
		s.endGatewayLineBefore(data, now)
	}
	s.arrive(now)
	s.framer.Datagram(data, (*lines)(s))
	if len(s.framer.Held()) > 0 {
		s.endCompleteGatewayLine()
	}
}

// Recall takes a DSC that was handed over before, so that its DSE can follow. It gives no message.
func (s *Stream) Recall(call []byte, now time.Time) {
	d := s.decoder
	handle, counts := d.handle, d.counts
	d.handle, d.counts = func(*Message) {}, new(Counts)
	s.Datagram(call, now)
	d.handle, d.counts = handle, counts
}

// Tick reads a line whose end is overdue, so that a lost line end cannot
// hold back a distress from a radio that will be quiet for days.
func (s *Stream) Tick(now time.Time) {
	if !s.stalled && now.Sub(s.lastWrite) >= stallAfter {
		s.decoder.now = now
		s.framer.TakeComplete((*lines)(s))
		s.endCompleteGatewayLine()
		s.stalled = true
		// The cut line stays held as well: on a poor link the rest may still come.
		if held := s.framer.Held(); mayHoldAlert(held) {
			(*lines)(s).Line(held)
		}
	}
	if s.gateway != nil {
		s.decoder.now = now
		s.gateway.Tick(now)
	}
}

// mayHoldAlert reports whether a line is worth reading before its end has come.
func mayHoldAlert(line []byte) bool {
	fromGateway, _ := n2k.Inspect(line)
	return fromGateway || bytes.Contains(line, []byte("DSC,")) || bytes.Contains(line, []byte("MOB,"))
}

// endLine takes the unfinished line, unless [Stream.Tick] has read it already.
func (s *Stream) endLine() {
	if s.stalled && mayHoldAlert(s.framer.Held()) {
		s.framer = nmea.Framer{}
		return
	}
	s.framer.Flush((*lines)(s))
}

// Close takes the unfinished line, and counts the stream's unfinished messages as dropped.
func (s *Stream) Close() {
	s.endLine()
	if s.gateway != nil {
		s.gateway.Close()
	}
	s.decoder.fragments.dropWhere(func(p *partial) bool { return p.stream == s })
}

// lines is a Stream as the framer sees it.
type lines Stream

func (l *lines) Overlong() {
	l.decoder.count(LineTooLong)
	if l.NotUnderstood != nil {
		l.NotUnderstood(nil)
	}
}

func (l *lines) Line(line []byte) {
	s := (*Stream)(l)
	if len(line) == 0 || (line[0] != '!' && isBlankOrComment(line)) {
		s.decoder.count(Skipped)
		return
	}
	s.decoder.misread = false
	s.decodeLine(line)
	if s.decoder.misread && s.NotUnderstood != nil {
		s.NotUnderstood(line)
	}
}

func (s *Stream) decodeLine(line []byte) {
	// candump -a ends a line with its bytes as quoted text, in which a ! or $ starts no sentence.
	if line[len(line)-1] == '\'' && s.decodeBareLine(line, origin{station: s.Station}) {
		return
	}
	found := false
	s.scanner.Start(line)
	for s.scanner.Scan() {
		found = true
		s.decode(&s.scanner.Sentence)
	}
	switch {
	case found:
	case s.scanner.Tagged():
		// A TAG block with no sentence is for the next line, unless a gateway's line follows it.
		if isGateways, _ := n2k.Inspect(line); isGateways {
			s.decodeBareLine(line, s.originOf(s.scanner.TakeTags()))
		}
	case !s.decodeBareLine(line, origin{station: s.Station}):
		s.decoder.count(Unframed)
	}
}

func isBlankOrComment(line []byte) bool {
	// Noise on a serial line can start with # too, so only text makes a comment.
	text := bytes.TrimSpace(line)
	return len(text) == 0 || (text[0] == '#' && !hasNoiseBeforeSentence(text))
}

func hasNoiseBeforeSentence(line []byte) bool {
	start := bytes.IndexAny(line, "!$")
	return start > 0 && bytes.ContainsFunc(line[:start], func(r rune) bool {
		return r == unicode.ReplacementChar || (r < ' ' && r != '\t')
	})
}

func (s *Stream) decode(sentence *nmea.Sentence) {
	d := s.decoder
	if sentence.Sound && !n2k.IsStatus(sentence.Text) {
		d.sound++
	}
	switch formatter := sentence.Formatter(); {
	case string(formatter[:]) == "DSC":
		s.decodeCall(sentence)
	case sentence.Sound && (string(formatter[:]) == "VDM" || string(formatter[:]) == "VDO"):
		s.decodeAIS(sentence, formatter[2] == 'O')
	case string(formatter[:]) == "MOB":
		s.decodeOverboard(sentence)
	case n2k.IsSentence(sentence.Text):
		s.decodeGatewaySentence(sentence)
	case !sentence.Sound:
		d.count(WrongChecksum)
	case string(formatter[:]) == "DSE":
		s.decodeExpansion(sentence)
	default:
		d.count(OtherSentence)
		d.readGPSTime(sentence, formatter)
	}
}

func (d *Decoder) count(r Result) {
	d.counts[r].Add(1)
	if r.isMisreading() {
		d.misread = true
	}
}

// origin is a sentence's wrapper in a form that can be kept.
type origin struct {
	time     time.Time
	station  string
	warnings Warnings
}

func (s *Stream) originOf(w *nmea.Wrapper) origin {
	o := origin{time: w.Time, station: s.Station, warnings: warnIf(w.BadTagChecksum, BadTagChecksum)}
	if len(w.Station) > 0 && o.station == "" {
		o.station = s.decoder.stationName(w.Station)
	}
	return o
}

// fillFrom takes what o lacks from another sentence of the same message.
func (o *origin) fillFrom(other origin) {
	if o.time.IsZero() {
		o.time = other.time
	}
	if o.station == "" {
		o.station = other.station
	}
	o.warnings |= other.warnings
}

func (o *origin) mayShareStation(other origin) bool {
	return o.station == other.station || o.station == "" || other.station == ""
}

// apart gives how far two lines' own times differ, if both have one.
func (o *origin) apart(other origin) (time.Duration, bool) {
	return o.time.Sub(other.time).Abs(), !o.time.IsZero() && !other.time.IsZero()
}

// stationName gives printable text, and allocates only for a name not seen lately.
func (d *Decoder) stationName(raw []byte) string {
	name, known := d.stations[string(raw)]
	if !known {
		if len(d.stations) == maxStationNames {
			clear(d.stations)
		}
		name = plaintext.Printable(string(raw))
		d.stations[string(raw)] = name
	}
	return name
}

// emit completes d.message and hands it over. The caller has set its AIS or DSC fields.
func (d *Decoder) emit(from origin, sentences []byte) {
	m := &d.message
	m.Time = from.time
	m.Arrived = d.now
	m.Input = d.input
	m.Station = from.station
	m.NMEA = sentences
	m.Warnings = from.warnings
	if d.gps.running {
		m.Time = d.gps.date(m.Time, d.sound)
	} else if m.Time.IsZero() {
		m.Time = d.now
	}
	d.handle(m)
}
