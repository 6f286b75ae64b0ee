package register

import (
	"encoding/csv"
	"errors"
	"io"
	"iter"
	"strings"
)

// headerWithin is how many rows of titles may come before the header.
const headerWithin = 50

// record is one row as the file has it.
type record struct {
	line  int
	cells []string
	// strayQuote is set when a quotation mark was never closed.
	strayQuote bool
	// ragged is set for a workbook's row, which ends with its last value however wide the sheet is.
	ragged bool
}

// records reads CSV so that a stray quotation mark spoils one line at most.
// A lenient reader would swallow the ships after it into one cell.
func records(text string, separator rune) iter.Seq[record] {
	return func(yield func(record) bool) {
		rest := text // what reader was given
		linesBefore := 0
		reader := newCSVReader(rest, separator)
		for {
			start := reader.InputOffset()
			cells, err := reader.Read()
			if errors.Is(err, io.EOF) {
				return
			}
			var r record
			if broken, ok := errors.AsType[*csv.ParseError](err); ok {
				// The broken line is read by itself, and a new reader starts after it.
				var line string
				line, rest, _ = strings.Cut(strings.TrimLeft(rest[start:], "\n"), "\n")
				linesBefore += broken.StartLine
				reader = newCSVReader(rest, separator)
				r = readBrokenLine(line, separator, err)
				r.line = linesBefore
			} else {
				line, _ := reader.FieldPos(0)
				r = record{line: linesBefore + line, cells: cells}
			}
			if !yield(r) {
				return
			}
		}
	}
}

func newCSVReader(text string, separator rune) *csv.Reader {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma = separator
	reader.FieldsPerRecord = -1 // any number
	reader.ReuseRecord = true
	reader.TrimLeadingSpace = separator != '\t'
	return reader
}

// readBrokenLine reads what it can of a line that a strict reader has refused.
func readBrokenLine(line string, separator rune, refusal error) (r record) {
	r.strayQuote = errors.Is(refusal, csv.ErrQuote) && strings.Count(line, `"`)%2 == 1
	if r.strayQuote {
		line = strings.ReplaceAll(line, `"`, "")
	}
	reader := newCSVReader(line, separator)
	reader.LazyQuotes = true
	r.cells, _ = reader.Read() // a lenient reader fails only on an empty line
	return r
}

// header is where a sheet's columns are named.
type header struct {
	line int
	// known is how many fields it names. With none, there is no header.
	known int
}

// findSeparator takes the one that gives the best header.
func findSeparator(text string) (separator rune, best header) {
	for _, candidate := range ",;\t" {
		if h := findHeader(records(text, candidate)); h.beats(best) {
			separator, best = candidate, h
		}
	}
	return separator, best
}

// findHeader takes the first row that names two fields, one of them an identifier, or else one that names only an identifier.
func findHeader(rows iter.Seq[record]) (best header) {
	tried := 0
	for r := range rows {
		if h := (header{line: r.line, known: countHeadings(r.cells)}); h.beats(best) {
			best = h
		}
		tried++
		if best.known >= 2 || tried == headerWithin {
			break
		}
	}
	return best
}

func (h header) beats(other header) bool {
	if h.line == other.line || min(h.known, other.known) < 2 {
		return h.known > other.known
	}
	return h.line < other.line
}

// countHeadings gives 0 for a row that names no identifier, or in which most cells are no headings.
func countHeadings(cells []string) (known int) {
	var identifies, named bool
	filled := 0
	for _, cell := range cells {
		heading := headingKey(cell)
		if heading != "" {
			filled++
		}
		if number, ok := fieldFor(cell); ok {
			known++
			identifies = identifies || (fields[number].keys != nil && number != fieldName)
			named = named || !madeOf(heading, decimalDigits)
		}
	}
	// Small numbers occur in ships' rows too, so a header of numbers must be mostly those.
	if !identifies || (!named && known*2 <= filled) {
		return 0
	}
	return known
}
