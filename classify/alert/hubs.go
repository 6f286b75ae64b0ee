package alert

import (
	"cmp"
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert/internal/clocks"
	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/base/plaintext"
)

// Outline gives as much of an incident as another tracker needs for [Tracker.Counterpart]. It holds no personal field.
func (in *Incident) Outline() Incident {
	return Incident{
		ID: in.ID, MMSI: in.MMSI, Identity: in.Identity, CallKey: in.CallKey,
		Kind: in.Kind, Level: in.Level, Alarm: in.Alarm, LastSent: in.LastSent,
		Position: in.Position, Nature: in.Nature, Text: in.Text, DeviceIDs: in.DeviceIDs, HexID: in.HexID,
		RelayedBy: in.RelayedBy, AckedBy: in.AckedBy, ReportedBy: in.ReportedBy,
	}
}

// CalledSince reports whether a live incident's casualty has itself called for help after a time, or a relay has raised an alarm.
func (t *Tracker) CalledSince(id string, since time.Time) bool {
	live := t.byID[id]
	if live == nil {
		return false
	}
	// Use the times on the signals. With arrival times, a hub that is catching up would page for incidents that are already closed.
	m := &live.Memory
	wasPunctual := m.OwnSent.Sub(m.OwnEarliest) <= clocks.Agreement
	return m.OwnEarliest.After(since) || (wasPunctual && m.OwnSent.After(since))
}

// Counterpart is [Tracker.CounterpartOf] for an action that does not say what its tracker had read.
func (t *Tracker) Counterpart(theirs *Incident, acted time.Time, closed bool) (id string, found bool) {
	return t.CounterpartOf(Answered{Incident: theirs, At: acted}, closed)
}

// CounterpartOf finds this tracker's incident, open or closed, for one that another tracker's operator acted on.
// It finds none if this one has an emergency that theirs had not, so that nobody acknowledges or closes what they have not seen.
func (t *Tracker) CounterpartOf(answered Answered, closed bool) (id string, found bool) {
	theirs, acted := answered.Incident, answered.At
	candidates := t.candidates(theirs.subject().casualty())
	// An action that comes twice must not fall on the twin of the incident that it closed.
	wasClosedByIt := func(live *tracked) bool { return live.Incident.Closed != nil && live.Incident.Closed.Time.Equal(acted) }
	if !closed && slices.ContainsFunc(candidates, wasClosedByIt) {
		return "", false
	}
	best := bestCounterpart(candidates, theirs, func(ours *Incident) bool { return (ours.State == Closed) == closed })
	if best == nil || (!closed && !best.isCoveredBy(answered)) {
		return "", false
	}
	t.bringIntoMemory(best)
	return best.Incident.ID, true
}

// ShowAction adds what another tracker's operator did to the timeline of the same casualty's incident, open or closed.
// It changes nothing else, and sends no event. what is the verb, such as "acknowledged".
//
// inOrder says that the action has come behind the signals that it answers. Otherwise it may be
// about an earlier emergency, and is left out of an incident that opened after it.
func (t *Tracker) ShowAction(theirs *Incident, what string, action Action, inOrder bool) {
	const maxShownBytes = 600
	moment := action.moment(what)
	moment.What = plaintext.Cut(moment.What, maxShownBytes)
	isShown := func(m Moment) bool { return m.Time.Equal(moment.Time) && m.Station == moment.Station && m.NMEA == nil }
	candidates := t.candidates(theirs.subject().casualty())
	best := bestCounterpart(candidates, theirs, func(ours *Incident) bool { return inOrder || ours.Opened.Sub(action.Time) <= clocks.Agreement })
	if best == nil || slices.ContainsFunc(candidates, func(live *tracked) bool { return slices.ContainsFunc(live.Timeline, isShown) }) {
		return
	}
	t.bringIntoMemory(best)
	best.note(moment)
	t.save(best, nil)
	t.makeRoom()
}

func bestCounterpart(candidates []*tracked, theirs *Incident, qualifies func(ours *Incident) bool) (best *tracked) {
	for _, live := range candidates {
		fits := qualifies(&live.Incident) && isSameCasualty(&live.Incident, theirs)
		if fits && (best == nil || isBetterCounterpart(&live.Record, &best.Record, theirs)) {
			best = live
		}
	}
	return best
}

func (in *Incident) subject() Party {
	if in.MMSI == nil || in.Identity == nil {
		return Party{}
	}
	return Party{MMSI: *in.MMSI, Identity: *in.Identity, Known: true}
}

