package register

import (
	"regexp"
	"strings"
	"unicode"

	"github.com/shorewatch/shorewatch/classify"
)

var (
	ruinedNumber = regexp.MustCompile(`^\d+([.,]\d+)?[Ee]\+\d+$`)
	// A spreadsheet's number formats: 12.0, 1,234 and 257.000.001,00.
	formattedNumber = regexp.MustCompile(`^(\d{1,3}(?:[.,']\d{3})+|\d+)(?:[.,]00?)?$`)
)

// isRuined reports whether a spreadsheet has rounded the cell to the form 2.57E+08.
func isRuined(cell string) bool {
	return strings.IndexByte(cell, '+') > 0 && ruinedNumber.MatchString(cell)
}

// cleanCell trims a cell, and removes what people add to keep a spreadsheet from reading it as a number.
func cleanCell(cell string) string {
	cell = strings.TrimSpace(cell)
	if inner, ok := strings.CutPrefix(cell, `="`); ok {
		cell = strings.TrimSuffix(inner, `"`)
	}
	if len(cell) > 1 && cell[0] == '\'' && madeOf(cell[1:2], decimalDigits+"+") {
		cell = cell[1:]
	}
	if allBetween(cell, ' ', '~') {
		return strings.TrimSpace(cell)
	}
	return strings.TrimSpace(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || r == '\u00a0' {
			return ' '
		}
		return r
	}, cell))
}

// allBetween spares most cells the slower work on runes.
func allBetween(cell string, low, high byte) bool {
	for i := range len(cell) {
		if cell[i] < low || cell[i] > high {
			return false
		}
	}
	return true
}

func cleanCode(cell string) string {
	if allBetween(cell, '!', 'Z') {
		return cell
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) {
			return -1
		}
		if r >= '０' && r <= '９' { // as East Asian keyboards type them
			return r - '０' + '0'
		}
		return unicode.ToUpper(r)
	}, cell)
}

func cleanNumber(cell string) string {
	cell = cleanCode(cell)
	if !strings.ContainsAny(cell, ".,'") {
		return cell
	}
	if found := formattedNumber.FindStringSubmatch(cell); found != nil {
		return strings.NewReplacer(".", "", ",", "", "'", "").Replace(found[1])
	}
	return cell
}

func cleanVesselID(cell string) string { return strings.TrimPrefix(cleanNumber(cell), "IMO") }

// cleanList gives values with commas between them. Spaces separate values only
// where every part is at least shortest long; otherwise they group one value's digits.
func cleanList(cell string, shortest int, clean func(string) string) string {
	if madeOf(cell, alphanumerics+",") && !strings.Contains(","+cell+",", ",,") {
		return cell
	}
	var values []string
	for value := range strings.FieldsFuncSeq(cell, func(r rune) bool { return r == ',' || r == ';' }) {
		parts := strings.Fields(value)
		for _, part := range parts {
			if len(part) < shortest {
				parts = []string{value}
				break
			}
		}
		for _, part := range parts {
			values = append(values, clean(part))
		}
	}
	return strings.Join(values, ",")
}

func cleanCodes(cell string) string  { return cleanList(cell, 2, classify.Normalize) }
func cleanHexIDs(cell string) string { return cleanList(withCommas(cell), 15, classify.Normalize) }

// withCommas takes the other signs that people put between two identities.
func withCommas(cell string) string {
	return strings.ReplaceAll(strings.ReplaceAll(cell, "/", ","), "&", ",")
}

func cleanInmarsat(cell string) string { return cleanNumbers(cell, cleanCode) }

func cleanIdentities(cell string) string {
	return cleanNumbers(withCommas(cell), func(value string) string { return cleanNumber(classify.Normalize(value)) })
}

// cleanNumbers is cleanList for nine-digit numbers, where 825,700,002 is one value.
func cleanNumbers(cell string, clean func(string) string) string {
	if len(cell) < 18 {
		if number := cleanNumber(cell); len(number) == 9 {
			return number
		}
	}
	return cleanList(cell, 9, clean)
}
