package register

import (
	"slices"
	"strings"

	"github.com/shorewatch/shorewatch/classify"
)

// rule is what each value in a field must be. The zero rule takes anything.
type rule struct {
	words string
	holds func(value string, table *classify.Table) bool
}

const (
	decimalDigits = "0123456789"
	alphanumerics = decimalDigits + "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
)

func madeOf(value, chars string) bool {
	for i := range len(value) {
		if strings.IndexByte(chars, value[i]) < 0 {
			return false
		}
	}
	return value != ""
}

func plainRule(words string, holds func(string) bool) rule {
	return rule{words: words, holds: func(value string, _ *classify.Table) bool { return holds(value) }}
}

func charsRule(words, chars string) rule {
	return plainRule(words, func(value string) bool { return madeOf(value, chars) })
}

func lettersOf(letters string) rule { return charsRule("made of the letters "+letters, letters) }

func oneOf(choices string) rule {
	each := strings.Fields(choices)
	return plainRule("one of "+choices, func(value string) bool { return slices.Contains(each, value) })
}

func identityOf(words string, classes ...classify.Class) rule {
	return rule{words: words, holds: func(value string, table *classify.Table) bool {
		parsed, err := classify.Parse(value)
		return err == nil && slices.Contains(classes, table.Lookup(parsed.MMSI).Class)
	}}
}

var (
	callSign     = charsRule("made of letters and digits", alphanumerics)
	wholeNumber  = charsRule("a whole number", decimalDigits)
	epirbLetters = charsRule("made of the letters ABCDEG, with or without counts", "ABCDEG"+decimalDigits)
	hexID        = plainRule("15 or 23 hexadecimal characters", classify.IsHexID)

	shipIdentity     = identityOf("a ship's identity, MIDXXXXXX, or a coast station's, 00MIDXXXX", classify.Ship, classify.Coast, classify.CoastGroup)
	craftIdentity    = identityOf("a craft's identity, 98MIDXXXX", classify.Craft)
	handheldIdentity = identityOf("a handheld's identity, 8MIDXXXXX", classify.Handheld)
	beaconIdentity   = identityOf("a 970, 972 or 974 identity", classify.SART, classify.MOB, classify.EPIRB)

	epirbID = plainRule("an MMSI, or a MID and a call sign", func(value string) bool {
		return len(value) > 3 && madeOf(value[:3], decimalDigits) && madeOf(value, alphanumerics)
	})
	selectiveCall = plainRule("S or T and five digits", func(value string) bool {
		return len(value) == 6 && madeOf(value[:1], "ST") && madeOf(value[1:], decimalDigits)
	})
	inmarsatNumber = plainRule("nine digits, a range such as 426456788-98, or a pair such as 426456788/793", func(value string) bool {
		_, _, _, ok := parseInmarsat(value)
		return ok
	})
)

// parseInmarsat reads a number, a range or a pair. The last may give only its final digits.
func parseInmarsat(value string) (first, last int, isRange, ok bool) {
	const widestRange = 1000
	if len(value) < 9 || !madeOf(value[:9], decimalDigits) {
		return 0, 0, false, false
	}
	first = count(value[:9])
	if len(value) == 9 {
		return first, first, false, true
	}
	ending := value[10:]
	if !madeOf(value[9:10], "-/") || !madeOf(ending, decimalDigits) || len(ending) > 9 {
		return 0, 0, false, false
	}
	last = count(value[:9-len(ending)] + ending)
	isRange = value[9] == '-'
	return first, last, isRange, !isRange || (last >= first && last-first < widestRange)
}
