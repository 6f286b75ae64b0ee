// Package plaintext shapes text that a person will read.
package plaintext

import (
	"fmt"
	"strings"
	"unicode"
)

// Counted gives "1 ship" or "2 ships".
func Counted[N int | uint64](count N, noun string) string {
	if count != 1 {
		noun += "s"
	}
	return fmt.Sprint(count, " ", noun)
}

// Join leaves out the parts that are empty.
func Join(separator string, parts ...string) string {
	var filled []string
	for _, part := range parts {
		if part != "" {
			filled = append(filled, part)
		}
	}
	return strings.Join(filled, separator)
}

// OneLine keeps text from the air or from a user from starting a line of its own.
// It trims the text, and turns each run of spaces and unprintable characters into one space.
func OneLine(text string) string {
	return strings.Join(strings.FieldsFunc(text, func(r rune) bool { return r == ' ' || !unicode.IsPrint(r) }), " ")
}

// Printable turns each unprintable character into a question mark, so that a name cannot steer a terminal.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return '?'
	}, text)
}
