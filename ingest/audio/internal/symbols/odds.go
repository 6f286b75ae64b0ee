package symbols

import (
	"math"
	"slices"
)

// Slot is ten soft bits. Each is the log of the odds that the bit is a 1, so 0 means that nothing was heard.
type Slot [SlotBits]float32

func (s *Slot) hardWord() (word Word) {
	for bit, value := range s {
		if value > 0 {
			word |= 1 << bit
		}
	}
	return word
}

func (s *Slot) correlate(word Word) (sum float32) {
	for bit, value := range s {
		if word>>bit&1 == 0 {
			value = -value
		}
		sum += value
	}
	return sum
}

// odds has, for each symbol, how much likelier what was heard is with that symbol than with random bits.
// The odds of independent copies multiply.
type odds [alphabet]float64

// burstChance is the chance that a slot is overwritten, by a click or another station, with bits that
// look sure. It limits what one copy can say against the other and against the ECC.
const burstChance = 0.003

func (s *Slot) odds() (result odds) {
	// Each bit weighs twice its probability, so a bit that says nothing weighs 1.
	var weights [SlotBits][2]float64
	for bit, value := range s {
		one := 2 / (1 + math.Exp(-float64(value)))
		if math.IsNaN(one) {
			one = 1
		}
		weights[bit] = [2]float64{2 - one, one}
	}
	for symbol := range Symbol(alphabet) {
		word, product := symbol.word(), 1-burstChance
		for bit := range weights {
			product *= weights[bit][word>>bit&1]
		}
		result[symbol] = product + burstChance
	}
	return result
}

func (o *odds) multiply(other *odds) {
	for symbol := range o {
		o[symbol] *= other[symbol]
	}
}

func (o *odds) sum() (total float64) {
	for _, value := range o {
		total += value
	}
	return total
}

// mean gives the odds that a symbol was sent at all.
func (o *odds) mean() float64 { return o.sum() / alphabet }

// normalize turns the odds into probabilities.
func (o *odds) normalize() {
	total := o.sum()
	for symbol := range o {
		o[symbol] /= total
	}
}

func (o *odds) best() (best Symbol) {
	for symbol := range Symbol(alphabet) {
		if o[symbol] > o[best] {
			best = symbol
		}
	}
	return best
}

// against gives the odds for some symbols against the rest of a set.
func (o *odds) against(set []Symbol, some ...Symbol) float64 {
	var theirs, others float64
	for _, symbol := range set {
		if slices.Contains(some, symbol) {
			theirs += o[symbol] / float64(len(some))
		} else {
			others += o[symbol] / float64(len(set)-len(some))
		}
	}
	return theirs / others
}

// prior says how common each symbol is in one place of a call. An ordinary symbol weighs 1.
type prior func(Symbol) float64

// expect weighs the odds with what is known before anything is heard.
func (o *odds) expect(weight prior) {
	for symbol := range Symbol(alphabet) {
		o[symbol] *= weight(symbol)
	}
}

// meanWith gives the odds that the symbol was drawn from a prior.
func (o *odds) meanWith(weight prior) float64 {
	var sum, weights float64
	for symbol := range Symbol(alphabet) {
		sum += o[symbol] * weight(symbol)
		weights += weight(symbol)
	}
	return sum / weights
}
