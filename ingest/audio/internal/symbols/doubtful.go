package symbols

const (
	// A doubtful call has no ECC to vouch for it, so noise must never give its header and its symbols by chance.
	doubtfulCallOdds = 1e20
	// Nor must a damaged routine call pass for distress traffic. One clean copy of one symbol is not enough.
	doubtfulDistressOdds = 1e6
	// likely is the probability at which a doubtful call's symbol is reported.
	likely = 0.9
)

// readDoubtful gives what can be read of a call that the ECC did not confirm, if it is distress traffic.
func (r *reader) readDoubtful(format Symbol, end int) (Call, Outcome) {
	fields := layoutOf(format)
	end = min(end, fields.distressEnd())
	if r.distressOdds(format) < doubtfulDistressOdds || r.callOdds(format, end) < doubtfulCallOdds {
		return Call{}, NoCall
	}
	call := Call{Symbols: []Symbol{format, format}, Doubtful: true}
	for n := 2; n < end; n++ {
		call.Symbols = append(call.Symbols, likelySymbol(r.field(n, fields.priorAt(n))))
	}
	if format != formatAlert {
		call.Symbols[fields.category] = categoryDistress
	}
	endProbabilities, _ := r.end(end)
	call.Symbols = append(call.Symbols, likelySymbol(endProbabilities))
	call.Repaired = r.countRepairs(0, call.Symbols)
	return call, Found
}

// distressOdds gives the odds that a call is distress traffic, and not some other call that is damaged.
func (r *reader) distressOdds(format Symbol) float64 {
	if format == formatAlert {
		probabilities := r.format()
		for _, rival := range formats {
			probabilities[rival] *= r.shapeOdds(rival)
		}
		return probabilities.against(formats, formatAlert)
	}
	fields := layoutOf(format)
	category, command := r.symbol(fields.category), r.symbol(fields.message)
	commandOdds := command.against(commands, commandAck, commandRelay)
	return category.against(categories, categoryDistress) * (commandOdds + rare)
}

// shapeOdds says how well the first symbols suit a format: where they have digits, and whether they end early.
func (r *reader) shapeOdds(format Symbol) float64 {
	fields, product := layoutOf(format), 1.0
	for n := 2; n < shortestCall; n++ {
		heard := r.symbol(n)
		product *= heard.meanWith(fields.priorAt(n))
	}
	if fields.isUsualEnd(shortestCall) {
		_, endsHere := r.end(shortestCall)
		product *= orLost(endsHere)
	}
	return product
}

func likelySymbol(probabilities odds) Symbol {
	best := probabilities.best()
	if probabilities[best] < likely {
		return Unread
	}
	return best
}

// callOdds adds to the header's odds how well the copies of the call's symbols agree.
func (r *reader) callOdds(format Symbol, end int) float64 {
	body := 1.0
	for n := 2; n < end; n++ {
		combined := r.symbol(n)
		body *= orLost(combined.mean())
	}
	// The middle of another call has agreeing copies too, so they never make up for a poor header.
	header := r.headerOdds(format)
	return header * min(max(body, 1), header)
}
