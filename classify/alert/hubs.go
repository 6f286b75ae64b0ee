package alert

import (
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert/internal/words"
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
	// A hub's own backlog has no proven clock. It goes by the stamps, or it would page for all that the other has closed.
	m := &live.Memory
	wasPunctual := m.OwnSent.Sub(m.OwnEarliest) <= clockAgreement
	return m.OwnEarliest.After(since) || wasPunctual && m.OwnSent.After(since)
}

// Counterpart finds this tracker's incident for one that another tracker's operator acted on at a certain time.
// It finds none if this one has an emergency that theirs had not, so that nobody acknowledges or closes what they have not seen.
func (t *Tracker) Counterpart(theirs *Incident, acted time.Time, closed bool) (id string, found bool) {
	r := reportOf(theirs)
	var best *tracked
	for _, live := range t.candidates(r.casualty()) {
		ours := &live.Incident
		if !closed && ours.Closed != nil && ours.Closed.Time.Equal(acted) {
			return "", false // an action that comes twice must not fall on the twin of the incident that it closed
		}
		if (ours.State == Closed) != closed || !isSameCasualty(ours, theirs) {
			continue
		}
		if best == nil || isBetterCounterpart(&live.Record, &best.Record, theirs, r) {
			best = live
		}
	}
	if best == nil || !closed && hasMovedOn(&best.Record, theirs, acted) {
		return "", false
	}
	t.bringIntoMemory(best)
	return best.Incident.ID, true
}

// reportOf describes another tracker's incident, for choosing among ours.
func reportOf(theirs *Incident) *report {
	r := &report{nature: theirs.Nature}
	if theirs.MMSI != nil && theirs.Identity != nil {
		r.subject = Party{MMSI: *theirs.MMSI, Identity: *theirs.Identity, Known: true}
	}
	if theirs.Position != nil {
		r.fix = &fix{Position: *theirs.Position}
	}
	return r
}

func isSameCasualty(ours, theirs *Incident) bool {
	if ours.MMSI != nil && !(Party{Identity: *ours.Identity, Known: true}).mayBeShared() {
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
		return canReach(ours.Position.Point, theirs.Position.Point, apart)
	}
	if ours.MMSI != nil {
		return true
	}
	// Only the caller tells one call without casualty or position from another. An earlier release names none.
	ourCallers, theirCallers := ours.callers(), theirs.callers()
	return len(theirCallers) == 0 || containsAny(ourCallers, theirCallers)
}

func isBetterCounterpart(a, b *Record, theirs *Incident, r *report) bool {
	hasKey := func(c *Record) bool { return r.fix == nil && c.Incident.CallKey == theirs.CallKey }
	if hasKey(a) != hasKey(b) {
		return hasKey(a)
	}
	return compareFit(a, b, r) >= 0
}

// hasMovedOn reports whether our incident has an emergency that the other tracker's operator cannot have seen.
// Two trackers that missed different signals can have the same count, so the facts are compared as well.
func hasMovedOn(record *Record, theirs *Incident, acted time.Time) bool {
	ours, alerted := &record.Incident, record.Memory.Alerted
	if ours.Level > theirs.Level || alerted.After(acted) {
		return true
	}
	if isSpecific(ours.Nature) && ours.Nature != theirs.Nature && !theirs.impliesNature(ours.Nature) {
		return true
	}
	if theirs.Alarm == 0 {
		return false // an earlier release tells no more
	}
	hasOtherWords := len(record.Memory.Texts) > 0 && !words.SaysNoMore(ours.Text, theirs.Text)
	hasOtherDevice := slices.ContainsFunc(ours.DeviceIDs, func(id string) bool { return isAnother(theirs.DeviceIDs, id) }) ||
		ours.HexID != "" && theirs.HexID != "" && ours.HexID != theirs.HexID
	alarms := ours.Alarm
	if theirs.Alarm == 1 && ours.Level > Test && record.Step.Levels&LevelsOf(Test) != 0 {
		alarms-- // ours began as a test that they did not hear, and a test is no emergency
	}
	return alarms > theirs.Alarm || alerted.Sub(theirs.LastSent) > lateAfter || hasOtherWords || hasOtherDevice
}

func containsAny[T comparable](list, wanted []T) bool {
	return slices.ContainsFunc(wanted, func(item T) bool { return slices.Contains(list, item) })
}
