package modem

import (
	"math"
	"math/cmplx"

	"github.com/shorewatch/shorewatch/ingest/audio/internal/symbols"
)

const (
	// maxRateError is how far the sender's bit rate and the sample rate together may be off.
	maxRateError = 0.02
	// Nearly every real clock is right. Unless the others are weighed down, noise picks one of them for a weak call.
	usualRateError    = 0.001
	unusualRateWeight = 0.3
)

// bitClock says at which tick each bit begins.
type bitClock struct{ first, period float64 }

func (c bitClock) tick(bit int) float64 { return c.first + float64(bit)*c.period }

// at reads between the ticks. Outside them there is silence.
func at(values []float32, tick float64) float32 {
	whole := int(tick)
	if tick < 0 || whole+1 >= len(values) {
		return 0
	}
	return values[whole] + (values[whole+1]-values[whole])*float32(tick-float64(whole))
}

// fitClock finds the one steady clock that suits the whole call. Unlike a loop
// that tracks the bits, it needs no time to settle and cannot slip in a fade.
//
// The contrast is greatest in the middle of each bit, so its square has a spectral line at the bit rate.
// The line's exact frequency gives the period, and its phase the first bit.
func (r *reader) fitClock() bitClock {
	perSlot := r.bitRateLine()
	step := 1 / float64(len(perSlot)*ticksPerSlot) // moves the last bit by one tick
	var bestError float64
	var strongest, before, here float32
	for rateError := -maxRateError; rateError <= maxRateError; rateError += step {
		after := power(lineAt(perSlot, rateError+step))
		strength := here
		if math.Abs(rateError) > usualRateError {
			strength *= unusualRateWeight
		}
		isPeak := here >= before && here >= after
		if isPeak && strength > strongest {
			bestError, strongest = rateError, strength
		}
		before, here = here, after
	}

	phase := cmplx.Phase(complex128(lineAt(perSlot, bestError))) / (2 * math.Pi) * ticksPerBit
	drift := bestError * ticksPerSlot / 2 // the phase is that of the first slot's middle
	return r.alignClock(bitClock{first: leadTicks + phase - drift, period: ticksPerBit * (1 + bestError)})
}

// bitRateLine gives the strength and phase of the line at the nominal bit rate, in each slot.
func (r *reader) bitRateLine() []complex64 {
	var cycle [ticksPerBit]complex64
	for i := range cycle {
		cycle[i] = rotation(float64(i) / ticksPerBit)
	}
	perSlot := make([]complex64, len(r.slots))
	for slot := range perSlot {
		for i, contrast := range r.contrast[leadTicks+slot*ticksPerSlot:][:ticksPerSlot] {
			perSlot[slot] += scale(cycle[i%ticksPerBit], contrast*contrast)
		}
	}
	return perSlot
}

// lineAt adds up the slots' lines, turned back by what a rate error would turn them.
func lineAt(perSlot []complex64, rateError float64) (sum complex64) {
	turn := rotation(-symbols.SlotBits * rateError / (1 + rateError))
	for slot := len(perSlot) - 1; slot >= 0; slot-- {
		sum = multiply(sum, turn) + perSlot[slot]
	}
	return sum
}

// alignClock moves the clock to where the header fits best.
func (r *reader) alignClock(rough bitClock) bitClock {
	const furthest = 4 // bits, which a wrong rate adds up to over the header
	best, bestMatch := rough, float32(math.Inf(-1))
	var header [symbols.HeaderSlots]symbols.Slot
	for shift := float64(-furthest); shift <= furthest; shift += 0.25 {
		tried := bitClock{first: rough.first + shift*rough.period, period: rough.period}
		for bit := range len(header) * symbols.SlotBits {
			header[bit/symbols.SlotBits][bit%symbols.SlotBits] = at(r.contrast, tried.tick(bit))
		}
		if match := symbols.Match(header[:]); match > bestMatch {
			best, bestMatch = tried, match
		}
	}
	return best
}
