package words

// State is what a beacon's text says of the beacon.
type State int

// The states.
const (
	Unclear State = iota
	Active
	Testing
	Off
)

var (
	testWords    = []string{"TEST", "TESTING", "SELFTEST"}
	testPrefixes = []string{"AIS", "SART", "MOB", "EPIRB", "PLB", "SELF", "FUNCTION", "GPS", "GNSS", "IN", "UNDER", "THIS IS A"}
	offWords     = []string{"OFF", "CANCEL"}
)

// BeaconState reads a beacon's text. next is the word after the state, which may name the device.
func BeaconState(text []byte) (state State, next string) {
	state, rest := cutState(text)
	word, _ := nextWord(rest)
	return state, string(word)
}

// cutState takes TEST and OFF only at the start, since a device's name could spell OFF.
func cutState(text []byte) (state State, rest []byte) {
	if rest, isActive := afterActive(text); isActive {
		return Active, rest
	}
	afterPrefixes, _ := cutAll(text, testPrefixes)
	if rest, isTest := cutStateWord(afterPrefixes, testWords...); isTest && !CallsForHelp(text, true) {
		return Testing, rest
	}
	if rest, isDevice := cutAny(text, deviceWords); isDevice {
		text = rest
	}
	if rest, isOff := cutStateWord(text, offWords...); isOff {
		return Off, rest
	}
	return Unclear, nil
}

// afterActive finds the word ACTIVE, unless it is denied, and gives what follows it.
func afterActive(text []byte) (rest []byte, found bool) {
	negated := false
	for len(text) > 0 {
		if rest, isActive := cutStateWord(text, "ACTIVE"); isActive && !negated {
			return rest, true
		}
		word, rest := nextWord(text)
		negated, text = negatesNext(word, negated), rest
	}
	return nil, false
}

// cutStateWord allows for a wrong fill count, which cuts a text's last letter.
func cutStateWord(text []byte, wanted ...string) (rest []byte, found bool) {
	word, rest := nextWord(text)
	for _, want := range wanted {
		if string(word) == want || (len(rest) == 0 && string(word) == want[:len(want)-1]) {
			return rest, true
		}
	}
	return nil, false
}
