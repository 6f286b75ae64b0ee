package register

import (
	"fmt"
	"slices"
	"strings"

	"github.com/shorewatch/shorewatch/internal/base/plaintext"
)

// Finding is something wrong in the file. It never quotes a personal field.
type Finding struct {
	// Line and Column count from 1, and are 0 where the finding is about the whole file or row.
	Line, Column int
	Field        string
	Text         string
	// Notice marks what is worth knowing but is no fault.
	Notice bool
	// Sheet is set for a workbook that has several.
	Sheet string
}

func (f Finding) String() string {
	text := f.Text
	if f.Notice {
		text = "notice: " + text
	}
	if where := f.where(); where != "" {
		return where + ": " + text
	}
	return text
}

func (f Finding) where() string {
	var parts []string
	if f.Sheet != "" {
		parts = append(parts, fmt.Sprintf("sheet %.50q", f.Sheet))
	}
	if f.Line == 0 {
		return strings.Join(parts, "")
	}
	parts = append(parts, fmt.Sprintf("line %d", f.Line))
	if f.Column > 0 {
		parts = append(parts, fmt.Sprintf("column %d", f.Column))
	}
	where := strings.Join(parts, ", ")
	if f.Field != "" {
		where += " (" + f.Field + ")"
	}
	return where
}

// Warnings sums up, in a few sentences, all that was ignored or could not be read.
// Unlike a finding, none quotes a ship's cell, so they can go in a log even if a row was shifted.
func (r *Register) Warnings() []string {
	if r == nil {
		return nil
	}
	return slices.Clone(r.warnings)
}

// examples counts things, and remembers the first few.
type examples struct {
	count int
	first []string
}

const mostExamples = 8

func (e *examples) add(text string) {
	e.count++
	if len(e.first) < mostExamples {
		e.first = append(e.first, text)
	}
}

// addPlace spares a register with a million findings the wording of all but the first.
func (e *examples) addPlace(finding Finding) {
	if len(e.first) == mostExamples {
		e.count++
		return
	}
	e.add(finding.where())
}

func (e *examples) String() string {
	text := strings.Join(e.first, "; ")
	if more := e.count - len(e.first); more > 0 {
		text += fmt.Sprintf("; and %d more", more)
	}
	return text
}

// tally gathers what goes into the warnings.
type tally struct {
	remarks, ignoredColumns, leftOut, faults examples
}

func (t *tally) warnings() (warnings []string) {
	if t.remarks.count > 0 {
		warnings = append(warnings, "the register: "+t.remarks.String())
	}
	if t.ignoredColumns.count > 0 {
		warnings = append(warnings, fmt.Sprintf("the register ignores %s: %v. For each: %s",
			plaintext.Counted(t.ignoredColumns.count, "column"), &t.ignoredColumns, columnAdvice))
	}
	if t.leftOut.count > 0 {
		warnings = append(warnings, fmt.Sprintf("the register leaves out %s: %v", plaintext.Counted(t.leftOut.count, "row"), &t.leftOut))
	}
	if t.faults.count > 0 {
		warnings = append(warnings, fmt.Sprintf("the register has %s: list them with 'shorewatch check --register FILE'. See %v",
			plaintext.Counted(t.faults.count, "finding"), &t.faults))
	}
	return warnings
}

// report passes on a finding about the line that is being read.
func (l *loader) report(finding Finding) {
	finding.Sheet, finding.Line = l.layout.sheet, l.line
	if !finding.Notice {
		l.tally.faults.addPlace(finding)
	}
	if l.options.Report != nil {
		l.options.Report(finding)
	}
}

// found reports a fault in a field of the row that is being read.
func (l *loader) found(field int, format string, args ...any) {
	l.foundAt(l.layout.first[field], field, format, args...)
}

func (l *loader) foundAt(column, field int, format string, args ...any) {
	l.report(Finding{Column: column, Field: fields[field].name, Text: fmt.Sprintf(format, args...)})
}

// warn reports a notice about a whole file or sheet that belongs in the warnings too.
func (l *loader) warn(text string) {
	l.report(Finding{Notice: true, Text: text})
	l.tally.remarks.add(Finding{Sheet: l.layout.sheet, Text: text}.String())
}

func (l *loader) ignoreColumn(at int, heading string) {
	name := fmt.Sprintf("%.50q", heading)
	if heading == "" {
		name = fmt.Sprintf("column %d, which has no heading", at)
	}
	if l.layout.sheet != "" {
		name += fmt.Sprintf(" in sheet %.50q", l.layout.sheet)
	}
	l.tally.ignoredColumns.add(name)
}

// leaveOut reports that the row that is being read gives no ship.
func (l *loader) leaveOut(finding Finding) {
	l.report(finding)
	l.tally.leftOut.addPlace(Finding{Sheet: l.layout.sheet, Line: l.line})
}