func isSameCasualty(ours, theirs *Incident) bool {
	if !ours.subject().mayBeShared() {
		return true
	}
	if ours.MMSI == nil && !sameNature(ours.Nature, theirs.Nature) {
		return false
	}
	if ours.Position != nil && theirs.Position != nil {
		apart := min(ours.Position.Time.Sub(theirs.Position.Time).Abs(), longestUnseenPassage)
		if ours.MMSI == nil {
			apart = 0 // as for a call that names nobody
		}
		return geo.CanReach(ours.Position.Point, theirs.Position.Point, apart)
	}
	if ours.MMSI != nil {
		return true
	}
	// Only the caller tells one call without casualty or position from another. An earlier release names none.
	ourCallers, theirCallers := ours.callers(), theirs.callers()
	return len(theirCallers) == 0 || slices.ContainsFunc(theirCallers, func(caller classify.MMSI) bool { return slices.Contains(ourCallers, caller) })
}

func isBetterCounterpart(a, b *Record, theirs *Incident) bool {
	r := &report{subject: theirs.subject(), nature: theirs.Nature}
	if theirs.Position != nil {
		r.fix = &fix{Position: *theirs.Position}
	}
	// An incident with no position may be anybody's, so it must not be taken for one whose place is known to fit.
	isPlacedAlike := func(c *Record) bool { return (c.Incident.Position == nil) == (r.fix == nil) }
	if theirs.subject().hasNoOwnNumber() && isPlacedAlike(a) != isPlacedAlike(b) {
		return isPlacedAlike(a)
	}
	hasKey := func(c *Record) bool { return r.fix == nil && c.Incident.CallKey == theirs.CallKey }
	if hasKey(a) != hasKey(b) {
		return hasKey(a)
	}
	return compareFit(a, b, r) >= 0
}

// hasMovedOn guesses whether our incident has an emergency that the other tracker's operator cannot have seen.
// Two trackers that missed different signals can have the same count, so the facts are compared as well.
func hasMovedOn(record *Record, theirs *Incident, acted time.Time) bool {
	ours, alerted := &record.Incident, record.Memory.Alerted
	if theirs.Alarm == 0 { // the first release tells neither its count nor its words
		return alerted.After(acted) || record.showsMore(theirs, &Reading{Texts: []string{ours.Text}})
	}
	alarms := ours.Alarm
	if theirs.Alarm == 1 && ours.Level > Test && record.Step.Levels&LevelsOf(Test) != 0 {
		alarms-- // ours began as a test that they did not hear, and a test is no emergency
	}
	hasMoreAlarms := alarms > theirs.Alarm
	alarmedAfterTheirLastSignal := alerted.Sub(theirs.LastSent) > clocks.LateAfter
	return alerted.After(acted) || hasMoreAlarms || alarmedAfterTheirLastSignal || record.showsMore(theirs, &Reading{})
}

// SameCase finds, among one casualty's records, the incident that another tracker knows as theirs.
// Unlike [Tracker.Counterpart], it is for what can hide no alarm, so it takes an incident in any state.
func SameCase(records []Record, theirs *Incident) (id string, found bool) {
	var cases []*Record
	for i := range records {
		ours := &records[i].Incident
		if isSameCasualty(ours, theirs) && !endedBefore(ours, theirs) && !endedBefore(theirs, ours) {
			cases = append(cases, &records[i])
		}
	}
	if len(cases) == 0 {
		return "", false
	}
	// An incident may follow another within seconds, so compare first how often each was reopened, and then the times.
	turnsApart := func(c *Record) int {
		return max(c.Incident.Reopened-theirs.Reopened, theirs.Reopened-c.Incident.Reopened)
	}
	timeApart := func(c *Record) time.Duration { return c.Incident.LastSent.Sub(theirs.LastSent).Abs() }
	best := cases[0]
	for _, other := range cases[1:] {
		order := cmp.Or(cmp.Compare(turnsApart(other), turnsApart(best)), cmp.Compare(timeApart(other), timeApart(best)))
		if order < 0 || (order == 0 && isBetterCounterpart(other, best, theirs)) {
			best = other
		}
	}
	return best.Incident.ID, true
}

// endedBefore reports whether one incident was over before another began.
func endedBefore(earlier, later *Incident) bool {
	if earlier.Closed == nil {
		return false
	}
	// A hub that reads a backlog opens an incident long after its signals were sent.
	isAfterTheEnd := func(at time.Time) bool {
		return at.Sub(earlier.Closed.Time) > clocks.Agreement && at.Sub(earlier.LastSent) > clocks.Agreement
	}
	return isAfterTheEnd(later.Opened) && isAfterTheEnd(later.LastSent)
}
