package symbols

import "slices"

// Call is a call as it was read.
type Call struct {
	// Symbols runs from the first format to the end of sequence. Only a doubtful call has [Unread] among them.
	Symbols []Symbol
	// Expansion runs from the first specifier to the last symbol before its end. It may be empty.
	Expansion []Symbol
	// Doubtful marks distress traffic that the ECC could not confirm.
	Doubtful bool
	// Repaired counts the symbols of which at least one copy was damaged.
	Repaired int
}

// Slots gives the length of the call on the air.
func (c *Call) Slots() int {
	length := len(c.Symbols) - 1 + endSymbols
	if len(c.Expansion) > 0 {
		length += len(c.Expansion) + endSymbols
	}
	return firstSlot(length)
}

// Outcome is what [Read] made of its slots.
type Outcome int

// The outcomes.
const (
	NoCall Outcome = iota
	Found
	// NeedMore asks for the same slots again, with more after them. It is never the answer to [MaxSlots].
	NeedMore
)

// Thresholds, as odds against random bits.
const (
	minHeaderOdds = 1e3
	heardOdds     = 3   // a symbol was heard, however faintly
	usualEndOdds  = 3   // an end of sequence is worth trying, where calls usually have it
	clearEndOdds  = 1e4 // and anywhere else
	// An end of sequence is plain when both its copies were heard, which one alone cannot show, and they leave little doubt.
	bothCopiesOdds = 1e4
	plainEndOdds   = 30 // of 43 at most
	expansionOdds  = 100
)

// Read reads the call that begins at the first slot.
func Read(slots []Slot) (Call, Outcome) {
	if len(slots) < MinSlots {
		return Call{}, NeedMore
	}
	r := reader{slots: slots}
	r.weigh(HeaderSlots) // most locks are false, and their header shows it
	format := r.format()
	if r.headerOdds(format.best()) < minHeaderOdds {
		return Call{}, NoCall
	}
	r.weigh(len(slots))
	call, outcome := r.readCall()
	if outcome != Found {
		return Call{}, outcome
	}
	if r.readExpansion(&call) == NeedMore {
		return Call{}, NeedMore
	}
	return call, Found
}

type reader struct {
	slots []Slot
	odds  []odds // of each slot
}

// weigh finds the odds of the first slots.
func (r *reader) weigh(count int) {
	r.odds = make([]odds, count)
	for i := range r.odds {
		r.odds[i] = r.slots[i].odds()
	}
	allowForBursts(r.odds)
}

// has reports whether the slots reach to the second copy of the nth symbol.
func (r *reader) has(n int) bool { return firstSlot(n)+repeatAfter < len(r.slots) }

// symbol combines both copies of the nth symbol.
func (r *reader) symbol(n int) odds {
	combined := r.odds[firstSlot(n)]
	combined.multiply(&r.odds[firstSlot(n)+repeatAfter])
	return combined
}

// format gives the probability of each format, from its four copies.
func (r *reader) format() odds {
	combined, second := r.symbol(0), r.symbol(1)
	combined.multiply(&second)
	for symbol := range Symbol(alphabet) {
		if !slices.Contains(formats, symbol) {
			combined[symbol] = 0
		}
	}
	combined.normalize()
	return combined
}

// field gives the probabilities of the nth symbol, knowing what belongs there.
func (r *reader) field(n int, weight prior) odds {
	combined := r.symbol(n)
	combined.expect(weight)
	combined.normalize()
	return combined
}

// end gives the probability of each end of sequence at n, from its four copies,
// and the odds that the message ends there rather than goes on.
func (r *reader) end(n int) (probabilities odds, endsHere float64) {
	combined := r.symbol(n)
	goesOn := combined.mean()
	for _, repeat := range [...]int{n + 2, n + 3} {
		// Clips and squelches often cut a call's tail, so these copies say little against an end.
		extra := r.odds[firstSlot(repeat)]
		for symbol := range extra {
			extra[symbol] = orLost(extra[symbol])
		}
		combined.multiply(&extra)
		goesOn *= extra.mean()
	}
	for _, end := range ends {
		probabilities[end] = combined[end]
	}
	endsHere = probabilities.sum() / float64(len(ends)) / goesOn
	probabilities.normalize()
	return probabilities, endsHere
}

