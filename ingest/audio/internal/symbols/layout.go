package symbols

import "slices"

// The lengths of a call's fields, in symbols.
const (
	addressLength  = 5
	positionLength = 5
	timeLength     = 2
	channelsLength = 6
	// distressLength covers the nature, the position, the time and the follow-up communication.
	distressLength = 1 + positionLength + timeLength + 1
)

// layout says where a call's fields begin. The two formats are symbols 0 and 1. A field that the format lacks is at 0.
type layout struct {
	address, category, sender, message int
}

func layoutOf(format Symbol) layout {
	switch format {
	case formatAlert:
		return layout{sender: 2, message: 7}
	case formatAllShips:
		return layout{category: 2, sender: 3, message: 8}
	default:
		return layout{address: 2, category: 7, sender: 8, message: 13}
	}
}

// distressEnd gives the place of the end of sequence in distress traffic.
func (l layout) distressEnd() int {
	if l.category == 0 {
		return l.message + distressLength
	}
	return l.message + 1 + addressLength + distressLength
}

// earliestEnd lets a call end after its two telecommands, as it does if a radio leaves out the channels.
func (l layout) earliestEnd() int { return l.message + 2 }

// isUsualEnd reports whether common calls have their end of sequence at n.
func (l layout) isUsualEnd(n int) bool {
	ordinary := l.message + 2 + channelsLength
	return n == l.distressEnd() || (l.category != 0 && (n == ordinary || n == ordinary+timeLength))
}

// mayEndAt holds distress traffic to its length. A call that is cut off runs on into the next one,
// and once in 128 times the two together satisfy the ECC.
func (l layout) mayEndAt(n int, sent []Symbol) bool {
	command := sent[l.message]
	isAnswer := sent[l.category] == categoryDistress && (command == commandAck || command == commandRelay)
	isDistressTraffic := sent[0] == formatAlert || isAnswer
	return n == l.distressEnd() || !isDistressTraffic
}

// Weights of a [prior].
const (
	// unexpected is not 0, because real stations break the standard, and a clean call is read as it was sent.
	unexpected = 1e-3
	rare       = 0.02
	common     = 30
)

// priorAt gives the prior of the call's nth symbol.
func (l layout) priorAt(n int) prior {
	switch {
	case n == l.category:
		return only(func(s Symbol) bool { return slices.Contains(categories, s) })
	case n == l.sender+addressLength-1:
		return lastOfIdentity
	case n < l.message:
		return only(Symbol.isDigits)
	case n == l.message:
		return only(func(s Symbol) bool { return !s.isDigits() && !s.isEnd() })
	default:
		return inMessage
	}
}

func only(allowed func(Symbol) bool) prior {
	return func(s Symbol) float64 {
		if allowed(s) {
			return 1
		}
		return unexpected
	}
}

// lastOfIdentity ends in the tenth digit, which is 0 unless it tells a ship's radios apart.
func lastOfIdentity(s Symbol) float64 {
	switch {
	case !s.isDigits():
		return unexpected
	case s%10 != 0:
		return rare
	}
	return 1
}

func inMessage(s Symbol) float64 {
	switch {
	case s.isEnd():
		return unexpected
	case s == noInformation:
		return common
	}
	return 1
}

func (s Symbol) isEnd() bool { return slices.Contains(ends, s) }
