package modem

import "github.com/shorewatch/shorewatch/ingest/audio/internal/symbols"

// minHeaderScore is low, since a false lock only costs the time to read it. Four clean slots pass.
const minHeaderScore = 10

// lock is a place where a call may begin.
type lock struct {
	start int64 // the sample at which the first phasing slot begins
	tones tones
	// rank decides between locks on the same call.
	rank float32
	// slots is how many must have arrived for the next attempt to read it.
	slots int
}

// tones are the frequencies of a 1 and of a 0, in Hz.
type tones struct{ one, zero float64 }

// searcher finds headers. It is cheap enough to run on all audio, and leaves the careful work to the reader.
type searcher interface {
	// search takes samples, of which the first has the given number, and reports each lock.
	search(samples []float32, first int64, found func(lock))
}

// phases is how many times in each bit a searcher decides it, since it does not know where bits begin.
const phases = 4

const (
	stepsPerSlot = phases * symbols.SlotBits
	historySteps = 1024 // a power of two that holds a header
)

// bitStream is the hard bits of one pair of tones, at every phase.
type bitStream struct {
	words     [historySteps]symbols.Word // the slot that ends at each step
	landmarks [stepsPerSlot]symbols.Landmarks
}

// clock counts a searcher's steps.
type clock struct {
	step   uint
	inSlot int // step modulo stepsPerSlot
}

func (c *clock) advance() {
	c.step++
	c.inSlot++
	if c.inSlot == stepsPerSlot {
		c.inSlot = 0
	}
}

// push takes the bit that ends at this step, and reports whether a header could end with it.
func (b *bitStream) push(now clock, bit symbols.Word) bool {
	word := b.words[(now.step-phases)%historySteps]>>1 | bit<<(symbols.SlotBits-1)
	b.words[now.step%historySteps] = word
	return b.landmarks[now.inSlot].Next(word)
}

// score rates the header that ends at this step.
func (b *bitStream) score(now clock) float32 {
	var header symbols.Header
	for slot := range header {
		header[slot] = b.words[(now.step-uint(len(header)-1-slot)*stepsPerSlot)%historySteps]
	}
	return header.Score()
}

// bitFor gives 1 if the tone of a 1 is the stronger.
func bitFor(one, zero float32) symbols.Word {
	if one > zero {
		return 1
	}
	return 0
}
