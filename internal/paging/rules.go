package paging

import (
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
)

// takes reports whether the sink is told of an incident. Once told, it is told to the end.
func (p *Pager) takes(in *alert.Incident) bool {
	_, known := p.memory.Told[in.ID]
	return known || in.Drill || p.Levels&alert.LevelsOf(in.Level) != 0
}

// owes gives the reason for the sink's next page about an incident, or "" if there is none, and when it falls due.
// Drift, silence and a casualty's own repeats change nothing that is compared here, so they are never paged.
func (p *Pager) owes(in *incident) (Reason, time.Time) {
	t := p.memory.Told[in.ID]
	switch {
	case !p.takes(in.Incident), t.Closed:
		// Nothing is owed.
	case missed(in, t):
		return ForMissed, in.changed
	case in.isClosed():
		// Only those who were paged hear how it ended. The end of a test or a drill is no news.
		if t.Alarm > 0 && in.Level > alert.Test {
			return ForClosed, in.changed
		}
	case t.Alarm != in.Alarm && in.Acknowledged == nil:
		return ForAlarm, p.turn(in)
	case t.Alarm != in.Alarm && in.Drill && t.Unreached == 0:
		return ForAlarm, p.turn(in) // a quick answer must not leave a route untried
	case t.Alarm != in.Alarm:
		// Somebody was quicker. A sink that was still held back stays out of it.
		if t.Alarm > 0 || t.Unreached > 0 || p.After == 0 {
			return ForAcknowledged, in.changed
		}
	case in.Position != nil && !t.Position && in.Level > alert.Test:
		// Even after an answer: whoever has it needs to know where to go.
		return ForPosition, in.changed
	case in.Acknowledged != nil && !t.Acknowledged:
		return ForAcknowledged, in.changed
	case in.isCancelled() && !t.Cancelled:
		return ForCancelled, in.changed
	case in.wantsAnswer() && p.repeat() > 0 && !in.Drill:
		return ForRepeat, t.At.Add(p.repeat())
	}
	return "", time.Time{}
}

// missed reports whether a distress came and went with nobody answering, while the sink could not be reached.
func missed(in *incident, t told) bool {
	unanswered := in.isClosed() && in.Closed.Expired && in.Acknowledged == nil
	return unanswered && in.Level == alert.Distress && t.Unreached == in.Alarm && !t.Closed
}

// turn gives the time at which an alarm reaches this sink in the chain.
// If a sink of the step before could not be reached, this one takes that sink's turn.
func (p *Pager) turn(in *incident) time.Time {
	if in.Drill {
		return in.raised // a drill proves every route, also those that a quick answer would leave untried
	}
	var stepBefore time.Duration
	for _, other := range p.chain.pagers {
		if other.After < p.After && other.takes(in.Incident) {
			stepBefore = max(stepBefore, other.After)
		}
	}
	for _, other := range p.chain.pagers {
		isBefore := other.After < p.After && other.After == stepBefore
		if isBefore && other.memory.Told[in.ID].Unreached == in.Alarm {
			return other.turn(in)
		}
	}
	return in.raised.Add(p.After)
}

// loudness gives how loud a page about one incident is.
func loudness(reason Reason, in *incident) Loudness {
	switch {
	case reason == ForAcknowledged, reason == ForCancelled, reason == ForClosed:
		return Quiet
	case reason == ForMissed, in.Level == alert.Suspect:
		return Warning
	case in.Level == alert.Distress, in.Drill:
		return Loud // a drill must show that the phone would wake its owner
	}
	return Quiet
}

// priority orders the pages that are due, and says how much of the quota each may use.
type priority int

const (
	distressNews priority = iota
	distressReminder
	sounding
	faultNews
	quietNote
)

func priorityOf(reason Reason, in *incident) priority {
	loud := loudness(reason, in)
	switch {
	case loud == Quiet:
		return quietNote
	case in.Level != alert.Distress:
		return sounding
	case reason == ForRepeat:
		return distressReminder
	}
	return distressNews
}

// recordTold notes that the sink's people now know an incident as it stands here.
func (p *Pager) recordTold(in *incident, reason Reason, now time.Time) {
	before := p.memory.Told[in.ID]
	t := told{
		Alarm:        in.Alarm,
		At:           now,
		Position:     in.Position != nil,
		Cancelled:    in.isCancelled(),
		Acknowledged: in.Acknowledged != nil,
		Closed:       in.isClosed(),
	}
	if before.Alarm == in.Alarm {
		t.Flood = before.Flood
		if loudness(reason, in) == Quiet {
			t.At = before.At // a quiet note wakes nobody, so it must not put off the next repeat
		}
	}
	if loudness(reason, in) < loudness(ForAlarm, in) && reason != ForMissed {
		t.NoteOnly, t.PageFailed = before.NoteOnly, before.PageFailed
		if before.Alarm != in.Alarm {
			t.NoteOnly, t.PageFailed = true, before.Unreached == in.Alarm
		}
	}
	p.memory.Told[in.ID] = t
}
