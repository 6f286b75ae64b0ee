package lookup

import (
	"fmt"
	"slices"
	"strings"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/register"
)

// hint notices text that is one character short of an identifier, or one too long.
// Eight digits are the trap: with a zero before them, a ship's MMSI reads as a valid group's.
func hint(text string, table *classify.Table, ships *register.Register) string {
	if !isDigits(text) {
		return hexHint(text)
	}
	switch parsed, _ := classify.Parse(text); {
	case len(text) == 8:
		hint := "this has only eight digits, and was read with a zero before them: a digit may be missing"
		if near := withOneDigitMore(text, ships); near != nil {
			hint += ". The register has " + strings.Join(near, " and ")
		}
		return hint
	case len(text) == 7 && table.Lookup(parsed.MMSI).Problem != classify.NoProblem:
		return "this has only seven digits, and was read with two zeros before them: digits may be missing"
	case len(text) == 10 && parsed.Set != "" && parsed.Set != "0":
		return "this has ten digits, and was read as a DSC address: if it is an MMSI, it has a digit too many"
	}
	return hexHint(text)
}

func hexHint(text string) string {
	if slices.Contains([]int{14, 16, 22, 24}, len(text)) && strings.Trim(text, digits+"ABCDEF") == "" {
		return fmt.Sprintf("this has %d characters, and a beacon's hex identity has 15 or 23", len(text))
	}
	return ""
}

// withOneDigitMore names the registered identities that eight digits could be a slip for.
func withOneDigitMore(text string, ships *register.Register) (near []string) {
	for at := range len(text) + 1 {
		for _, digit := range digits {
			parsed, _ := classify.Parse(text[:at] + string(digit) + text[at:])
			for _, ship := range ships.Parents(parsed.MMSI, nil, "") {
				near = append(near, fmt.Sprintf("%v (%s)", parsed.MMSI, nameOf(ship)))
			}
		}
	}
	slices.Sort(near)
	return slices.Compact(near)
}
