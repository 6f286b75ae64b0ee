package settings

import "strings"

// advise lists the choices, after the one that was probably meant.
func advise(typed string, choices []string) string {
	all := strings.Join(choices, ", ")
	if meant := nearest(typed, choices); meant != "" {
		return "did you mean " + meant + "? Use one of " + all
	}
	return "use one of " + all
}

// nearest gives the choice that a slip of the hand could have turned into typed, or "".
func nearest(typed string, choices []string) (best string) {
	const tooManyEdits = 3
	fewest := min(tooManyEdits, len(typed)-1)
	for _, choice := range choices {
		if len(typed) >= len(choice)+tooManyEdits {
			continue
		}
		if edits := editDistance(strings.ToLower(typed), choice); edits < fewest {
			best, fewest = choice, edits
		}
	}
	return best
}

// editDistance is Levenshtein's, computed a row at a time.
func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