// mayEnd reports whether the ECC is worth trying after the nth symbol. The two extra ends can speak for that, but
// never against it, since some radios send zeros in their place. A plain end is tried even where calls have none.
func (r *reader) mayEnd(n int, endsHere float64, isUsual bool) bool {
	heard := r.symbol(n)
	var asEnd float64
	for _, end := range ends {
		asEnd += heard[end]
	}
	withoutExtras := asEnd / float64(len(ends)) / heard.mean()
	isPlain := asEnd >= bothCopiesOdds && withoutExtras >= plainEndOdds
	return isPlain || endsHere >= clearEndOdds || (isUsual && max(endsHere, withoutExtras) >= usualEndOdds)
}

// confirm settles a message, given the probabilities of all before its end of sequence, which is symbol n.
// It gives the message with its end and its ECC.
func (r *reader) confirm(body []odds, end odds, n int) (message []Symbol, sure bool) {
	check := r.symbol(n + 1)
	heard := check
	check.normalize()
	message, sure = settle(append(slices.Clip(body), end, check))
	return message, sure && heard[message[len(message)-1]] >= heardOdds
}

func (r *reader) readCall() (Call, Outcome) {
	formatProbabilities := r.format()
	format := formatProbabilities.best()
	fields := layoutOf(format)
	body := []odds{formatProbabilities} // the ECC covers one of the two formats
	for n := 2; n <= longestCall; n++ {
		if !r.has(n + 1) {
			return Call{}, NeedMore
		}
		end, endsHere := r.end(n)
		if n >= fields.earliestEnd() && r.mayEnd(n, endsHere, fields.isUsualEnd(n)) {
			message, sure := r.confirm(body, end, n)
			sent := append([]Symbol{format}, message...)
			if sure && message[0] == format && fields.mayEndAt(n, sent) {
				return r.confirmed(sent)
			}
			if n >= shortestCall && endsHere >= clearEndOdds {
				return r.readDoubtful(format, n)
			}
		}
		body = append(body, r.field(n, fields.priorAt(n)))
	}
	return r.readDoubtful(format, fields.distressEnd())
}

// confirmed gives the call whose symbols, with their ECC, have been settled.
func (r *reader) confirmed(sent []Symbol) (Call, Outcome) {
	call, format := Call{Symbols: sent[:len(sent)-1], Repaired: r.countRepairs(0, sent)}, sent[0]
	// M.493 guards against false alerts: these two formats must be heard both times.
	heardTwice := r.symbol(0)[format] >= heardOdds && r.symbol(1)[format] >= heardOdds
	isGuarded := format == formatAlert || format == formatAllShips
	if heardTwice || !isGuarded {
		return call, Found
	}
	if format == formatAllShips && sent[layoutOf(format).category] != categoryDistress {
		return Call{}, NoCall
	}
	call.Doubtful = true
	return call, Found
}

// orLost allows that a part of a call may not have been heard at all.
func orLost(odds float64) float64 { return (odds + 1) / 2 }

// headerOdds gives the odds that a call of this format begins here.
func (r *reader) headerOdds(format Symbol) float64 {
	header := 1.0
	for _, known := range phasing {
		header *= orLost(r.odds[known.slot][known.word%alphabet])
	}
	for _, slot := range formatSlots {
		header *= orLost(r.odds[slot][format])
	}
	return header
}

// countRepairs counts the symbols, which begin at the call's nth, that a copy does not show as they are.
func (r *reader) countRepairs(n int, sent []Symbol) (count int) {
	for i, symbol := range sent {
		slot := firstSlot(n + i)
		if symbol == Unread {
			continue
		}
		if r.slots[slot].hardWord() != symbol.word() || r.slots[slot+repeatAfter].hardWord() != symbol.word() {
			count++
		}
	}
	return count
}

// readExpansion adds the expansion, if one follows the call and its own ECC confirms it.
func (r *reader) readExpansion(call *Call) Outcome {
	first := len(call.Symbols) - 1 + endSymbols
	if !r.has(first) {
		return NeedMore
	}
	specifier := r.symbol(first)
	if slices.Max(specifier[firstSpecifier:lastSpecifier+1]) < expansionOdds {
		return NoCall
	}
	body := []odds{r.field(first, only(Symbol.isSpecifier))}
	for n := first + 1; n <= first+longestExpansion; n++ {
		if !r.has(n + 1) {
			return NeedMore
		}
		end, endsHere := r.end(n)
		if len(body) >= shortestExpansion && r.mayEnd(n, endsHere, true) {
			message, sure := r.confirm(body, end, n)
			if sure {
				call.Expansion = message[:len(body)]
				call.Repaired += r.countRepairs(first, message)
				return Found
			}
			if endsHere >= clearEndOdds {
				break
			}
		}
		body = append(body, r.field(n, inMessage))
	}
	return NoCall
}
