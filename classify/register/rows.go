package register

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/shorewatch/shorewatch/classify"
)

// readTitle looks at a row above the header. Sorting a sheet with its header can leave ships there.
func (l *loader) readTitle(r record) {
	for _, cell := range r.cells {
		parsed, err := classify.Parse(cleanIdentities(cleanCell(cell)))
		if err == nil && l.options.Table.Lookup(parsed.MMSI).Class == classify.Ship {
			l.leaveOut(Finding{Text: "this looks like a ship, but is above the header and is left out: move the header to the top"})
			return
		}
	}
}

func (l *loader) readRow(r record) {
	if isBlank(r.cells) || l.repeatsHeader(r.cells) {
		return
	}
	if r.strayQuote {
		l.report(Finding{Text: "a quotation mark is never closed; the row was read without any"})
	}
	for r.ragged && l.layout.width < len(r.cells) {
		l.layout.width++
		l.layout.unnamed = append(l.layout.unnamed, l.layout.width)
	}
	if width := l.layout.width; len(r.cells) > width && !isBlank(r.cells[width:]) {
		l.report(Finding{Column: width + 1, Text: "more cells than the header has: put quotation marks around a cell that holds several values"})
	}
	l.noteUnnamedColumns(r.cells)

	var cells row
	for _, c := range l.layout.columns {
		if c.at > len(r.cells) {
			continue
		}
		if c.beaconOrPhone && isTelephoneNumber(r.cells[c.at-1]) {
			c.field = fieldPhone24h
		}
		switch cell := l.readCell(c, r.cells[c.at-1]); {
		case cells[c.field] == "":
			cells[c.field] = cell
		case cell != "" && cell != cells[c.field]:
			cells[c.field] += joiner(c.field) + cell
		}
	}
	l.apply(&cells)
}

// isTelephoneNumber tells one from a beacon's identity, and from "yes".
func isTelephoneNumber(cell string) bool {
	return strings.ContainsAny(cell, decimalDigits) && !strings.HasPrefix(cleanCell(cell), "97")
}

func isBlank(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return strings.TrimSpace(cell) != "" })
}

// repeatsHeader finds a header that is printed again, or the names of the fields under their numbers.
func (l *loader) repeatsHeader(cells []string) bool {
	repeats := false
	for _, c := range l.layout.columns {
		if c.at > len(cells) {
			continue
		}
		switch cell := cleanCell(cells[c.at-1]); {
		case cell == "":
		case strings.EqualFold(cell, c.heading), strings.EqualFold(cell, fields[c.field].name):
			repeats = true
		default:
			return false
		}
	}
	return repeats
}

// noteUnnamedColumns reports a column that has no heading, the first time that it has a value.
func (l *loader) noteUnnamedColumns(cells []string) {
	l.layout.unnamed = slices.DeleteFunc(l.layout.unnamed, func(at int) bool {
		if at > len(cells) || isBlank(cells[at-1:at]) {
			return false
		}
		l.ignoreColumn(at, "")
		l.report(Finding{Column: at, Notice: true, Text: "this column has no heading, and is ignored: " + columnAdvice})
		return true
	})
}

// readCell gives a cell's cleaned text, and reports what is wrong with it.
func (l *loader) readCell(c column, raw string) string {
	if isPhone(c.field) && strings.Contains(raw, "\n") {
		raw = strings.ReplaceAll(strings.TrimSpace(raw), "\n", joiner(c.field))
	}
	f := &fields[c.field]
	cell := cleanCell(raw)
	isFreeText := f.clean == nil
	if cell == "" || (!isFreeText && meansNothing(cell)) {
		return ""
	}
	if isRuined(cell) {
		shown := cell
		if isFreeText {
			shown = "the number"
		}
		l.foundAt(c.at, c.field, "%s was ruined by a spreadsheet, which rounded it to scientific notation: "+
			"format the column as text and type it again", shown)
		return ""
	}
	if strings.Contains(cell, string(utf8.RuneError)) {
		l.foundAt(c.at, c.field, "a character could not be decoded: type it again, or set the file's encoding")
	}
	if !isFreeText {
		cell = f.clean(cell)
	}
	if c.field == fieldMMSI && l.isCoastWithoutZeros(cell) {
		l.foundAt(c.at, c.field, "%s has only seven digits, and is read as the coast station 00%[1]s: type all nine", cell)
		cell = "00" + cell
	}
	values := 0
	eachValue(c.field, cell, func(value string) {
		values++
		if f.rule.holds != nil && !f.rule.holds(value, l.options.Table) {
			l.foundAt(c.at, c.field, "%.30q is not %s", value, f.rule.words)
		} else if utf8.RuneCountInString(value) > f.maxLength && (c.onForm || !isFreeText) {
			l.foundAt(c.at, c.field, "longer than the %d characters that ITU allows", f.maxLength)
		}
	})
	if values > f.maxValues {
		l.foundAt(c.at, c.field, "%d values, where %d at most are allowed", values, f.maxValues)
	}
	return cell
}

// meansNothing knows what people write where a boat has no call sign or beacon.
func meansNothing(cell string) bool {
	if len(cell) > len("none") {
		return false
	}
	switch strings.ToLower(cell) {
	case "-", "--", "–", "—", "?", "n/a", "no", "nil", "none":
		return true
	}
	return false
}

// isCoastWithoutZeros finds a coast station's number that a spreadsheet has shortened. It may also be a ship's, mistyped.
func (l *loader) isCoastWithoutZeros(cell string) bool {
	return len(cell) == 7 && madeOf(cell, decimalDigits) && shipIdentity.holds(cell, l.options.Table)
}
