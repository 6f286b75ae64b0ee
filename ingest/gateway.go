package ingest

import (
	"bytes"
	"time"

	"github.com/shorewatch/shorewatch/ingest/n2k"
	"github.com/shorewatch/shorewatch/ingest/nmea"
)

// gatewayResults gives the result under which each of a gateway's outcomes is counted.
var gatewayResults = [...]Result{
	n2k.Translated:  Decoded,
	n2k.Other:       OtherSentence,
	n2k.BadChecksum: WrongChecksum,
	n2k.Malformed:   Malformed,
	n2k.TooShort:    TooShort,
	n2k.Dropped:     FragmentDropped,
}

func (s *Stream) openGateway() *n2k.Gateway {
	if s.gateway == nil {
		s.gateway = n2k.NewGateway(s.decoder.takeGatewayResult)
	}
	return s.gateway
}

// decodeBareLine takes a line without a sentence, and reports whether it is from an NMEA 2000 gateway.
func (s *Stream) decodeBareLine(line []byte, from origin) bool {
	findTime := func(prefix []byte) time.Time {
		if !from.time.IsZero() {
			return from.time
		}
		return s.Times().Find(prefix)
	}
	if !s.openGateway().DatedLine(line, from.station, s.decoder.now, findTime) {
		return false
	}
	s.noteGatewayLine(false)
	return true
}

func (s *Stream) decodeGatewaySentence(sentence *nmea.Sentence) {
	s.openGateway().Sentence(sentence, s.originOf(&sentence.Wrapper).station, s.decoder.now)
	if !sentence.Sound || n2k.IsStatus(sentence.Text) { // any other is counted already
		s.noteGatewayLine(isOffBusStatus(sentence.Text))
	}
}

// noteGatewayLine counts a line without a checksum as a sign of life, if it came from the bus.
func (s *Stream) noteGatewayLine(offBus bool) {
	d := s.decoder
	if bus, chatter := s.gateway.Heard(); bus {
		d.sound++
	} else if chatter {
		d.chattered, d.offBus = true, offBus
	}
}

// isOffBusStatus knows the status with no figures, which an iKonvert gives while it is not on a bus.
func isOffBusStatus(text []byte) bool {
	text, _, _ = bytes.Cut(text, []byte("*"))
	return string(bytes.TrimRight(text, ",")) == "$PDGY,000000"
}

// endCompleteGatewayLine takes the held line if it has all its data. Most
// gateway lines have no checksum, by which the framer would know their end.
func (s *Stream) endCompleteGatewayLine() {
	if _, complete := n2k.Inspect(s.framer.Held()); complete {
		s.endLine()
	}
}

// endGatewayLineBefore takes a held gateway line if the next datagram starts another.
func (s *Stream) endGatewayLineBefore(datagram []byte, now time.Time) {
	if end := bytes.IndexAny(datagram, "\r\n"); end >= 0 {
		datagram = datagram[:end]
	}
	heldIsGateways, _ := n2k.Inspect(s.framer.Held())
	nextIsGateways, _ := n2k.Inspect(datagram)
	// A sentence shows its own start, so the rest of one may come before it.
	isSentence := bytes.ContainsAny(datagram, "!$")
	if heldIsGateways && nextIsGateways && (!isSentence || n2k.IsSentence(datagram)) {
		s.decoder.now = now
		s.endLine()
	}
}

// translations decodes the sentences that are made of NMEA 2000 messages. It has
// a decoder of its own, so that they neither count twice nor join the sender's real sentences.
type translations struct {
	stream *Stream
	counts Counts
	// last is the last message of the translation in hand: of a DSC and its DSE, the one that has both.
	// What it borrows stays as it is until the next translation.
	last  Message
	found bool
}

func newTranslations() *translations {
	t := new(translations)
	t.stream = NewDecoder("", &t.counts, func(m *Message) { t.last, t.found = *m, true }).NewStream()
	return t
}

func (d *Decoder) takeGatewayResult(result n2k.Result) {
	if result.Outcome != n2k.Translated {
		d.misread = d.misread || gatewayResults[result.Outcome].isMisreading()
		d.counts[gatewayResults[result.Outcome]].Add(uint64(result.Lines))
		return
	}
	if d.translations == nil {
		d.translations = newTranslations()
	}
	t := d.translations
	t.found = false
	t.stream.Write(result.Sentences, time.Time{})
	if !t.found { // only distress traffic survives a failed checksum
		d.misread = true
		d.counts[WrongChecksum].Add(uint64(result.Lines))
		return
	}
	d.counts[Decoded].Add(uint64(result.Lines))
	d.message = t.last
	d.message.allNew, d.message.MotherShip = true, result.MotherShip
	d.emit(origin{time: result.Time, station: result.Station, warnings: t.last.Warnings}, t.last.NMEA)
	d.message.MOB = nil
	d.message.allNew = false
	d.message.MotherShip = 0
}
