package register

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/shorewatch/shorewatch/internal/base/filetype"
)

var errOtherFormat = errors.New("this is no .xlsx workbook that can be read, but perhaps .xls or .ods, half copied or with a password: " +
	"save it as CSV or as plain .xlsx")

// isWorkbook knows the start of a zip file, as .xlsx and .ods are, and of Excel's older container.
func isWorkbook(start string) bool {
	format := filetype.Of([]byte(start))
	return format == filetype.Zip || format == filetype.Office
}

// readWorkbook reads every sheet that is shown and has a header.
func (l *loader) readWorkbook(path string) (err error) {
	// A damaged file must not end the watch that reloads it.
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%w (%v)", errOtherFormat, cause)
		}
	}()
	if err := checkZip(path); err != nil {
		return err
	}
	// With equal limits the library writes no temporary file.
	book, err := excelize.OpenFile(path, excelize.Options{UnzipSizeLimit: maxWorkbookBytes, UnzipXMLSizeLimit: maxWorkbookBytes})
	if err != nil {
		return fmt.Errorf("%w (%w)", errOtherFormat, err)
	}
	defer book.Close()

	names := book.GetSheetList()
	if len(names) == 0 {
		return errOtherFormat
	}
	sheetsRead, cellsLeft := 0, maxCells
	for _, name := range names {
		l.layout, l.line = new(layout), 0
		if len(names) > 1 {
			l.layout.sheet = name
		}
		read, err := l.readWorksheet(&worksheet{book: book, name: name, cellsLeft: &cellsLeft})
		if err != nil {
			return fmt.Errorf("sheet %q: %w", name, err)
		}
		if read {
			sheetsRead++
		}
	}
	if sheetsRead == 0 {
		return errNoHeader
	}
	return nil
}

func (l *loader) readWorksheet(sheet *worksheet) (read bool, err error) {
	if strings.HasPrefix(sheet.name, "#") {
		return false, nil
	}
	head := findHeader(sheet.records())
	shown, _ := sheet.book.GetSheetVisible(sheet.name)
	switch {
	case sheet.err != nil, sheet.width == 0:
		return false, sheet.err
	case !shown:
		l.warn("it is hidden, and is ignored; if that is right, start its name with #")
		return false, nil
	case head.known == 0:
		l.warn("it has no header, and is ignored; if that is right, start its name with #")
		return false, nil
	}
	err = l.readSheet(sheet.records(), head.line)
	return true, errors.Join(err, sheet.err)
}

// worksheet reads one sheet of a workbook.
type worksheet struct {
	book *excelize.File
	name string
	// width is that of the widest row so far, and err what ended the reading.
	width int
	err   error
	// cellsLeft is shared by the workbook's sheets.
	cellsLeft *int
}

// records gives the rows that are not empty. It reads the sheet twice side by side, as stored and as shown.
func (w *worksheet) records() iter.Seq[record] {
	return func(yield func(record) bool) {
		storedRows, storedErr := w.book.Rows(w.name)
		shownRows, shownErr := w.book.Rows(w.name)
		w.err = errors.Join(storedErr, shownErr)
		for line := 1; w.err == nil && storedRows.Next() && shownRows.Next(); line++ {
			cells, storedErr := storedRows.Columns(excelize.Options{RawCellValue: true})
			shown, shownErr := shownRows.Columns()
			w.err = errors.Join(storedErr, shownErr)
			if *w.cellsLeft -= max(1, len(cells)); *w.cellsLeft < 0 {
				w.err = tooLarge("has too many rows that are too wide")
			}
			if w.err != nil || isBlank(cells) {
				continue
			}
			for i := range cells {
				asShown := ""
				if i < len(shown) {
					asShown = shown[i]
				}
				cells[i] = cellText(cells[i], asShown)
			}
			w.width = max(w.width, len(cells))
			if !yield(record{line: line, cells: cells, ragged: true}) {
				return
			}
		}
		if w.err == nil {
			w.err = storedRows.Error()
		}
	}
}

// cellText gives a number with all its digits, however the sheet rounds it for show.
// Text is stored as it is shown, so a call sign such as 3E2345 is not taken for a number.
func cellText(stored, shown string) string {
	const excelDigits = 15
	number, err := strconv.ParseFloat(stored, 64)
	if err != nil || stored == shown {
		return stored
	}
	if math.Abs(number) >= math.Pow10(excelDigits) {
		return strconv.FormatFloat(number, 'E', 2, 64) // the rest is lost, and this form gets its finding
	}
	digits := strconv.FormatFloat(number, 'f', -1, 64)
	// A format such as 00000 000000 is what gives a telephone number its leading zero.
	shownDigits := strings.Map(func(r rune) rune {
		if r < '0' || r > '9' {
			return -1
		}
		return r
	}, shown)
	addsPrefix := strings.HasPrefix(shown, "0") || strings.HasPrefix(shown, "+") || strings.HasPrefix(shown, "(")
	if addsPrefix && strings.HasSuffix(shownDigits, digits) {
		return shown
	}
	return digits
}
