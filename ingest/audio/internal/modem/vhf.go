package modem

import (
	"math"

	"github.com/shorewatch/shorewatch/ingest/audio/internal/symbols"
)

const vhfBitSamples = workRate / 1200

var vhfTones = tones{one: 1300, zero: 2100}

// vhfBalances are the ratios of the tones' powers that are tried. De-emphasis, or the lack of it, tilts them by 4 dB.
var vhfBalances = [...]float32{0.4, 1, 2.5}

// vhfSearcher listens to channel 70's two tones.
type vhfSearcher struct {
	one, zero toneFilter
	recent    []float32 // what the next step still needs
	clock     clock
	streams   [len(vhfBalances)]bitStream
}

func newVHFSearcher() *vhfSearcher {
	return &vhfSearcher{one: newToneFilter(vhfTones.one), zero: newToneFilter(vhfTones.zero)}
}

func (s *vhfSearcher) search(samples []float32, first int64, found func(lock)) {
	first -= int64(len(s.recent))
	s.recent = append(s.recent, samples...)
	at := 0
	for ; at+vhfBitSamples <= len(s.recent); at += vhfBitSamples / phases {
		bit := (*[vhfBitSamples]float32)(s.recent[at:])
		one, zero := s.one.power(bit), s.zero.power(bit)
		s.clock.advance()
		for i, balance := range vhfBalances {
			stream := &s.streams[i]
			if !stream.push(s.clock, bitFor(one, zero*balance)) {
				continue
			}
			if score := stream.score(s.clock); score >= minHeaderScore {
				end := first + int64(at+vhfBitSamples)
				found(lock{start: end - symbols.HeaderSlots*symbols.SlotBits*vhfBitSamples, tones: vhfTones, rank: score})
			}
		}
	}
	s.recent = s.recent[:copy(s.recent, s.recent[at:])]
}

// toneFilter measures one tone over one bit. Its halves mirror each other, so only one is kept.
type toneFilter struct{ cos, sin [vhfBitSamples / 2]float32 }

func newToneFilter(hz float64) (f toneFilter) {
	for i := range f.cos {
		sin, cos := math.Sincos(2 * math.Pi * hz / workRate * (float64(i) - (vhfBitSamples-1)/2.0))
		f.cos[i], f.sin[i] = float32(cos), float32(sin)
	}
	return f
}

func (f *toneFilter) power(bit *[vhfBitSamples]float32) float32 {
	var inPhase, quadrature float32
	for i := range f.cos {
		early, late := bit[i], bit[vhfBitSamples-1-i]
		inPhase += f.cos[i] * (early + late)
		quadrature += f.sin[i] * (early - late)
	}
	return inPhase*inPhase + quadrature*quadrature
}
