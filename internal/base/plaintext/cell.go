package plaintext

import "strings"

// Cell joins texts for one cell of a CSV file, and keeps a spreadsheet from running any as a formula.
// Every part is guarded, since some spreadsheets split at semicolons.
func Cell(texts ...string) string {
	parts := strings.Split(OneLine(strings.Join(texts, "; ")), ";")
	for i, part := range parts {
		if strings.IndexAny(strings.TrimLeft(part, ` "`), "=+-@") == 0 {
			parts[i] = "'" + strings.TrimSpace(part)
		}
	}
	return strings.Join(parts, ";")
}
