package paging

import (
	"iter"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
)

// owed is one incident's next page.
type owed struct {
	*incident
	reason Reason
	due    time.Time
	// toldPlace is where the sink's people believe the casualty to be, or nil.
	toldPlace *alert.Position
	// concern and why are as they stood when the page was planned, since it is composed without the lock.
	concern concern
	why     string
}

func (p *Pager) owed(reason Reason, in *incident, due time.Time) owed {
	toldPlace := p.memory.Told[in.ID].Place.Told
	return owed{incident: in, reason: reason, due: due, toldPlace: toldPlace, concern: p.concern(in.Incident), why: p.why(reason, in)}
}

func (about owed) asksAnswer() bool { return about.wantsAnswer() && about.concern.callsOut }

// takes reports whether an incident is of a level that the sink is told of. Once told, it is told to the end.
func (p *Pager) takes(in *alert.Incident) bool {
	_, known := p.memory.Told[in.ID]
	return known || in.Drill || p.Levels&alert.LevelsOf(in.Level) != 0
}

// owes compares an incident with what the sink's people were told, and gives the reason for a page now, or "".
// Every page tells all that is known, so the loudest reason comes first. isDue is asked about each time that a page waits for.
func (p *Pager) owes(in *incident, isDue func(time.Time) bool) (Reason, time.Time) {
	t := p.memory.Told[in.ID]
	isNewAlarm := t.Alarm != in.Alarm
	// A quick answer to a drill must not leave a route untried.
	isUntriedDrill := in.Drill && t.Unreached == 0
	switch {
	case p.concern(in.Incident).loudest == 0, t.Closed:
		return "", time.Time{}
	case p.missed(in):
		return ForMissed, in.changed
	case !p.callsOut(in):
		return p.owesMention(in, isDue)
	case in.isClosed() && t.Alarm > 0 && in.Level > alert.Test:
		return ForClosed, in.changed
	case in.isClosed():
		return "", time.Time{} // they never heard of it, or it is a test, whose end is no news
	case p.isLouderNow(in), in.Acknowledged != nil && p.owesDespiteAnswer(in):
		return ForAlarm, in.changed
	case isNewAlarm && (in.Acknowledged == nil || isUntriedDrill):
		if turn := p.turn(in); isDue(turn) {
			return ForAlarm, turn
		}
		return "", time.Time{}
	}

	// A position is paged even after an answer: whoever has the alarm needs to know where to go.
	if due, isOwed := p.positionDue(in); isOwed && isDue(due) {
		return ForPosition, due
	}
	if due := t.At.Add(max(p.RepeatEvery(), t.RepeatsFor)); in.wantsAnswer() && p.RepeatEvery() > 0 && !in.Drill && isDue(due) {
		return ForRepeat, due
	}

	// A sink that was still held back when somebody answered stays out of it.
	isInvolved := t.Alarm > 0 || t.Unreached > 0 || p.After == 0
	switch {
	case !isInvolved:
		return "", time.Time{}
	case in.Acknowledged != nil && (isNewAlarm || !t.Acknowledged):
		return ForAcknowledged, in.changed
	case in.isCancelled() && !t.Cancelled:
		return ForCancelled, in.changed
	case t.Alarm > 0 && in.Persons != t.Persons:
		return ForPersons, in.changed // the number comes in a sentence of its own, often just behind the first page
	}
	wantsUpdates := p.updateEvery() > 0 && in.Level > alert.Test && !in.isCancelled()
	if due := t.Place.updateDue(in, p.updateEvery()); wantsUpdates && (t.Place.hasDrifted(in) || t.Place.isDoubtOver(in)) && isDue(due) {
		return ForUpdate, due
	}
	return "", time.Time{}
}

// positionDue reports whether a first or corrected position, or a new doubt of it, is owed, and from when.
// A sink that has not been paged owes it in place of one that cannot be reached.
func (p *Pager) positionDue(in *incident) (due time.Time, isOwed bool) {
	t := p.memory.Told[in.ID]
	switch {
	case in.Position == nil || in.Level <= alert.Test:
		return time.Time{}, false
	case t.Alarm == 0:
		for other := range p.unreachedBefore(in) {
			if due, isOwed = other.positionDue(in); isOwed {
				break
			}
		}
		return due, isOwed
	case t.Place.Latest == nil:
		return in.changed, true
	}
	return t.Place.newsDue(in, t.At)
}

// missed reports whether an incident expired with no answer while a page about it was still owed.
func (p *Pager) missed(in *incident) bool {
	t := p.memory.Told[in.ID]
	expiredUnanswered := in.isClosed() && in.Closed.Expired && in.Closed.SameAs == "" && in.Acknowledged == nil
	if !expiredUnanswered || in.Level <= alert.Test || t.Closed || p.concern(in.Incident).loudest == 0 || p.hasMentioned(in) {
		return false
	}
	// The page may have been on its way, or waiting for the service's rate. A sink that joined afterwards owed none.
	wasWaiting := t.Alarm != in.Alarm && !p.joined.After(in.changed) && !p.turn(in).After(in.changed)
	return t.Unreached == in.Alarm || wasWaiting
}

// turn gives the time at which an alarm reaches this sink in the chain.
// If a sink of the step before could not be reached, this one takes that sink's turn.
func (p *Pager) turn(in *incident) time.Time {
	if in.Drill {
		return in.raised // a drill proves every route, also those that a quick answer would leave untried
	}
	for other := range p.unreachedBefore(in) {
		return other.turn(in)
	}
	return p.chainStart(in).Add(p.After)
}

// unreachedBefore yields the sinks of the chain's step before this one that could not send their page about an incident.
// The chain is the sinks that the incident calls out. A step of another area's does not stand between two of the same.
func (p *Pager) unreachedBefore(in *incident) iter.Seq[*Pager] {
	return func(yield func(*Pager) bool) {
		for _, other := range p.chain.pagers {
			if other.After >= p.After || other.memory.Told[in.ID].Unreached != in.Alarm || !p.callsOut(in) {
				continue
			}
			isNext := p.isFirstOf(in, func(between *Pager) bool { return between.After > other.After && between.sharesWaters(other, in) })
			if isNext && !yield(other) {
				return
			}
		}
	}
}
