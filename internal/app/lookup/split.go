package lookup

import (
	"regexp"
	"strings"
	"sync"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/register"
)

// separators matches what stands between the identifiers of a pasted list: punctuation, and labels such as "MMSI No.:".
var separators = sync.OnceValue(func() *regexp.Regexp {
	const (
		label  = `(?:mmsis?|call[ -]?signs?|hex[ -]?ids?)`
		number = `(?: ?(?:numbers?|no|nr)\b\.?)?`
	)
	return regexp.MustCompile(`(?i)[,;|\t:=#"“”()\[\]，、：]|\b` + label + number + `(?:\b|(\d))|^\s*\d{1,3}[.)]\s`)
})

// Split finds the identifiers in lines as people type and paste them.
// A line that is a name in the register stays whole, and so do the words of any other name.
func Split(lines []string, ships *register.Register) (ids []string) {
	for _, line := range lines {
		line = strings.TrimSpace(line)
		if strings.HasPrefix(line, "# ") {
			continue
		}
		if len(ships.Search(line)) > 0 {
			ids = append(ids, line)
			continue
		}
		// The digit is that of "MMSI232999001", which has no word boundary.
		for piece := range strings.SplitSeq(separators().ReplaceAllString(line, "\n$1"), "\n") {
			ids = append(ids, splitAtSpaces(strings.Trim(piece, " .'‘’*•-–"))...)
		}
	}
	return joinGroups(ids)
}

// splitAtSpaces keeps a piece whole if its spaces only group one identifier's characters.
func splitAtSpaces(piece string) (ids []string) {
	if piece == "" {
		return nil
	}
	_, err := classify.Parse(piece)
	if text := classify.Normalize(piece); err == nil || classify.IsHexID(text) || (strings.HasPrefix(text, "IMO") && isDigits(text[3:])) {
		return []string{piece}
	}
	inName := false
	for _, word := range joinGroups(strings.Fields(piece)) {
		switch {
		case standsAlone(word):
			ids, inName = append(ids, word), false
		case strings.Trim(word, "/&-–") == "", strings.EqualFold(word, "and") && !inName:
		case inName:
			ids[len(ids)-1] += " " + word
		default:
			ids, inName = append(ids, word), true
		}
	}
	return ids
}

// standsAlone reports whether a word is surely an identifier, and no part of a name.
func standsAlone(word string) bool {
	const shortestMMSI = 7 // a coast station's, without its zeros
	text := classify.Normalize(word)
	_, err := classify.Parse(text)
	country, _ := classify.CallSignCountry(text)
	isNumber := (err == nil || isDigits(text)) && len(text) >= shortestMMSI
	isCallSign := country != "" && strings.ContainsAny(text, digits)
	return isNumber || isCallSign || classify.IsHexID(text)
}

// joinGroups makes one MMSI of three groups of three digits, since no identifier has only three.
func joinGroups(words []string) (joined []string) {
	isGroup := func(at int) bool { return at < len(words) && len(words[at]) == 3 && isDigits(words[at]) }
	for at := 0; at < len(words); at++ {
		if isGroup(at) && isGroup(at+1) && isGroup(at+2) {
			joined = append(joined, strings.Join(words[at:at+3], " "))
			at += 2
		} else {
			joined = append(joined, words[at])
		}
	}
	return joined
}

const digits = "0123456789"

func isDigits(text string) bool { return text != "" && strings.Trim(text, digits) == "" }
