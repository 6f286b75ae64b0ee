package modem

import (
	"math"

	"github.com/shorewatch/shorewatch/ingest/audio/internal/symbols"
)

// maxRateError is how far the sender's bit rate and the sample rate together may be off.
const maxRateError = 0.02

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
func (r *reader) fitClock() bitClock {
	// The contrast is greatest in the middle of each bit, so it has a line at the bit rate.
	// The line's exact frequency gives the period, and its phase the first bit.
	var cycle [ticksPerBit]complex64
	for i := range cycle {
		cycle[i] = rotation(float64(i) / ticksPerBit)
	}
	lines := make([]complex64, len(r.slots))
	for slot := range lines {
		for i, contrast := range r.contrast[leadTicks+slot*ticksPerSlot:][:ticksPerSlot] {
			lines[slot] += scale(cycle[i%ticksPerBit], contrast*contrast)
		}
	}

	var best bitClock
	strongest := float32(-1)
	step := 1 / float64(len(lines)*ticksPerSlot) // moves the last bit by one tick
	for rateError := -maxRateError; rateError <= maxRateError; rateError += step {
		turn := rotation(-symbols.SlotBits * rateError / (1 + rateError))
		var sum complex64
		for slot := len(lines) - 1; slot >= 0; slot-- {
			sum = multiply(sum, turn) + lines[slot]
		}
		// Nearly every real clock is right, so a weak call is given the benefit of the doubt.
		strength := power(sum) * float32(1-10*math.Abs(rateError))
		if strength > strongest {
			phase := math.Atan2(float64(imag(sum)), float64(real(sum))) / (2 * math.Pi) * ticksPerBit
			drift := rateError * ticksPerSlot / 2 // the phase is that of the first slot's middle
			best, strongest = bitClock{first: leadTicks + phase - drift, period: ticksPerBit * (1 + rateError)}, strength
		}
	}
	return r.alignClock(best)
}

// alignClock moves the clock to where the header fits best. It tries half bits too,
// since a sender that jumps in phase has its greatest contrast between the bits.
func (r *reader) alignClock(rough bitClock) bitClock {
	const furthest = 4 // bits, which a wrong rate adds up to over the header
	best, bestMatch := rough, float32(math.Inf(-1))
	var header [symbols.HeaderSlots]symbols.Slot
	for shift := float64(-furthest); shift <= furthest; shift += 0.5 {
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
