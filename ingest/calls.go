package ingest

import (
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/ingest/dsc"
	"github.com/shorewatch/shorewatch/ingest/nmea"
)

const (
	expansionWindow = 10 * time.Second
	maxRecentCalls  = 16  // stations, for each sender
	maxCallBytes    = 512 // of a DSC and its DSEs, kept for the next DSE
)

// recentCall is a station's last DSC, kept for its DSE.
type recentCall struct {
	call      dsc.Call
	origin    origin
	arrived   time.Time
	sentences []byte
	callBytes int // the DSC's share of sentences
}

func (s *Stream) decodeCall(sentence *nmea.Sentence) {
	d := s.decoder
	var fields [dsc.Fields][]byte
	sentence.Fields(fields[:])
	call := dsc.Parse(fields)
	call.ReadTagText(sentence.AudioText)
	from := s.originOf(&sentence.Wrapper)
	from.warnings |= warnIf(!sentence.Sound, BadChecksum) | warnIf(call.BadPosition, BadPosition)

	kept := s.makeRoomForCall(from.station)
	demodulatedDistress := call.Reception.FromAudio && call.Category == "distress"
	if !sentence.Sound && !call.Kind.HasCasualty() && !demodulatedDistress {
		d.count(WrongChecksum)
		return
	}
	kept = append(kept, sentence.Text[:min(len(sentence.Text), maxCallBytes)]...)
	s.calls = append(s.calls, recentCall{call: call, origin: from, arrived: d.now, sentences: kept, callBytes: len(kept)})
	d.emitCall(&s.calls[len(s.calls)-1].call, from, sentence.Text)
}

// makeRoomForCall forgets the station's last call, or else the oldest call if the list is full.
// It gives the forgotten call's buffer for reuse.
func (s *Stream) makeRoomForCall(station string) (buffer []byte) {
	at := slices.IndexFunc(s.calls, func(c recentCall) bool { return c.origin.station == station })
	if at < 0 {
		if len(s.calls) < maxRecentCalls {
			return nil
		}
		at = 0
	}
	buffer = s.calls[at].sentences[:0]
	s.calls = slices.Delete(s.calls, at, at+1)
	return buffer
}

func (s *Stream) decodeExpansion(sentence *nmea.Sentence) {
	d := s.decoder
	var fields [dsc.ExpansionFields][]byte
	sentence.Fields(fields[:])
	from := s.originOf(&sentence.Wrapper)
	last := s.lastCall(from)
	if last == nil || len(sentence.Text) > maxCallBytes || !last.call.Expand(fields) {
		d.count(UnmatchedDSE)
		return
	}
	startsExpansion := digit(fields[1]) <= 1 // the sentence's number
	if startsExpansion || len(last.sentences) > maxCallBytes {
		last.sentences = last.sentences[:last.callBytes]
	}
	last.sentences = append(append(last.sentences, '\n'), sentence.Text...)
	from.fillFrom(last.origin)
	d.emitCall(&last.call, from, last.sentences)
}

// lastCall gives the call that a DSE from this origin could expand.
func (s *Stream) lastCall(from origin) *recentCall {
	for i := len(s.calls) - 1; i >= 0; i-- {
		if last := &s.calls[i]; last.origin.mayShareStation(from) {
			apart, timed := last.origin.apart(from)
			if !timed {
				apart = s.decoder.now.Sub(last.arrived)
			}
			if apart > expansionWindow {
				return nil
			}
			return last
		}
	}
	return nil
}

func (d *Decoder) emitCall(call *dsc.Call, from origin, sentences []byte) {
	d.count(Decoded)
	d.message.DSC = call
	d.message.Channel = 0
	d.message.Own = false
	d.emit(from, sentences)
}

// TagText gives the text that a TAG block needs to pass on what the message's sentences cannot say. It is usually empty.
func (m *Message) TagText() string {
	if m.DSC == nil {
		return ""
	}
	return m.DSC.Reception.TagText()
}
