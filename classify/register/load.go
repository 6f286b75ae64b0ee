package register

import (
	"cmp"
	"errors"
	"fmt"
	"hash/maphash"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/internal/base/textfile"
)

const (
	maxFileBytes   = 512 << 20
	maxIdentifiers = 20_000_000
	// These two guess how much room a file will need.
	shortestRow, sampleRows = 20, 1000
)

// Finding is something wrong in the file. It never quotes a personal field.
type Finding struct {
	// Line and Column count from 1, and are 0 where the finding is about the whole file or row.
	Line, Column int
	Field        string
	Text         string
	// Notice marks what is worth knowing but is no fault.
	Notice bool
}

func (f Finding) String() string {
	var where string
	if f.Line > 0 {
		where = fmt.Sprintf("line %d", f.Line)
		if f.Column > 0 {
			where += fmt.Sprintf(", column %d", f.Column)
		}
		if f.Field != "" {
			where += " (" + f.Field + ")"
		}
		where += ": "
	}
	if f.Notice {
		where += "notice: "
	}
	return where + f.Text
}

// Options say how a register is read. The zero value works.
type Options struct {
	// Encoding is the code page of a file that is not Unicode. The default is Windows-1252.
	Encoding string
	// Table decides which MIDs are allocated. The default is the built-in one.
	Table *classify.Table
	// Report is called for each finding.
	Report func(Finding)
}

// Load reads a register as a spreadsheet saved it. A bad row is a finding, never an error.
func Load(path string, options Options) (*Register, error) {
	text, guessed, err := textfile.ReadFile(path, maxFileBytes, options.Encoding)
	if err != nil {
		return nil, err
	}
	if guessed && options.Report != nil {
		options.Report(Finding{Notice: true, Text: "the file is not Unicode and was read as Windows-1252; if names look wrong, set its encoding"})
	}
	register, err := Parse(text, options)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return register, nil
}

// Parse reads a register from UTF-8 text with LF line ends.
func Parse(text string, options Options) (*Register, error) {
	if strings.HasPrefix(text, "PK\x03\x04") {
		return nil, errors.New("this is a spreadsheet's own format: save it as CSV")
	}
	head, found := findHeader(text)
	if !found {
		return nil, fmt.Errorf("no header in the first %d rows: name the columns, as in 'ship name,call sign,mmsi'", headerWithin)
	}
	l := loader{Register: &Register{seed: maphash.MakeSeed()}, table: cmp.Or(options.Table, classify.Builtin())}
	l.report = func(finding Finding) {
		if !finding.Notice {
			l.findings++
		}
		if options.Report != nil {
			options.Report(finding)
		}
	}
	// Growing these step by step would copy, and briefly hold, several times their size.
	lines := min(strings.Count(text, "\n")+1, len(text)/shortestRow)
	l.rows, l.lines = make([]string, 0, lines), make([]int, 0, lines)
	for r := range records(text, head.separator) {
		switch l.line = r.line; {
		case r.line == head.line:
			l.readHeader(r.cells)
		case r.line > head.line:
			l.readRow(r)
		}
		if len(l.rows) == sampleRows {
			l.index = slices.Grow(l.index, max(0, min(maxIdentifiers, (len(l.index)/sampleRows+1)*lines)-len(l.index)))
		}
		if len(l.index) > maxIdentifiers {
			return nil, fmt.Errorf("more than the limit of %d identifiers", maxIdentifiers)
		}
	}
	l.sortIndex()
	return l.Register, nil
}

type loader struct {
	*Register
	table  *classify.Table
	report func(Finding)

	columns [fieldCount]int // by field, from 1; 0 if the file lacks it
	width   int
	line    int
	lines   []int // by row
	// current gives the rows that an M or S row can mean, by MMSI and by call sign. It is made for the first of them.
	current map[string][]int32
}

func (l *loader) found(number int, format string, args ...any) {
	l.report(Finding{Line: l.line, Column: l.columns[number], Field: fields[number].name, Text: fmt.Sprintf(format, args...)})
}

func (l *loader) readHeader(cells []string) {
	l.width = len(cells)
	for at, cell := range cells {
		switch number, known := headings[headingKey(cell)]; {
		case known && l.columns[number] == 0:
			l.columns[number] = at + 1
		case known:
			l.report(Finding{Line: l.line, Column: at + 1, Field: fields[number].name, Text: "a second column with this heading is ignored"})
		case strings.TrimSpace(cell) != "":
			l.report(Finding{Line: l.line, Column: at + 1, Notice: true, Text: fmt.Sprintf("the column %.50q is ignored: if it matters, give it a heading from the manual, such as mmsi, beacons or emergency phone", cell)})
		}
	}
	if l.columns[fieldMMSI] == 0 {
		l.report(Finding{Line: l.line, Notice: true, Text: "there is no mmsi column, so a ship's own distress call cannot lead to its row"})
	}
	if l.columns[fieldAdministration] == 0 {
		l.report(Finding{Line: l.line, Notice: true, Text: "there is no administration column, which ITU requires in a notification"})
	}
}

func (l *loader) readRow(r record) {
	var cells row
	filled, repeatedHeadings := 0, 0
	for number, column := range l.columns {
		if column == 0 || column > len(r.cells) {
			continue
		}
		if cells[number] = cleanCell(r.cells[column-1]); cells[number] != "" {
			if filled++; filled == repeatedHeadings+1 && strings.EqualFold(cells[number], fields[number].name) {
				repeatedHeadings++
			}
		}
	}
	if filled == repeatedHeadings && (filled > 0 || strings.TrimSpace(strings.Join(r.cells, "")) == "") {
		return
	}
	if r.strayQuote {
		l.report(Finding{Line: l.line, Text: "a quotation mark is never closed; the row was read without any"})
	}
	if len(r.cells) > l.width && strings.TrimSpace(strings.Join(r.cells[l.width:], "")) != "" {
		l.report(Finding{Line: l.line, Column: l.width + 1, Text: "more cells than the header has: put quotation marks around a cell that holds several values"})
	}
	for number := range cells {
		if cells[number] != "" {
			l.checkCell(&cells, number)
		}
	}
	l.apply(&cells)
}

func (l *loader) checkCell(cells *row, number int) {
	f := &fields[number]
	if isRuined(cells[number]) {
		shown := "the number"
		if f.clean != nil {
			shown = cells[number]
		}
		l.found(number, "%s was ruined by a spreadsheet, which rounded it to scientific notation: format the column as text and type it again", shown)
		cells[number] = ""
		return
	}
	if f.clean != nil {
		cells[number] = f.clean(cells[number])
	}
	values := 0
	cells.eachValue(number, func(value string) {
		if values++; f.rule.holds != nil && !f.rule.holds(value, l.table) {
			l.found(number, "%.30q is not %s", value, f.rule.words)
		} else if utf8.RuneCountInString(value) > f.longest {
			l.found(number, "longer than the %d characters that ITU allows", f.longest)
		}
	})
	if values > f.most {
		l.found(number, "%d values, where %d at most are allowed", values, f.most)
	}
}
