package alert

import (
	"bytes"
	"slices"
	"strings"
)

// longestText is more than a safety text can hold.
const longestText = 200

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
	negations = []string{"NO", "NOT", "T"} // the T of ISN'T
	// harmlessPhrases hold the start of a help phrase, and mean something else.
	harmlessPhrases = []string{"ON FIRE WATCH", "LIVE FIRE", "TAKING WATER SAMPLES"}
	// plans are what a ship can abandon without danger: ABANDONING THE RACE.
	plans = []string{"RACE", "RACING", "SEARCH", "APPROACH", "ANCHORAGE", "ATTEMPT", "PASSAGE", "VOYAGE", "WATCH"}

	drillWords = []string{"DRILL", "DRILLS", "EXERCISE", "EXERCISES", "TRAINING", "PRACTICE"}
	// A drill word before one of these names a thing, and announces nothing: DRILL SHIP.
	drillThings = []string{"SHIP", "VESSEL", "YACHT", "RIG", "FLOOR", "PLATFORM", "AREA", "ZONE"}
	// trainingCraft are sorts of vessel, whose calls are as real as any other's.
	trainingCraft = []string{"SAIL TRAINING", "TRAINING BOAT", "TRAINING CRAFT", "TRAINING DINGHY"}
	// After one of these, a drill is only what went wrong: MAN OVERBOARD DURING LIFEBOAT DRILL.
	realWords = []string{"REAL", "ACTUAL", "DURING"}

	// endOfDistress is the radio procedure's "distress traffic has ended", which begins with MAYDAY.
	endOfDistress = []string{"SEELONCE FEENEE", "SEELONCE FINEE", "SILENCE FINI", "SILENCE FINIE"}
	deviceWords   = []string{"SART", "MOB", "EPIRB"}
	articles      = []string{"A", "AN", "THE"}
)

// callsForHelp reports whether a safety text plainly does. It does not allocate.
func callsForHelp(text []byte, fromShip bool) bool {
	if hasAny(text, endOfDistress) || announcesDrill(text) {
		return false
	}
	return hasAny(text, distressWords) || namesActiveBeacon(text) || fromShip && hasHelpPhrase(text)
}

func namesActiveBeacon(text []byte) bool {
	_, isActive := afterActive(text)
	return isActive && hasAny(text, deviceWords)
}

// afterActive finds the word ACTIVE, and gives what follows it.
func afterActive(text []byte) (rest []byte, found bool) {
	for word, rest := nextWord(text); len(word) > 0; word, rest = nextWord(rest) {
		if isWordOrCut(word, rest, "ACTIVE") {
			return rest, true
		}
	}
	return nil, false
}

// isWordOrCut allows for a wrong fill count, which cuts a text's last letter.
func isWordOrCut(word, rest []byte, want string) bool {
	return string(word) == want || len(rest) == 0 && string(word) == want[:len(want)-1]
}

func hasHelpPhrase(text []byte) bool {
	negated := false
	for word, rest := nextWord(text); len(word) > 0; word, rest = nextWord(rest) {
		if after, isHarmless := cutAny(text, harmlessPhrases); isHarmless {
			negated, text, rest = false, after, after
			continue
		}
		abandonsPlan := string(word) == "ABANDONING" && isOneOf(nextNoun(rest), plans)
		if startsWithHelpPhrase(text) && !negated && !abandonsPlan {
			return true
		}
		negated, text = isOneOf(word, negations), rest
	}
	return false
}

func startsWithHelpPhrase(text []byte) bool {
	if rest, isPerson := cutAny(text, people); isPerson {
		_, found := cutAny(rest, overboard)
		return found
	}
	_, found := cutAny(text, helpPhrases)
	return found
}

func announcesDrill(text []byte) bool {
	var announced, negated, isReal bool
	for word, rest := nextWord(text); len(word) > 0; word, rest = nextWord(rest) {
		namesCraft := string(word) == "TRAINING" && hasAny(text, trainingCraft)
		isDrill := isOneOf(word, drillWords) && !isOneOf(nextNoun(rest), drillThings) && !namesCraft
		isReal = isReal || isOneOf(word, realWords) && !negated
		if isDrill && (negated || isReal) {
			return false // THIS IS NOT A DRILL
		}
		announced = announced || isDrill
		if !isOneOf(word, articles) {
			negated = isOneOf(word, negations)
		}
	}
	return announced && !isReal
}

// saysNoMore reports whether a text only repeats an earlier one: the same words, or a bare MAYDAY that it had.
func saysNoMore(text, earlier string) bool {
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
