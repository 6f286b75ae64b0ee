// Package symbols turns the bits of a digital selective call (ITU-R M.493) into
// symbols, and the symbols into NMEA sentences. It knows nothing of sound.
//
// A call is a row of ten-bit slots. Even slots (DX) carry each symbol's first
// copy, and odd slots (RX) repeat it five slots later. The first slots hold the
// phasing pattern, by which a call is found.
package symbols

import "math/bits"

// Symbol is a value from 0 to 127. Those below 100 are two decimal digits.
type Symbol uint8

// Unread stands for a symbol that could not be read.
const Unread Symbol = 255

const (
	alphabet = 128
	// SlotBits is the length of a slot: seven bits of data and three of check.
	SlotBits = 10
	// HeaderSlots is the length of the phasing and of all four copies of the format.
	HeaderSlots = 20
	// MinSlots is the length of the shortest call that keeps to the standard.
	MinSlots = firstDataSlot + 2*(shortestCall+endSymbols)
	// MaxSlots is the most that [Read] looks at: the longest call with the longest expansion.
	MaxSlots = firstDataSlot + 2*(longestCall+endSymbols+longestExpansion+endSymbols)

	firstDataSlot = 12
	repeatAfter   = 5 // slots from a symbol's first copy to its second
	endSymbols    = 4 // the end of sequence, the ECC, and the end twice more

	// Lengths are in symbols before the end of sequence.
	shortestCall      = 16
	longestCall       = 40
	shortestExpansion = 2
	longestExpansion  = 38
)

// The symbols that give a call its shape.
const (
	formatArea       Symbol = 102
	formatAlert      Symbol = 112
	formatGroup      Symbol = 114
	formatAllShips   Symbol = 116
	formatIndividual Symbol = 120
	formatAutomatic  Symbol = 123

	categoryDistress Symbol = 112

	commandAck      Symbol = 110
	commandRelay    Symbol = 112
	commandPosition Symbol = 121

	endAnswerWanted Symbol = 117
	endAnswer       Symbol = 122
	endPlain        Symbol = 127

	firstSpecifier Symbol = 100 // of the expansion (ITU-R M.821)
	lastSpecifier  Symbol = 106

	phasingDX      Symbol = 125
	firstPhasingRX Symbol = 111

	positionFollows Symbol = 55
	noInformation   Symbol = 126
)

var (
	formats    = []Symbol{formatArea, formatAlert, formatGroup, formatAllShips, formatIndividual, formatAutomatic}
	categories = []Symbol{100, 106, 108, 110, categoryDistress}
	commands   = []Symbol{100, 101, 103, 104, 105, 106, 109, commandAck, commandRelay, 113, 115, 118, commandPosition, noInformation}
	ends       = []Symbol{endAnswerWanted, endAnswer, endPlain}
)

func (s Symbol) isDigits() bool    { return s < 100 }
func (s Symbol) isSpecifier() bool { return s >= firstSpecifier && s <= lastSpecifier }

// Word is the ten bits of a slot, with the first one sent in the lowest place.
type Word uint16

// WordMask has every bit of a word set.
const WordMask Word = 1<<SlotBits - 1

// word gives the data bits, lowest first, and then the count of their zeros, highest first.
func (s Symbol) word() Word {
	zeros := uint8(7 - bits.OnesCount8(uint8(s)))
	return Word(s) | Word(bits.Reverse8(zeros)>>5)<<7
}

func (w Word) distance(other Word) int { return bits.OnesCount16(uint16(w ^ other)) }

// firstSlot gives the slot of the first copy of a call's nth symbol.
func firstSlot(n int) int { return firstDataSlot + 2*n }
