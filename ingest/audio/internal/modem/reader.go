package modem

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/shorewatch/shorewatch/ingest/audio/internal/symbols"
)

const (
	// The reader measures the tones at each tick.
	ticksPerBit  = 8
	ticksPerSlot = ticksPerBit * symbols.SlotBits
	// leadTicks are read before a lock's start, and as many after its end, since the lock is only roughly in place.
	leadTicks = ticksPerSlot
	// steepTilt is the ratio of the high tone's mean level to the low one's from which de-emphasis is worth a try.
	// It is near 1 because each filter also hears much of the other tone.
	steepTilt = 1.08
)

// reader demodulates one lock at a time. It keeps only buffers between them.
type reader struct {
	bitSamples int
	// tunes is set where the searcher gives the tones only roughly.
	tunes bool

	samples   []float32
	one, zero tone
	contrast  []float32
	bits      []bit
	slots     []symbols.Slot
}

func (r *reader) slotSamples() int64 { return int64(r.bitSamples) * symbols.SlotBits }

// ticksFor gives how many ticks from a lock's start on are needed to read so many slots.
func ticksFor(slots int) int { return int(float64(slots*ticksPerSlot)*(1+maxRateError)) + leadTicks }

func (r *reader) samplesFor(slots int) int64 {
	return int64(ticksFor(slots)) * int64(r.bitSamples/ticksPerBit)
}

func (r *reader) read(audio *history, at lock) (symbols.Call, symbols.Outcome) {
	tickSamples := r.bitSamples / ticksPerBit
	r.samples = resize(r.samples, (leadTicks+ticksFor(at.slots))*tickSamples)
	audio.read(r.samples, at.start-int64(leadTicks*tickSamples))
	if r.tunes {
		at.tones = r.tune(at.tones)
	}
	r.slots = resize(r.slots, at.slots)
	r.bits = resize(r.bits, at.slots*symbols.SlotBits)
	call, outcome := r.readSamples(at.tones)
	if isSettled(call, outcome) || at.tones != vhfTones || r.zero.level() < steepTilt*r.one.level() {
		return call, outcome
	}

	// Without de-emphasis, some radios' high tone is strong enough to leak through the low tone's filter and drown it.
	deemphasise(r.samples)
	second, secondOutcome := r.readSamples(at.tones)
	if outcome == symbols.Found && (secondOutcome == symbols.NoCall || second.Doubtful) {
		return call, outcome
	}
	return second, secondOutcome
}

// isSettled reports whether there is nothing to gain from reading the same samples in another way.
func isSettled(call symbols.Call, outcome symbols.Outcome) bool {
	return outcome == symbols.NeedMore || (outcome == symbols.Found && !call.Doubtful)
}

func (r *reader) readSamples(heard tones) (symbols.Call, symbols.Outcome) {
	tickSamples := r.bitSamples / ticksPerBit
	r.one.measure(r.samples, heard.one, tickSamples)
	r.zero.measure(r.samples, heard.zero, tickSamples)
	r.measureContrast()
	return r.decide()
}

// deemphasise takes 6 dB an octave off the tones.
func deemphasise(samples []float32) {
	const cornerHz = 300
	const share = 2 * math.Pi * cornerHz / workRate
	var smoothed float32
	for i, sample := range samples {
		smoothed += share * (sample - smoothed)
		samples[i] = smoothed
	}
}

// decide reads the bits in the most sensitive way, and then in one that does not rely on the sender's phase.
func (r *reader) decide() (symbols.Call, symbols.Outcome) {
	r.sampleBits(r.fitClock())
	decideTogether(r.bits)
	decideTogether(r.bits) // with better decisions, the turns of phase are measured better
	fillSlots(r.slots, r.bits)
	call, outcome := symbols.Read(r.slots)
	if isSettled(call, outcome) {
		return call, outcome
	}

	// Jumps in phase also blur the line that the clock was fitted to.
	r.sampleBits(r.alignClock(bitClock{first: leadTicks, period: ticksPerBit}))
	fillSlots(r.slots, r.bits)
	second, secondOutcome := symbols.Read(r.slots)
	if outcome == symbols.Found && (secondOutcome == symbols.NoCall || second.Doubtful) {
		return call, outcome
	}
	return second, secondOutcome
}

// tune moves the tones to where the header is loudest.
func (r *reader) tune(rough tones) tones {
	const stepHz = hfBinHz / 3
	tickSamples := r.bitSamples / ticksPerBit
	header := r.samples[:(leadTicks+symbols.HeaderSlots*ticksPerSlot)*tickSamples]
	best, loudest := rough, float32(0)
	for step := -2.0; step <= 2; step++ {
		tried := tones{one: rough.one + step*stepHz, zero: rough.zero + step*stepHz}
		r.one.measure(header, tried.one, tickSamples)
		r.zero.measure(header, tried.zero, tickSamples)
		var loudness float32
		for tick, one := range r.one.amplitude {
			loudness += max(one, r.zero.amplitude[tick])
		}
		if loudness > loudest {
			best, loudest = tried, loudness
		}
	}
	return best
}

// tone is how strong one tone is in the bit that begins at each tick.
type tone struct {
	turnsPerTick float64
	ticks        []complex64
	amplitude    []float32
}

func (t *tone) measure(samples []float32, hz float64, tickSamples int) {
	t.turnsPerTick = hz / workRate * float64(tickSamples)
	t.ticks = resize(t.ticks, len(samples)/tickSamples)
	turn, oscillator := cmplx.Rect(1, -2*math.Pi*hz/workRate), complex(1, 0)
	for tick := range t.ticks {
		var sum complex128
		for _, sample := range samples[tick*tickSamples:][:tickSamples] {
			sum += complex(real(oscillator)*float64(sample), imag(oscillator)*float64(sample))
			oscillator *= turn
		}
		t.ticks[tick] = complex64(sum)
	}
	t.amplitude = resize(t.amplitude, len(t.ticks)-ticksPerBit+1)
	for tick := range t.amplitude {
		t.amplitude[tick] = amplitude(t.sum(tick))
	}
}

func (t *tone) sum(tick int) (sum complex64) {
	for _, part := range t.ticks[tick:][:ticksPerBit] {
		sum += part
	}
	return sum
}

// bitAt gives the tone in the bit that begins at a tick, with its phase at that moment.
func (t *tone) bitAt(tick float64) complex64 {
	nearest := int(math.Round(tick))
	if nearest < 0 || nearest >= len(t.amplitude) {
		return 0
	}
	return multiply(t.sum(nearest), rotation(t.turnsPerTick*tick))
}

// level gives the tone's mean amplitude over the length of the shortest call.
func (t *tone) level() float32 {
	sum := float32(silentPower)
	for _, amplitude := range t.amplitude[leadTicks:][:symbols.MinSlots*ticksPerSlot] {
		sum += amplitude
	}
	return sum / (symbols.MinSlots * ticksPerSlot)
}

// measureContrast gives each tick a rough soft bit, about -1 to 1, with the tones' levels made equal.
func (r *reader) measureContrast() {
	oneGain, zeroGain := 1/r.one.level(), 1/r.zero.level()
	r.contrast = resize(r.contrast, len(r.one.amplitude))
	for tick := range r.contrast {
		one, zero := r.one.amplitude[tick]*oneGain, r.zero.amplitude[tick]*zeroGain
		// Hiss around a call can be much louder than the call, and must not outweigh it.
		r.contrast[tick] = (one - zero) / max(one+zero, 2)
	}
}

func resize[T any](buffer []T, length int) []T { return slices.Grow(buffer[:0], length)[:length] }
