package ingest

import (
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/ingest/nmea"
)

const (
	maxPartials     = 256  // for each input
	maxPartialBytes = 2048 // of sentences in one message
	partialLifetime = 30 * time.Second
	// A log may have no times, so a message also expires after this many other sentences.
	partialSentences = 5000
)

type fragment struct {
	vdm
	origin  origin
	payload []byte
}

// partial is a message that waits for its next fragment.
type partial struct {
	fragment  // the latest envelope, and the payload so far
	stream    *Stream
	group     uint64
	talker    [2]byte
	sentences []byte
	arrived   time.Time
	startedAt uint64 // Decoder.sound at the first fragment
}

// fragments holds an input's partial messages, oldest first.
type fragments struct {
	counts  *Counts
	waiting []*partial
	spare   []*partial
}

// add takes a fragment, and gives the whole message if it was the last.
// The result is valid until the next call.
func (f *fragments) add(s *Stream, sentence *nmea.Sentence, next fragment) *partial {
	f.expire(s.decoder)
	talker := [2]byte(sentence.Text[1:3])
	if next.number == 1 {
		f.begin(s, sentence, &next, talker)
		return nil
	}

	best, bestFit := -1, 1
	for i, p := range f.waiting {
		if p.stream != s {
			continue
		}
		if fit := p.fit(&next, sentence.Group, talker); fit >= bestFit {
			best, bestFit = i, fit
		}
	}
	if best < 0 || len(f.waiting[best].sentences)+len(sentence.Text) > maxPartialBytes {
		f.counts[FragmentDropped].Add(1)
		return nil
	}
	p := f.waiting[best]
	p.number = next.number
	p.payload = append(p.payload, next.payload...)
	p.sentences = append(append(p.sentences, '\n'), sentence.Text...)
	p.origin.fillFrom(next.origin)
	if p.number < p.count {
		return nil
	}
	f.release(best)
	return p
}

// begin starts a message with its first fragment.
func (f *fragments) begin(s *Stream, sentence *nmea.Sentence, first *fragment, talker [2]byte) {
	// A sender that reuses a sequence id has given up the earlier message.
	f.dropWhere(func(p *partial) bool {
		return p.stream == s && p.sameEnvelope(first.vdm) && p.talker == talker &&
			p.group == sentence.Group && p.origin.station == first.origin.station
	})
	if len(f.waiting) == maxPartials {
		f.drop(0)
	}
	p := f.take()
	*p = partial{
		fragment:  fragment{vdm: first.vdm, origin: first.origin, payload: append(p.payload[:0], first.payload...)},
		stream:    s,
		group:     sentence.Group,
		talker:    talker,
		sentences: append(p.sentences[:0], sentence.Text...),
		arrived:   s.decoder.now,
		startedAt: s.decoder.sound,
	}
	f.waiting = append(f.waiting, p)
}

func (p *partial) sameEnvelope(v vdm) bool {
	return p.count == v.count && p.sequence == v.sequence && p.channel == v.channel && p.own == v.own
}

// fit is 0 if next cannot continue p, and otherwise higher the more they have in common.
func (p *partial) fit(next *fragment, group uint64, talker [2]byte) int {
	if p.count != next.count || p.number+1 != next.number || !p.origin.mayShareStation(next.origin) {
		return 0
	}
	if apart, timed := p.origin.apart(next.origin); timed && apart > partialLifetime {
		return 0
	}
	grouped := p.group != 0 && group != 0
	sameEnvelope := p.sameEnvelope(next.vdm)
	if (grouped && p.group != group) || (!grouped && !sameEnvelope) {
		return 0
	}
	// The matches are in order of weight: an earlier one counts for more than all later ones together.
	fit := 0
	if grouped {
		fit += 8
	}
	if sameEnvelope { // also within a TAG group, since some feeds give every group the same id
		fit += 4
	}
	if p.origin.station == next.origin.station {
		fit += 2
	}
	if p.talker == talker {
		fit++
	}
	return fit
}

func (f *fragments) expire(d *Decoder) {
	for len(f.waiting) > 0 {
		if oldest := f.waiting[0]; d.now.Sub(oldest.arrived) <= partialLifetime && d.sound-oldest.startedAt <= partialSentences {
			return
		}
		f.drop(0)
	}
}

func (f *fragments) dropWhere(shouldDrop func(*partial) bool) {
	for i := len(f.waiting) - 1; i >= 0; i-- {
		if shouldDrop(f.waiting[i]) {
			f.drop(i)
		}
	}
}

func (f *fragments) drop(i int) {
	f.counts[FragmentDropped].Add(uint64(f.waiting[i].number))
	f.release(i)
}

func (f *fragments) release(i int) {
	f.waiting[i].stream = nil
	f.spare = append(f.spare, f.waiting[i])
	f.waiting = slices.Delete(f.waiting, i, i+1)
}

func (f *fragments) take() *partial {
	if len(f.spare) == 0 {
		return new(partial)
	}
	p := f.spare[len(f.spare)-1]
	f.spare = f.spare[:len(f.spare)-1]
	return p
}
