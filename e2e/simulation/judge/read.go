package judge

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/shorewatch/shorewatch/internal/base/geo"
)

// This file reads a page as a person would.

var (
	placeWords = regexp.MustCompile(`(\d\d)°(\d\d(?:\.\d+)?)'([NS]) (\d{3})°(\d\d(?:\.\d+)?)'([EW])`)
	doubtWords = regexp.MustCompile(`(?i)suspect|doubt|garbled|damaged|unconfirmed|may be wrong`)
	endWords   = regexp.MustCompile(`closed|expired`)
	countWords = regexp.MustCompile(`(?:^|\s)(\d{2,3}) ×`)
	// A fault may quote a page that could not be sent.
	aboutAFault = regexp.MustCompile(`^(FAULT|The fault)`)
	// A line about somebody who might help does not tell of that vessel's own trouble.
	aboutOthers = regexp.MustCompile(`^(Nearest|May have come from|Moving with|Relayed by|Map:|Console:)`)
)

// largeFlood is the most casualties of one sort that must each be named.
const largeFlood = 20

// mention is what one page says of one casualty.
type mention struct {
	Page
	route *Route
	// line names the casualty. It is "" if the casualty is only counted.
	line string
	// isAlone is set if the page is about no other casualty.
	isAlone bool
}

func (m mention) sounds() bool { return m.Loudness > Quiet }

// place gives the first position on the casualty's line.
func (m mention) place() *geo.Point {
	found := placeWords.FindStringSubmatch(m.line)
	if found == nil {
		return nil
	}
	return &geo.Point{Lat: angle(found[1], found[2], found[3]), Lon: angle(found[4], found[5], found[6])}
}

func angle(degrees, minutes, hemisphere string) float64 {
	whole, _ := strconv.ParseFloat(degrees, 64) // the pattern lets only numbers through
	part, _ := strconv.ParseFloat(minutes, 64)
	if hemisphere == "S" || hemisphere == "W" {
		return -(whole + part/60)
	}
	return whole + part/60
}

func (p Page) linesAboutCasualties() []string {
	if aboutAFault.MatchString(p.Text) {
		return nil
	}
	return slices.DeleteFunc(strings.Split(p.Text, "\n"), aboutOthers.MatchString)
}

func (m *matter) isNamedOn(page Page) bool {
	hasName := func(text string) bool { return strings.Contains(text, m.Name) }
	return hasName(page.Text) && slices.ContainsFunc(page.linesAboutCasualties(), hasName)
}

// read gives what a page says of each casualty.
func (j *judge) read(page Page, route *Route) map[*matter]mention {
	lines := page.linesAboutCasualties()
	countsMany := slices.ContainsFunc(countWords.FindAllStringSubmatch(strings.Join(lines, "\n"), -1), func(found []string) bool {
		count, _ := strconv.Atoi(found[1])
		return count > largeFlood
	})
	lineOf := map[*matter]string{}
	for _, m := range j.matters {
		// A flood's first line names many, and a later one says more of each.
		if line := lastOf(lines, func(line string) bool { return strings.Contains(line, m.Name) }); line != nil {
			lineOf[m] = *line
		} else if countsMany && j.isInLargeFlood(m, page.At) {
			lineOf[m] = ""
		}
	}
	mentions := map[*matter]mention{}
	for m, line := range lineOf {
		mentions[m] = mention{Page: page, route: route, line: line, isAlone: len(lineOf) == 1}
	}
	return mentions
}

func (j *judge) isInLargeFlood(m *matter, at Time) bool {
	alike := 0
	for _, other := range j.matters {
		if other.Sort == m.Sort && other.Signals[0].Heard <= at {
			alike++
		}
	}
	return alike > largeFlood && m.Signals[0].Heard <= at
}

// faultLines gives the lines of a page that say that a receiver has a fault, or that this is over.
func faultLines(page Page, receiver *Receiver) (begun, over bool) {
	for line := range strings.SplitSeq(page.Text, "\n") {
		if strings.Contains(line, "input "+receiver.Name) && !strings.Contains(line, ": sink ") {
			begun = begun || strings.HasPrefix(line, "FAULT")
			over = over || strings.Contains(line, "is over")
		}
	}
	return begun, over
}
