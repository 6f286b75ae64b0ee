package sim

import (
	"fmt"
	"math/bits"
	"slices"
	"strings"
)

// Symbols is a DSC call as ITU-R M.493 spells it, from its format, given once, to its end of sequence.
type Symbols []int

// The ends of sequence.
const (
	EndAnswerWanted = 117
	EndPlain        = 127
)

// Digits gives a symbol for each two digits of a text.
func Digits(text string) (symbols Symbols) {
	for pair := range slices.Chunk([]byte(text), 2) {
		symbols = append(symbols, int(pair[0]-'0')*10+int(pair[1]-'0'))
	}
	return symbols
}

// Identity gives the five symbols of an MMSI.
func Identity(mmsi uint32) Symbols { return Digits(fmt.Sprintf("%09d0", mmsi)) }

// AlertSymbols gives the casualty's own distress alert.
func (c Casualty) AlertSymbols() Symbols {
	return slices.Concat(Symbols{112}, c.DistressSymbols(), Symbols{EndPlain})
}

// RelaySymbols gives another station's relay of the alert to all ships.
func (c Casualty) RelaySymbols(by uint32) Symbols { return c.answerSymbols(by, 112) }

// AckSymbols gives a station's acknowledgement of the alert. The casualty's own is its cancellation.
func (c Casualty) AckSymbols(by uint32) Symbols { return c.answerSymbols(by, 110) }

func (c Casualty) answerSymbols(by uint32, telecommand int) Symbols {
	return slices.Concat(Symbols{116, 112}, Identity(by), Symbols{telecommand}, c.DistressSymbols(), Symbols{EndPlain})
}

// DistressSymbols gives what all distress traffic says: who, what, where, when, and that voice will follow.
func (c Casualty) DistressSymbols() Symbols {
	who := Symbols{126, 126, 126, 126, 126}
	if c.MMSI != 0 {
		who = Identity(c.MMSI)
	}
	return slices.Concat(who, Symbols{100 + c.Nature}, Digits(strings.ReplaceAll(c.fix(), ",", "")), Symbols{100})
}

// ExpansionSymbols gives the expansion with the decimals of the casualty's position.
func (c Casualty) ExpansionSymbols() Symbols {
	decimals := fmt.Sprintf("%04d%04d", minutes(c.At.Lat)%10_000, minutes(c.At.Lon)%10_000)
	return slices.Concat(Symbols{100}, Digits(decimals), Symbols{EndPlain})
}

// TestCallSymbols gives a test call from one station to another.
func TestCallSymbols(from, to uint32) Symbols {
	message := Symbols{118, 126, 126, 126, 126, 126, 126, 126, EndAnswerWanted}
	return slices.Concat(Symbols{120}, Identity(to), Symbols{108}, Identity(from), message)
}

// Slots is what goes on the air after the dot pattern: ten bits a slot, with the first in the lowest place.
type Slots []uint16

// Slots gives the phasing, and each symbol twice. The expansion may be nil.
func (s Symbols) Slots(expansion Symbols) Slots {
	first := []int{125, 125, 125, 125, 125, 125, s[0]}
	second := []int{111, 110, 109, 108, 107, 106, 105, 104, s[0]}
	for i, message := range []Symbols{s, expansion} {
		if len(message) == 0 {
			continue
		}
		check, end := 0, message[len(message)-1]
		for _, symbol := range message {
			check ^= symbol
		}
		if i > 0 {
			second = append(second, 126, 126)
		}
		first = append(append(first, message...), check, end, end)
		second = append(append(second, message...), check)
	}
	var slots Slots
	for i := range first {
		slots = append(slots, Word(first[i]), Word(second[i]))
	}
	return slots
}

// Word gives a symbol's ten bits.
func Word(symbol int) uint16 {
	zeros := 7 - bits.OnesCount(uint(symbol))
	return uint16(symbol | zeros>>2<<7 | zeros>>1&1<<8 | zeros&1<<9)
}

// Copies gives the two slots of a call's nth symbol. The two formats are symbols 0 and 1.
func Copies(n int) (first, second int) { return 12 + 2*n, 17 + 2*n }

// Bits gives the slots' bits after twenty of the dot pattern.
func (s Slots) Bits() (sent []bool) {
	for i := range 20 {
		sent = append(sent, i%2 == 1)
	}
	for _, word := range s {
		for bit := range 10 {
			sent = append(sent, word>>bit&1 == 1)
		}
	}
	return sent
}
