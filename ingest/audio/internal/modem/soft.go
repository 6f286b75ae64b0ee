package modem

import (
	"math"
	"math/cmplx"

	"github.com/shorewatch/shorewatch/ingest/audio/internal/symbols"
)

// fittedBits are those of the shortest call. Only they are used to fit anything, so that what follows a call is not.
const fittedBits = symbols.MinSlots * symbols.SlotBits

// bit is what was heard in one bit's time.
type bit struct {
	// tones has the amplitude of a 0 and of a 1, each with its phase at the start of the bit.
	tones [2]complex64
	// value is positive for a 1, and larger the clearer it is.
	value float32
}

func (b *bit) decision() int { return int(bitFor(b.value, 0)) }

// loudness is about 1 in a call, and near 0 where a squelch has closed.
func (b *bit) loudness() float32 { return amplitude(b.tones[b.decision()]) }

// sampleBits measures both tones in each bit, at equal levels, and decides each bit by itself.
func (r *reader) sampleBits(clock bitClock) {
	for value, tone := range [...]*tone{&r.zero, &r.one} {
		gain := 1 / tone.level()
		for i := range r.bits {
			r.bits[i].tones[value] = scale(tone.bitAt(clock.tick(i)), gain)
		}
	}
	// A call has more ones than zeros, or fewer. With the bits decided, the levels can be told better.
	for range 2 {
		decideAlone(r.bits)
		balance(r.bits)
	}
	decideAlone(r.bits)
}

// decideAlone takes the stronger tone of each bit.
func decideAlone(bits []bit) {
	for i := range bits {
		bits[i].value = amplitude(bits[i].tones[1]) - amplitude(bits[i].tones[0])
	}
}

// balance scales each tone so that its amplitude is 1 where it is sent.
func balance(bits []bit) {
	sums, weights := [2]float32{silentPower, silentPower}, [2]float32{silentPower, silentPower}
	for _, b := range bits[:fittedBits] {
		weight := min(b.loudness(), 1)
		sums[b.decision()] += weight * b.loudness()
		weights[b.decision()] += weight
	}
	for i := range bits {
		for value := range 2 {
			bits[i].tones[value] = scale(bits[i].tones[value], weights[value]/sums[value])
		}
	}
}

// neighbours is how many bits on each side help to decide a bit.
const neighbours = 2

// decideTogether decides each bit again, with its neighbours. A radio keeps its phase from one bit to
// the next, so the tones that were really sent add up in step, and noise does not.
// This is multiple-symbol noncoherent detection, and it is worth about 3 dB.
func decideTogether(bits []bit) {
	turns := measureTurns(bits)
	const window = 2*neighbours + 1
	for centre := neighbours; centre < len(bits)-neighbours; centre++ {
		// sums has one entry for each pattern of the bits so far, with the latest in the lowest place.
		var sums [1 << window]complex64
		copy(sums[:], bits[centre-neighbours].tones[:])
		for n := 1; n < window; n++ {
			next := &bits[centre-neighbours+n].tones
			for pattern := 1<<n - 1; pattern >= 0; pattern-- {
				sum, turn := sums[pattern], &turns[pattern&1]
				sums[2*pattern] = multiply(sum, turn[0]) + next[0]
				sums[2*pattern+1] = multiply(sum, turn[1]) + next[1]
			}
		}
		var best [2]float32
		for pattern, sum := range &sums {
			if value := pattern >> neighbours & 1; power(sum) > best[value] {
				best[value] = power(sum)
			}
		}
		bits[centre].value = squareRoot(best[1]) - squareRoot(best[0])
	}
}

// measureTurns gives how the phase turns from a 0 or a 1 to a following 0 or 1.
// It is measured and not computed, since tuning, timing and the radio's filters all change it.
func measureTurns(bits []bit) (turns [2][2]complex64) {
	for i := 1; i < fittedBits; i++ {
		from, to := bits[i-1].decision(), bits[i].decision()
		turns[from][to] += multiply(bits[i].tones[to], conjugate(bits[i-1].tones[from]))
	}
	for from := range turns {
		for to, sum := range turns[from] {
			turns[from][to] = complex64(cmplx.Rect(1, cmplx.Phase(complex128(sum))))
		}
	}
	return turns
}

// fillSlots turns the bits' values into log odds, from their mean and variance over the call.
func fillSlots(slots []symbols.Slot, bits []bit) {
	const (
		mutedBelow = 0.3
		// Noise is never quite Gaussian, so the odds are understated, and capped on a clean call.
		caution       = 0.8
		leastVariance = 0.05
	)
	var sum, squares, count float64
	for _, b := range bits[:fittedBits] {
		if b.loudness() > mutedBelow {
			sum += math.Abs(float64(b.value))
			squares += float64(b.value * b.value)
			count++
		}
	}
	var toOdds float32
	if sum > 0 {
		mean := sum / count
		variance := max(squares/count-mean*mean, leastVariance*mean*mean)
		toOdds = float32(caution * 2 * mean / variance)
	}
	for i, b := range bits {
		slots[i/symbols.SlotBits][i%symbols.SlotBits] = b.value * toOdds
	}
}
