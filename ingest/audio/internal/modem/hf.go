package modem

import (
	"math"

	"github.com/shorewatch/shorewatch/ingest/audio/internal/symbols"
)

const (
	hfBitSamples  = workRate / 100
	hfStepSamples = hfBitSamples / phases
	hfShiftHz     = 170

	// The searcher listens from 340 Hz to 2,975 Hz, at a quarter of the shift apart.
	hfBinsPerShift = 4
	hfBinHz        = float64(hfShiftHz) / hfBinsPerShift
	hfLowestHz     = 340
	hfBins         = 63
	hfPairs        = hfBins - hfBinsPerShift
)

// hfSearcher listens to every pair of tones 170 Hz apart, both ways round, since
// the receiver's tuning moves the tones and the other sideband swaps them.
type hfSearcher struct {
	bins   [hfBins]hfBin
	recent []float32 // what the next step still needs
	clock  clock
	// In the usual streams the lower tone is a 1.
	usual, swapped [hfPairs]bitStream
}

// hfBin measures one frequency over the last bit, a step at a time.
type hfBin struct {
	cos, sin [hfStepSamples / 2]float32 // over half a step; the other half mirrors it
	turn     complex64                  // the tone's change of phase in a step
	// sums[n] is the sum over the last n+1 steps.
	sums         [phases]complex64
	power, level float32 // level is the power over about a second
}

func newHFSearcher() *hfSearcher {
	s := &hfSearcher{}
	for i := range s.bins {
		bin, radians := &s.bins[i], 2*math.Pi*hfFrequency(i)/workRate
		for n := range bin.cos {
			sin, cos := math.Sincos(radians * ((hfStepSamples-1)/2.0 - float64(n)))
			bin.cos[n], bin.sin[n] = float32(cos), float32(sin)
		}
		bin.turn = rotation(hfFrequency(i) / workRate * hfStepSamples)
	}
	return s
}

func hfFrequency(bin int) float64 { return hfLowestHz + float64(bin)*hfBinHz }

func (s *hfSearcher) search(samples []float32, first int64, found func(lock)) {
	first -= int64(len(s.recent))
	s.recent = append(s.recent, samples...)
	at := 0
	for ; at+hfStepSamples <= len(s.recent); at += hfStepSamples {
		s.measure((*[hfStepSamples]float32)(s.recent[at:]))
		s.clock.advance()
		start := first + int64(at+hfStepSamples) - symbols.HeaderSlots*symbols.SlotBits*hfBitSamples
		for low := range hfPairs {
			high := low + hfBinsPerShift
			bit := bitFor(s.bins[low].power, s.bins[high].power)
			if s.usual[low].push(s.clock, bit) {
				s.consider(&s.usual[low], low, high, start, found)
			}
			if s.swapped[low].push(s.clock, bit^1) {
				s.consider(&s.swapped[low], high, low, start, found)
			}
		}
	}
	s.recent = s.recent[:copy(s.recent, s.recent[at:])]
}

func (s *hfSearcher) measure(step *[hfStepSamples]float32) {
	var sums, differences [hfStepSamples / 2]float32
	for n := range sums {
		early, late := step[n], step[hfStepSamples-1-n]
		sums[n], differences[n] = early+late, early-late
	}
	for i := range s.bins {
		bin := &s.bins[i]
		var inPhase, quadrature float32
		for n := range sums {
			inPhase += bin.cos[n] * sums[n]
			quadrature += bin.sin[n] * differences[n]
		}
		latest := complex(inPhase, quadrature)
		for n := phases - 1; n > 0; n-- {
			bin.sums[n] = multiply(bin.sums[n-1], bin.turn) + latest
		}
		bin.sums[0] = latest
		bin.power = power(bin.sums[phases-1])
		bin.level += (bin.power + silentPower - bin.level) / (100 * phases)
	}
}

// consider reports a lock if the header is good enough.
func (s *hfSearcher) consider(stream *bitStream, one, zero int, start int64, found func(lock)) {
	score := stream.score(s.clock)
	if score < minHeaderScore {
		return
	}
	// A strong call leaks into other pairs, whose hard bits can be as clean. The true pair is the loudest.
	level := min(s.bins[one].level, s.bins[zero].level)
	loudness := float32(10 * math.Log10(float64(level)))
	found(lock{start: start, tones: tones{one: hfFrequency(one), zero: hfFrequency(zero)}, rank: score + 2*loudness})
}
