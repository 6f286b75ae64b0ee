package symbols

const (
	// minConfidence is how probable a reading must be to be taken. It bounds the share of wrong repairs.
	minConfidence = 0.999
	// noReadingFits is weighed against every reading. It stands for a wrong ECC or a wrong length,
	// and so keeps the ECC from overruling symbols that were heard clearly.
	noReadingFits = 1e-7
	// negligible symbols are not tried. Together they weigh less than noReadingFits.
	negligible = 1e-9
)

// settle finds the most probable symbols whose XOR is 0, as it is for a message with its ECC.
// It reports whether they are sure, beside all the other symbols that would also satisfy the ECC.
//
// This is Viterbi's algorithm with the XOR so far as the state, and the same walk with sums for the total.
func settle(probabilities []odds) (message []Symbol, sure bool) {
	best, total := odds{0: 1}, odds{0: 1}
	chosen := make([][alphabet]Symbol, len(probabilities))
	for n := range probabilities {
		var nextBest, nextTotal odds
		for symbol, probability := range &probabilities[n] {
			if probability < negligible {
				continue
			}
			for state := range alphabet {
				next := (state ^ symbol) % alphabet
				nextTotal[next] += total[state] * probability
				if path := best[state] * probability; path > nextBest[next] {
					nextBest[next], chosen[n][next] = path, Symbol(symbol)
				}
			}
		}
		best, total = nextBest, nextTotal
	}

	message = make([]Symbol, len(probabilities))
	var state Symbol
	for n := len(message) - 1; n >= 0; n-- {
		message[n] = chosen[n][state]
		state ^= message[n]
	}
	return message, best[0]/(total[0]+noReadingFits) >= minConfidence
}
