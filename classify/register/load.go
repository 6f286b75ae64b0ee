package register

import (
	"cmp"
	"fmt"
	"hash/maphash"
	"iter"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/internal/base/textfile"
)

const (
	maxFileBytes   = 512 << 20
	maxIdentifiers = 20_000_000
	// These two guess how much room a file will need.
	shortestRow = 20 // bytes
	sampleRows  = 1000
)

var errNoHeader = fmt.Errorf("no header in the first %d rows: name the columns, as in 'ship name,call sign,mmsi'", headerWithin)

// Options say how a register is read. The zero value works.
type Options struct {
	// Encoding is the code page of a file that is not Unicode. The default is Windows-1252.
	Encoding string
	// Table decides which MIDs are allocated. The default is the built-in one.
	Table *classify.Table
	// Report is called for each finding.
	Report func(Finding)
}

// Load reads a register as a spreadsheet saved it, as CSV or as an Excel workbook. A bad row is a finding, never an error.
func Load(path string, options Options) (*Register, error) {
	l := newLoader(options)
	var err error
	if isWorkbookFile(path) {
		err = l.readWorkbook(path)
	} else {
		text, guessed, unreadable := textfile.ReadFile(path, maxFileBytes, options.Encoding)
		if unreadable != nil {
			return nil, unreadable
		}
		if guessed && !isWorkbook(text) {
			l.warn("the file is not Unicode and was read as Windows-1252; if names look wrong, set its encoding")
		}
		err = l.readCSV(text)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return l.finish(), nil
}

// isWorkbookFile goes by the file's first bytes, since its name may be anything. It takes none from a pipe.
func isWorkbookFile(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	start := make([]byte, 4)
	count, _ := file.Read(start)
	return isWorkbook(string(start[:count]))
}

// Parse reads a register from UTF-8 text with LF line ends.
func Parse(text string, options Options) (*Register, error) {
	l := newLoader(options)
	if err := l.readCSV(text); err != nil {
		return nil, err
	}
	return l.finish(), nil
}

// loader builds a register from one or more sheets.
type loader struct {
	*Register
	options Options
	tally   tally

	// layout and line say where the reading is.
	layout *layout
	line   int
	// origins says where each row came from.
	origins []origin
	// current gives the rows that an M or S row can mean, by MMSI and by call sign. It is made for the first of them.
	current map[string][]int32
}

type origin struct {
	layout *layout
	line   int
}

func (o origin) String() string {
	if o.layout.sheet == "" {
		return "line " + strconv.Itoa(o.line)
	}
	return Finding{Sheet: o.layout.sheet, Line: o.line}.where()
}

func newLoader(options Options) *loader {
	options.Table = cmp.Or(options.Table, classify.Builtin())
	return &loader{Register: &Register{seed: maphash.MakeSeed()}, options: options, layout: new(layout)}
}

func (l *loader) finish() *Register {
	l.sortIndex()
	l.findings = l.tally.faults.count
	l.warnings = l.tally.warnings()
	return l.Register
}

func (l *loader) readCSV(text string) error {
	if isWorkbook(text) {
		return errOtherFormat
	}
	separator, head := findSeparator(text)
	if head.known == 0 {
		return errNoHeader
	}
	// Growing these step by step would copy, and briefly hold, several times their size.
	expected := min(strings.Count(text, "\n")+1, len(text)/shortestRow)
	l.rows, l.origins = make([]string, 0, expected), make([]origin, 0, expected)
	return l.readSheet(records(text, separator), head.line)
}

func (l *loader) readSheet(rows iter.Seq[record], headerLine int) error {
	for r := range rows {
		l.line = r.line
		switch {
		case r.line < headerLine:
			l.readTitle(r)
		case r.line == headerLine:
			l.readHeader(r.cells)
		default:
			l.readRow(r)
		}
		if len(l.rows) == sampleRows {
			expected := min(maxIdentifiers, (len(l.index)/sampleRows+1)*cap(l.rows))
			l.index = slices.Grow(l.index, max(0, expected-len(l.index)))
		}
		if len(l.index) > maxIdentifiers {
			return fmt.Errorf("more than the limit of %d identifiers", maxIdentifiers)
		}
	}
	return nil
}
