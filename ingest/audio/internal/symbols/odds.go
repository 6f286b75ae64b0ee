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

// odds takes the slot's bits at their word. See [allowForBursts].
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
		word, product := symbol.word(), 1.0
		for bit := range weights {
			product *= weights[bit][word>>bit&1]
		}
		result[symbol] = product
	}
	return result
}

// allowForBursts allows that a slot was overwritten, by a click or another station, with bits that look sure.
// That limits what one copy can say against the other and against the ECC.
//
// One overwritten slot in eight passes for a symbol. But bursts are long, so its neighbours give it away.
func allowForBursts(slots []odds) {
	const (
		alone      = 0.003 // the chance of a burst in a slot between sound ones
		suspicion  = 0.05  // the chance that is weighed against a slot's being a symbol
		nextToOne  = 0.7   // the chance beside an overwritten slot
		twoFromOne = 0.2
	)
	overwritten := make([]float64, 2+len(slots)+2)
	for i := range slots {
		overwritten[2+i] = suspicion / (suspicion + slots[i].mean())
	}
	for i := range slots {
		around := overwritten[i:][:5]
		chance := alone + max(nextToOne*max(around[1], around[3]), twoFromOne*max(around[0], around[4]))
		for symbol := range slots[i] {
			slots[i][symbol] = slots[i][symbol]*(1-chance) + chance
		}
	}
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
