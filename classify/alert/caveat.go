package alert

// Caveat gives a word or two to put before an incident's name, where there is no room for its summary. It is empty for a distress.
func (in *Incident) Caveat() string {
	switch {
	case in.Drill:
		return "EXERCISE"
	case in.Level == Test:
		return "TEST"
	case in.Urgency:
		return "PAN PAN"
	case in.Level == Suspect:
		return "UNCONFIRMED"
	}
	return ""
}
