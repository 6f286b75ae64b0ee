package words

import "bytes"

// A drill word excuses a call only in the forms below. Anywhere else it may tell of a real casualty, as in
// MAYDAY CAPSIZED ON TRAINING RUN or DRILL SHIP SINKING.
var (
	drillWords    = []string{"DRILL", "DRILLS", "EXERCISE", "EXERCISES", "TRAINING", "PRACTICE"}
	activeBeacons = []string{"SART ACTIVE", "MOB ACTIVE", "EPIRB ACTIVE"}
	// outingWords also say what a casualty was doing, as in CAPSIZED TRAINING IN BAY. So they name a drill only after practisedCalls.
	outingWords    = []string{"TRAINING", "PRACTICE"}
	practisedCalls = []string{"MAN OVERBOARD", "MAN OVER BOARD", "MANOVERBOARD", "PERSON OVERBOARD", "CREW OVERBOARD", "ABANDON SHIP"}
	// disclaimers make a drill of the whole text, wherever they end a clause.
	disclaimers = []string{"DRILL ONLY", "EXERCISE ONLY", "TRAINING ONLY", "PRACTICE ONLY", "TRAINING PURPOSES ONLY", "EXERCISE PURPOSES ONLY"}
	// openings may come before a drill word at the start of a text, and declarations before one anywhere.
	openings     = []string{"FOR", "SAR", "SECURITE", "ALL STATIONS", "ALL SHIPS"}
	declarations = []string{"THIS IS A", "THIS IS AN", "THIS IS ONLY A", "THIS IS ONLY AN", "THIS IS JUST A", "THIS IS JUST AN", "THIS IS"}
	// clauseStarts after a drill word show that it describes no thing.
	clauseStarts = []string{"ONLY", "THIS IS", "WE", "I", "NO", "NOT", "PLEASE", "ALL", "FOR EXERCISE", "MESSAGE", "CALL"}
	// noticeWords after a drill's name say when or where it is held.
	noticeWords = []string{"AT", "IN", "NEAR", "FROM", "UNTIL", "TODAY", "TOMORROW", "WILL", "STARTS", "UNDERWAY", "UNDER WAY", "COMPLETE", "COMPLETED"}
	// realWords make a drill only what went wrong: MAN OVERBOARD DURING LIFEBOAT DRILL. NO DUFF is radio procedure for "this is real".
	realWords = []string{"REAL", "ACTUAL", "DURING", "NO DUFF"}
)

// announcesDrill reports whether the whole text is a drill: EXERCISE MAYDAY, THIS IS A DRILL, DRILL ONLY or DRILL DRILL.
func announcesDrill(text []byte) bool {
	if rest, _ := cutAll(text, openings); startsWithDrillClause(rest) {
		return true
	}
	for word, rest := nextWord(text); len(word) > 0; word, rest = nextWord(rest) {
		next, _ := nextWord(rest)
		isRepeated := isOneOf(word, drillWords) && bytes.Equal(word, next)
		declared, isDeclaration := cutAny(text, declarations)
		disclaimed, isDisclaimer := cutAny(text, disclaimers)
		if isRepeated || (isDisclaimer && endsClause(disclaimed)) || (isDeclaration && startsWithDrillClause(declared)) {
			return true
		}
		text = rest
	}
	return false
}

func startsWithDrillClause(text []byte) bool {
	rest, count := cutAll(text, drillWords)
	_, isCall := cutCall(rest)
	return count > 0 && (endsClause(rest) || isCall)
}

// cutDrillName gives what follows a drill's name, such as MAN OVERBOARD DRILL. The name excuses no other call in the text.
func cutDrillName(text []byte) (rest []byte, found bool) {
	_, isPractised := cutAny(text, practisedCalls)
	calls := 0
	for rest, isCall := cutCall(text); isCall; rest, isCall = cutCall(rest) {
		calls, text = calls+1, rest
	}
	text, _ = cutAll(text, []string{"RELAY", "FOR"})
	if _, isOuting := cutAny(text, outingWords); calls == 0 || (isOuting && (calls > 1 || !isPractised)) {
		return nil, false
	}
	rest, count := cutAll(text, drillWords)
	_, isNotice := cutAny(rest, noticeWords)
	next, _ := nextWord(rest)
	isTime := len(next) >= 4 && next[0] <= '9'
	return rest, count > 0 && (endsClause(rest) || isNotice || isTime)
}

func cutCall(text []byte) (rest []byte, found bool) {
	if rest, found := cutAny(text, distressWords); found {
		return rest, true
	}
	if rest, found := cutAny(text, activeBeacons); found {
		return rest, true
	}
	return cutHelpPhrase(text)
}

func endsClause(rest []byte) bool {
	next, _ := nextWord(rest)
	_, startsAnother := cutAny(rest, clauseStarts)
	return len(next) == 0 || startsAnother || bytes.ContainsAny(rest[:1], ":,.;!)") || bytes.HasPrefix(rest, []byte(" - "))
}

// insistsItIsReal finds THIS IS NOT A DRILL and its like.
func insistsItIsReal(text []byte) bool {
	negated := false
	for word, rest := nextWord(text); len(word) > 0; word, rest = nextWord(rest) {
		_, isReal := cutAny(text, realWords)
		if (negated && isOneOf(word, drillWords)) || (!negated && isReal) {
			return true
		}
		text = rest
		if !isOneOf(word, articles) {
			negated = isOneOf(word, negations)
		}
	}
	return false
}
