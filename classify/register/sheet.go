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
	open := func(text string, lenient bool) *csv.Reader {
		reader := csv.NewReader(strings.NewReader(text))
		reader.Comma, reader.FieldsPerRecord, reader.ReuseRecord = separator, -1, true
		reader.LazyQuotes, reader.TrimLeadingSpace = lenient, separator != '\t'
		return reader
	}
	return func(yield func(record) bool) {
		for rest, linesBefore, reader := text, 0, open(text, false); ; {
			start := reader.InputOffset()
			cells, err := reader.Read()
			if errors.Is(err, io.EOF) {
				return
			}
			var r record
			if broken, ok := errors.AsType[*csv.ParseError](err); ok {
				var line string
				line, rest, _ = strings.Cut(strings.TrimLeft(rest[start:], "\n"), "\n")
				linesBefore, reader = linesBefore+broken.StartLine, open(rest, false)
				r = record{line: linesBefore, strayQuote: errors.Is(err, csv.ErrQuote) && strings.Count(line, `"`)%2 == 1}
				if r.strayQuote {
					line = strings.ReplaceAll(line, `"`, "")
				}
				r.cells, _ = open(line, true).Read() // a lenient reader fails only on an empty line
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
	identifies, named, filled := false, false, 0
	for _, cell := range cells {
		heading := headingKey(cell)
		if heading != "" {
			filled++
		}
		if number, ok := fieldFor(cell); ok {
			known++
			identifies = identifies || fields[number].keys != nil && number != fieldName
			named = named || !madeOf(heading, decimalDigits)
		}
	}
	// Small numbers occur in ships' rows too, so a header of numbers must be mostly those.
	if !identifies || !named && known*2 <= filled {
		return 0
	}
	return known
}
