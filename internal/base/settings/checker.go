// Package settings reads YAML into structs and checks the values, keeping the
// line of each so that every fault is reported with its line and its fix. It
// also holds the settings that several types of input and sink share.
package settings

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// MaxFileBytes bounds a configuration, and each file of secrets that it names.
const MaxFileBytes = 1 << 20

// mostProblems are listed, and as many doubts.
const mostProblems = 200

// Problem is one fault in a configuration. Its line is 0 if it lies in a flag.
type Problem struct {
	File string
	Line int
	Text string
}

// Problems is the error for a configuration that could be read but is wrong.
type Problems []Problem

func (p Problems) Error() string {
	lines := make([]string, len(p))
	for i, problem := range p {
		lines[i] = problem.Text
		if problem.Line > 0 {
			lines[i] = fmt.Sprintf("%s: line %d: %s", problem.File, problem.Line, problem.Text)
		}
	}
	return strings.Join(lines, "\n")
}

// Checker reads one file and collects its faults. A value is named to it by a
// pointer to its field, from which it knows the line.
type Checker struct {
	path     string
	problems Problems
	doubts   []string
	// curlyLines have a value in curly quotation marks, which is the likely cause of any fault there.
	curlyLines map[int]bool
	// lines gives the line of each value, by a pointer to its field.
	lines map[any]int
	// entryLine stands in for the line of a key that is missing.
	entryLine int
}

// NewChecker gives a checker for the file at path. Relative paths in the file start from its folder.
func NewChecker(path string) *Checker {
	return &Checker{path: path, lines: map[any]int{}, curlyLines: map[int]bool{}}
}

// Enter says that the checks which follow are of one entry of a list.
func (c *Checker) Enter(entry any) { c.entryLine = c.lines[entry] }

// Given reports whether the file sets a field.
func (c *Checker) Given(field any) bool { return c.lines[field] != 0 }

// Line gives the line at which the file sets a field, or 0.
func (c *Checker) Line(field any) int { return c.lines[field] }

// Wrong records a fault at a field's line, or at its entry's if the file does not set it.
func (c *Checker) Wrong(field any, format string, args ...any) {
	c.refuse(cmp.Or(c.lines[field], c.entryLine), format, args...)
}

func (c *Checker) refuse(line int, format string, args ...any) {
	if len(c.problems) >= mostProblems {
		return
	}
	text := fmt.Sprintf(format, args...)
	if c.curlyLines[line] {
		text = curlyQuoteFix + "; as it stands, " + text
	}
	c.problems = append(c.problems, Problem{File: c.path, Line: line, Text: text})
}

// Passes runs a check and reports whether it found no fault. Any that it found are not recorded.
func (c *Checker) Passes(check func()) bool {
	before := len(c.problems)
	check()
	passed := len(c.problems) == before
	c.problems = c.problems[:before]
	return passed
}

// Doubt is [Checker.Wrong] for a fault that a release has started on. That must start again, so it gets only a notice.
func (c *Checker) Doubt(field any, format string, args ...any) {
	c.doubt(cmp.Or(c.lines[field], c.entryLine), fmt.Sprintf(format, args...))
}

func (c *Checker) doubt(line int, text string) {
	if line > 0 {
		text = fmt.Sprintf("line %d of the configuration: %s", line, text)
	}
	if len(c.doubts) < mostProblems {
		c.doubts = append(c.doubts, text)
	}
}

// Doubts gives the notices so far.
func (c *Checker) Doubts() []string { return c.doubts }

// Err gives the [Problems] so far in the order of their lines, or nil.
func (c *Checker) Err() error {
	if len(c.problems) == 0 {
		return nil
	}
	slices.SortStableFunc(c.problems, func(a, b Problem) int { return cmp.Compare(a.Line, b.Line) })
	return c.problems
}

// WithoutQuoted gives an error's text without the values that a YAML library quotes from a file of secrets.
func WithoutQuoted(err error) string {
	parts := strings.Split(err.Error(), "`")
	for i := 1; i < len(parts); i += 2 {
		parts[i] = "…"
	}
	return strings.Join(parts, "")
}
