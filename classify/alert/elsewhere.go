package alert

import (
	"slices"

	"github.com/shorewatch/shorewatch/internal/base/plaintext"
)

// maxShownBytes limits what another operator's action adds to a timeline.
const maxShownBytes = 600

// ShowAction adds what another tracker's operator did to the timeline of the same casualty's incident, open or closed.
// It changes nothing else, and sends no event. what is the verb, such as "acknowledged".
//
// inOrder says that the action has come behind the signals that it answers. Otherwise it may be
// about an earlier emergency, and is left out of an incident that opened after it.
func (t *Tracker) ShowAction(theirs *Incident, what string, action Action, inOrder bool) {
	moment := action.moment(what)
	moment.What = plaintext.Cut(moment.What, maxShownBytes)
	isShown := func(m Moment) bool { return m.Time.Equal(moment.Time) && m.Station == moment.Station && m.NMEA == nil }

	r := reportOf(theirs)
	var best *tracked
	for _, live := range t.candidates(r.casualty()) {
		if slices.ContainsFunc(live.Timeline, isShown) {
			return
		}
		isEarlier := !inOrder && live.Incident.Opened.Sub(action.Time) > clockAgreement
		if isEarlier || !isSameCasualty(&live.Incident, theirs) {
			continue
		}
		if best == nil || isBetterCounterpart(&live.Record, &best.Record, theirs, r) {
			best = live
		}
	}
	if best == nil {
		return
	}
	t.bringIntoMemory(best)
	best.note(moment)
	t.save(best, nil)
	t.makeRoom()
}
