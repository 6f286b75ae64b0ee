package export

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/base/plaintext"
)

// dateTimeGroup is the layout of 181005UTC DEC26.
const dateTimeGroup = "021504UTC Jan06"

// writeSitrep writes the IMO's SAR situation report. What only a person can know is UNKNOWN, for the officer to fill in.
func writeSitrep(out io.Writer, c *Case) error {
	w := wording{Case: c, timeLayout: dateTimeGroup, place: sitrepPlace}
	var text strings.Builder
	if c.Drill {
		text.WriteString("EXERCISE EXERCISE EXERCISE: nobody is in distress\n")
	}
	fmt.Fprintf(&text, "%s\n%s\n", priority(c), w.when(c.Now))
	fmt.Fprintf(&text, "FROM: %s\nTO: %s\nSAR SITREP NUMBER: %s\n\n", cmp.Or(plaintext.OneLine(c.Station), unknown), unknown, unknown)

	actions := w.answers()
	for _, note := range c.Notes {
		actions.add("Note "+w.when(note.Time), plaintext.Join(" ", note.Text, inBrackets(note.By)))
	}
	writeSection(&text, "A. IDENTITY OF CASUALTY", w.identity())
	writeSection(&text, "B. POSITION", w.position())
	writeSection(&text, "C. SITUATION", w.situation())
	writeSection(&text, "D. NUMBER OF PERSONS AT RISK", w.persons())
	writeSection(&text, "E. ASSISTANCE REQUIRED", nil)
	writeSection(&text, "F. CO-ORDINATING RCC", nil)
	writeSection(&text, "G. DESCRIPTION OF CASUALTY", w.description())
	writeSection(&text, "H. WEATHER ON SCENE", nil)
	writeSection(&text, "J. INITIAL ACTION TAKEN", actions)
	writeSection(&text, "K. SEARCH AREA", nil)
	writeSection(&text, "L. CO-ORDINATING INSTRUCTIONS", nil)
	writeSection(&text, "M. FUTURE PLANS", nil)
	writeSection(&text, "N. ADDITIONAL INFORMATION", slices.Concat(w.hints(), w.nearby(), w.source()))
	_, err := io.WriteString(out, text.String())
	return err
}

// priority stays high for an incident that expired or was cancelled, since nobody has found it to be over.
func priority(c *Case) string {
	closedByOperator := c.Closed != nil && !c.Closed.Expired
	switch {
	case c.Level == alert.Test || closedByOperator:
		return "ROUTINE"
	case c.Level == alert.Distress:
		return "DISTRESS"
	}
	return "URGENCY"
}

// sitrepPlace gives 50-42.00 N 001-18.00 W.
func sitrepPlace(p alert.Point) string {
	return strings.NewReplacer("°", "-", "'", " ").Replace(p.String())
}

func inBrackets(text string) string {
	if text == "" {
		return ""
	}
	return "(" + text + ")"
}

func writeSection(text *strings.Builder, title string, list items) {
	if len(list) == 0 {
		list.add("", unknown)
	}
	text.WriteString(title + ":")
	for i, item := range list {
		if i == 0 && item.Label == "" {
			text.WriteString(" " + item.Text)
		} else {
			text.WriteString("\n   " + plaintext.Join(": ", strings.ToUpper(item.Label), item.Text))
		}
	}
	text.WriteString("\n")
}
