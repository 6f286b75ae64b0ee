// Package words reads AIS safety texts: whether one calls for help, and what a beacon says of itself.
package words

import (
	"bytes"
	"slices"
	"strings"
)

// LongestText is more than a safety text can hold.
const LongestText = 200

// Each phrase is matched as whole words, in a text whose punctuation has become spaces.
var (
	// distressWords count from any station.
	distressWords = []string{"MAYDAY", "MAY DAY MAY DAY", "SOS", "S O S"}
	// helpPhrases count only from a ship: a coast station uses them in its warnings about others.
	helpPhrases = []string{
		"MANOVERBOARD", "MOB MOB",
		"SINKING", "CAPSIZED", "CAPSIZING", "TAKING ON WATER", "TAKING WATER",
		"ABANDONING", "ABANDON SHIP", "ABANDON VESSEL", "HAVE ABANDONED SHIP",
		"FIRE ON BOARD", "FIRE ONBOARD", "FIRE ABOARD", "FIRE ON DECK", "ON FIRE", "ENGINE ROOM FIRE", "FIRE IN",
		"PAN PAN", "PANPAN",
	}
	// One of people, followed by one of overboard, is a help phrase too. A container overboard is not.
	people = []string{
		"MAN", "MEN", "WOMAN", "CHILD", "PERSON", "PERSONS", "PEOPLE", "SOMEONE",
		"CREW MEMBER", "CREW", "CREWMAN", "PASSENGER", "SKIPPER",
	}
	overboard = []string{
		"OVERBOARD", "OVER BOARD", "IS OVERBOARD", "FELL OVERBOARD", "FALLEN OVERBOARD", "HAS FALLEN OVERBOARD",
		"GONE OVERBOARD", "HAS GONE OVERBOARD", "IN WATER", "IN THE WATER",
	}
	negations = []string{"NO", "NOT", "NON", "T"} // the T of ISN'T
	// harmlessPhrases hold the start of a help phrase, and mean something else.
	harmlessPhrases = []string{"ON FIRE WATCH", "LIVE FIRE", "TAKING WATER SAMPLES"}
	// plans are what a ship can abandon without danger: ABANDONING THE RACE.
	plans = []string{"RACE", "RACING", "SEARCH", "APPROACH", "ANCHORAGE", "ATTEMPT", "PASSAGE", "VOYAGE", "WATCH"}

	// endOfDistress is the radio procedure's "distress traffic has ended", which begins with MAYDAY.
	endOfDistress = []string{"SEELONCE FEENEE", "SEELONCE FINEE", "SILENCE FINI", "SILENCE FINIE"}
	deviceWords   = []string{"SART", "MOB", "EPIRB"}
	articles      = []string{"A", "AN", "THE"}
)

// CallsForHelp reports whether a safety text does, or may. It does not allocate.
func CallsForHelp(text []byte, fromShip bool) bool {
	mayBeDrill := !insistsItIsReal(text)
	if hasAny(text, endOfDistress) || (mayBeDrill && announcesDrill(text)) {
		return false
	}
	namesDevice := hasAny(text, deviceWords)
	negated := false
	for len(text) > 0 {
		if rest, isName := cutDrillName(text); isName && mayBeDrill {
			negated, text = false, rest
			continue
		}
		if rest, isHarmless := cutAny(text, harmlessPhrases); isHarmless {
			negated, text = false, rest
			continue
		}
		_, isDistress := cutAny(text, distressWords)
		_, isHelp := cutHelpPhrase(text)
		_, isActive := cutStateWord(text, "ACTIVE")
		word, rest := nextWord(text)
		abandonsPlan := string(word) == "ABANDONING" && isOneOf(nextNoun(rest), plans)
		needsHelp := (isHelp && fromShip && !abandonsPlan) || (isActive && namesDevice)
		if isDistress || (needsHelp && !negated) {
			return true
		}
		negated, text = negatesNext(word, negated), rest
	}
	return false
}

// negatesNext reports whether a word denies the one after it. negated says whether it was itself denied: NO LONGER.
func negatesNext(word []byte, negated bool) bool {
	return isOneOf(word, negations) || (negated && isOneOf(word, []string{"LONGER", "YET"}))
}

func cutHelpPhrase(text []byte) (rest []byte, found bool) {
	if rest, isPerson := cutAny(text, people); isPerson {
		return cutAny(rest, overboard)
	}
	return cutAny(text, helpPhrases)
}

// SaysNoMore reports whether a text only repeats an earlier one: the same words, or a bare MAYDAY that it had.
func SaysNoMore(text, earlier string) bool {
	words, earlierWords := distinctWords(text), distinctWords(earlier)
	said, saidEarlier := strings.Join(words, " "), strings.Join(earlierWords, " ")
	if said == saidEarlier || isCutFrom(said, saidEarlier) || isCutFrom(saidEarlier, said) {
		return true
	}
	return len(words) == 1 && slices.Contains(distressWords, words[0]) && slices.Contains(earlierWords, words[0])
}

// isCutFrom reports whether a text is another without its last letter. A number that grows a digit is news.
func isCutFrom(cut, whole string) bool {
	lost, isStart := strings.CutPrefix(whole, cut)
	return isStart && len(lost) == 1 && lost[0] >= 'A'
}

// distinctWords gives a text's words, with MAYDAY MAYDAY MAYDAY as one.
func distinctWords(text string) []string {
	return slices.Compact(strings.FieldsFunc(text, isBetweenWords))
}

func hasAny(text []byte, phrases []string) bool {
	for ; len(text) > 0; _, text = nextWord(text) {
		if _, found := cutAny(text, phrases); found {
			return true
		}
	}
	return false
}

// cutAny gives what follows a phrase, if the text starts with one.
func cutAny(text []byte, phrases []string) (rest []byte, found bool) {
	for _, phrase := range phrases {
		if rest, found := cutPhrase(text, phrase); found {
			return rest, true
		}
	}
	return nil, false
}

// cutAll gives what follows a run of phrases, and how many there were.
func cutAll(text []byte, phrases []string) (rest []byte, count int) {
	for rest, found := cutAny(text, phrases); found; rest, found = cutAny(rest, phrases) {
		text, count = rest, count+1
	}
	return text, count
}

func cutPhrase(text []byte, phrase string) (rest []byte, found bool) {
	for phrase != "" {
		var want string
		var word []byte
		want, phrase, _ = strings.Cut(phrase, " ")
		word, text = nextWord(text)
		if string(word) != want {
			return nil, false
		}
	}
	return text, true
}

func isOneOf(word []byte, words []string) bool {
	for _, other := range words {
		if string(word) == other {
			return true
		}
	}
	return false
}

// nextNoun gives the next word that is not an article.
func nextNoun(text []byte) []byte {
	word, rest := nextWord(text)
	if isOneOf(word, articles) {
		word, _ = nextWord(rest)
	}
	return word
}

func nextWord(text []byte) (word, rest []byte) {
	text = bytes.TrimLeftFunc(text, isBetweenWords)
	if end := bytes.IndexFunc(text, isBetweenWords); end >= 0 {
		return text[:end], text[end:]
	}
	return text, nil
}

func isBetweenWords(r rune) bool { return (r < 'A' || r > 'Z') && (r < '0' || r > '9') }
