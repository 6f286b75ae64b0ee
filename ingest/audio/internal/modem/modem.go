// Package modem finds digital selective calls in audio, and turns them into soft bits.
//
// A cheap searcher runs on all the audio and locks onto whatever looks like the start of a call.
// Once the whole call has arrived, a reader goes over its samples again: it fits the tuning, the
// bit clock and the balance of the tones to that one call, and hands soft bits to package symbols.
package modem

import (
	"math"
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/ingest/audio/internal/symbols"
)

// The sample rates that a demodulator takes. The lowest has room only for the tones of MF and HF.
const (
	MinRate = 4000
	MaxRate = 768_000
)

// Bands is a set of the kinds of signal to listen for.
type Bands uint8

// The bands.
const (
	VHF Bands = 1 << iota // 1200 baud
	HF                    // 100 baud, on MF too
)

// Heard is a call and its place in the audio.
type Heard struct {
	symbols.Call
	// Start is measured from the first sample.
	Start time.Duration
}

const (
	// blockSamples is how much input is taken at a time, so that memory does not depend on the caller.
	blockSamples = 1024
	// Locks nearer than sameCallSlots are on one call. The phasing looks much like itself two or four slots on.
	sameCallSlots = 14
	// Reading is first tried when an alert, and the start of its expansion, could have arrived.
	firstAttemptSlots = symbols.MinSlots + 6
	nextAttemptSlots  = 14
)

// Demodulator turns one channel of audio into calls, in constant memory.
type Demodulator struct {
	heard     func(Heard)
	resampler *resampler
	bands     []*band
	block     []float32
	history   history
}

// band is the search for one kind of signal.
type band struct {
	searcher searcher
	reader   reader
	locks    []lock // in order of their starts
	// busyUntil is the end of the last call. Its middle is not the start of another.
	busyUntil int64
}

// New gives a demodulator that calls heard for each call. The rate must be from [MinRate] to [MaxRate].
func New(rate int, bands Bands, heard func(Heard)) *Demodulator {
	d := &Demodulator{heard: heard, resampler: newResampler(rate)}
	if bands&VHF != 0 {
		d.bands = append(d.bands, &band{searcher: newVHFSearcher(), reader: reader{bitSamples: vhfBitSamples}})
	}
	if bands&HF != 0 {
		d.bands = append(d.bands, &band{searcher: newHFSearcher(), reader: reader{bitSamples: hfBitSamples, tunes: true}})
	}
	var longest int64
	for _, b := range d.bands {
		b.busyUntil = math.MinInt64 // a call may have begun before the audio did
		longest = max(longest, b.reader.samplesFor(symbols.MaxSlots+nextAttemptSlots))
	}
	d.history.samples = make([]float32, longest+4*blockSamples)
	return d
}

// Write takes samples from -1 to 1.
func (d *Demodulator) Write(samples []float32) {
	for len(samples) > 0 {
		block := samples[:min(len(samples), blockSamples)]
		samples = samples[len(block):]
		d.block = d.resampler.appendResampled(d.block[:0], block)
		first := d.history.end
		d.history.write(d.block)
		for _, b := range d.bands {
			b.searcher.search(d.block, first, b.addLock)
			d.readLocks(b, false)
		}
	}
}

// Flush reads the calls that have begun as if silence followed, as at the end of a recording.
func (d *Demodulator) Flush() {
	for _, b := range d.bands {
		d.readLocks(b, true)
	}
}

func (b *band) addLock(found lock) {
	found.slots = firstAttemptSlots
	if len(b.locks) > 0 {
		last := &b.locks[len(b.locks)-1]
		if found.start-last.start < sameCallSlots*b.reader.slotSamples() {
			if found.rank > last.rank {
				*last = found
			}
			return
		}
	}
	b.locks = append(b.locks, found)
}

// readLocks reads, in order, the locks whose audio has arrived.
func (d *Demodulator) readLocks(b *band, flush bool) {
	for len(b.locks) > 0 {
		next := &b.locks[0]
		if next.start >= b.busyUntil {
			if !flush && d.history.end < next.start+b.reader.samplesFor(next.slots) {
				return
			}
			call, outcome := b.reader.read(&d.history, *next)
			if outcome == symbols.NeedMore {
				next.slots = min(next.slots+nextAttemptSlots, symbols.MaxSlots)
				continue
			}
			if outcome == symbols.Found {
				d.report(b, call, next.start)
			}
		}
		b.locks = slices.Delete(b.locks, 0, 1)
	}
}

func (d *Demodulator) report(b *band, call symbols.Call, start int64) {
	if !call.Doubtful { // a doubtful call may have been cut off by the next one
		const slack = 4 // slots, for a fast clock
		b.busyUntil = start + int64(call.Slots()-slack)*b.reader.slotSamples()
	}
	seconds := float64(max(start, 0)) / workRate
	d.heard(Heard{Call: call, Start: time.Duration(seconds * float64(time.Second))})
}

// history is a ring of the latest samples.
type history struct {
	samples []float32
	end     int64 // the number of the next sample
}

func (h *history) write(samples []float32) {
	at := h.end % int64(len(h.samples))
	written := copy(h.samples[at:], samples)
	copy(h.samples, samples[written:])
	h.end += int64(len(samples))
}

// read fills dst from the sample with the given number on. What the ring does not hold is silence.
func (h *history) read(dst []float32, first int64) {
	clear(dst)
	size := int64(len(h.samples))
	from, to := max(first, h.end-size, 0), min(first+int64(len(dst)), h.end)
	if from >= to {
		return
	}
	held := dst[from-first : to-first]
	copied := copy(held, h.samples[from%size:])
	copy(held[copied:], h.samples)
}
