package register

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// shortestPart keeps a letter or two from finding half the register.
const shortestPart = 3

// SearchNames gives the first ships whose name or former name contains part, and how many there are in all.
// Case, spaces, punctuation and accents do not count. It reads every row, so it is for a person's question.
func (r *Register) SearchNames(part string) (ships []Ship, total int) {
	wanted := foldName(part)
	if r == nil || len(wanted) < shortestPart {
		return nil, 0
	}
	for _, packed := range r.rows {
		cells := unpack(packed)
		if !strings.Contains(foldName(cells[fieldName]), wanted) && !strings.Contains(foldName(cells[fieldFormerName]), wanted) {
			continue
		}
		total++
		if len(ships) < maxMatches {
			ships = append(ships, cells.ship())
		}
	}
	return ships, total
}

// plainLetters stands in for the letters that Unicode does not split into a letter and an accent.
var plainLetters = strings.NewReplacer("Ø", "O", "Æ", "AE", "Œ", "OE", "ß", "SS", "Ð", "D", "Đ", "D", "Þ", "TH", "Ł", "L")

func foldName(name string) string {
	name = strings.ToUpper(name)
	if !allBetween(name, ' ', '~') {
		name = plainLetters.Replace(norm.NFKD.String(name))
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return -1
	}, name)
}
