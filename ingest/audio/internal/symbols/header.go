package symbols

// Header is the first slots of what may be a call, as hard bits.
type Header [HeaderSlots]Word

// formatSlots hold the format, which is sent twice and so has four copies.
var formatSlots = [...]int{12, 14, 17, 19}

type knownSlot struct {
	slot int
	word Word
}

// phasing is 125 in the first six DX slots, and 111 down to 104 in the first eight RX slots.
var phasing = func() (known []knownSlot) {
	for n := range 6 {
		known = append(known, knownSlot{slot: 2 * n, word: phasingDX.word()})
	}
	for n := range 8 {
		known = append(known, knownSlot{slot: 2*n + 1, word: (firstPhasingRX - Symbol(n)).word()})
	}
	return known
}()

// scoreByErrors is the log of how much likelier a slot with so many wrong bits is in a call
// than in noise. A lost slot costs little, since a squelch often cuts the start of a call.
var scoreByErrors = [SlotBits + 1]float32{6.2, 4, 1.7, -0.2, -0.9, -1, -1, -1, -1, -1, -1}

// Score is about 110 for a perfect header, and below 0 for noise. Four clean slots give about 11.
func (h *Header) Score() float32 {
	var score float32
	for _, known := range phasing {
		score += scoreByErrors[h[known.slot].distance(known.word)]
	}
	best := float32(-len(formatSlots))
	for _, format := range formats {
		word := format.word()
		var sum float32
		for _, slot := range formatSlots {
			sum += scoreByErrors[h[slot].distance(word)]
		}
		best = max(best, sum)
	}
	return score + best
}

// landmarks has, for each word, a bit for each slot of the header that the word could be.
var landmarks = func() (slots [WordMask + 1]uint32) {
	for _, known := range phasing {
		if known.slot%2 == 0 {
			continue // the DX slots are all alike, so they do not tell the place
		}
		slots[known.word] |= 1 << known.slot
		for bit := range SlotBits {
			slots[known.word^1<<bit] |= 1 << known.slot
		}
	}
	for _, format := range formats {
		for _, slot := range formatSlots {
			slots[format.word()] |= 1 << slot
		}
	}
	return slots
}()

// Landmarks follows a stream of slots, and spares nearly all noise the cost of [Header.Score].
type Landmarks struct {
	// Bit n is set if one, or two, of the slots so far suggest that the next is slot n of a call.
	once, twice uint32
}

// Next takes a slot, and reports whether it could be the last of a header:
// whether two of the RX phasing symbols and the copies of the format were in place.
func (l *Landmarks) Next(word Word) bool {
	seen := landmarks[word&WordMask]
	l.twice = (l.twice | l.once&seen) << 1
	l.once = (l.once | seen) << 1
	return l.twice&(1<<HeaderSlots) != 0
}

// Match correlates the first slots with the header that fits them best. It is greatest where they are aligned.
func Match(slots []Slot) float32 {
	var sum, best float32
	for _, known := range phasing {
		sum += slots[known.slot].correlate(known.word)
	}
	for _, format := range formats {
		var copies float32
		for _, slot := range formatSlots {
			copies += slots[slot].correlate(format.word())
		}
		best = max(best, copies)
	}
	return sum + best
}
