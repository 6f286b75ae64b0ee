package paging

import (
	"slices"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/base/areas"
)

// This file applies the keys areas, elsewhere and relays: whom an incident calls out, and whom it is only mentioned to.

// concern is how far an incident is the business of one sink's people.
type concern struct {
	// loudest is the most that a page about it may be. It is zero if they are not told.
	loudest Loudness
	// callsOut is set if the sink is part of the incident's chain: its pages are repeated, and ask for an answer.
	// Otherwise each alarm is mentioned once, and takes no answer, so that nobody can silence an alarm that is not theirs.
	callsOut bool
}

// mention is the latest alarm that did not call a sink's people out, and how loudly they were told of it, if at all.
type mention struct {
	Alarm    int      `json:"alarm"`
	Loudness Loudness `json:"loudness"`
	// IsRelay is set if it was then known only from the coast.
	IsRelay bool `json:"relay,omitempty"`
}

func (p *Pager) concern(in *alert.Incident) concern {
	// Those who have been called out see it through, even if a reload takes its area from them.
	wasCalledOut := p.memory.Told[in.ID].Alarm > 0
	relays := Loud
	if in.CoastOnly && !areas.Overlap(p.Areas, in.PlacedIn) {
		relays = p.RelayLoudness()
	}
	switch {
	case !p.takes(in):
		return concern{}
	case in.Drill:
		return concern{loudest: Loud, callsOut: true}
	case wasCalledOut:
		return concern{loudest: max(relays, Warning), callsOut: true}
	case !areas.Covers(p.Areas, in.Areas):
		return concern{loudest: min(relays, p.ElsewhereLoudness())}
	}
	return concern{loudest: relays, callsOut: relays > Quiet}
}

func (p *Pager) callsOut(in *incident) bool { return p.concern(in.Incident).callsOut }

// asksAnswer reports whether this sink's page about an incident asks somebody to take it.
func (p *Pager) asksAnswer(in *incident) bool { return in.wantsAnswer() && p.callsOut(in) }

// hasMentioned reports whether the present alarm has been mentioned as loudly as it may be.
func (p *Pager) hasMentioned(in *incident) bool {
	last := p.memory.Told[in.ID].Mention
	return !p.callsOut(in) && last.Alarm == in.Alarm && last.Loudness >= p.loudness(ForAlarm, in)
}

// owesMention is [Pager.owes] for an incident that does not call the sink's people out.
func (p *Pager) owesMention(in *incident, isDue func(time.Time) bool) (Reason, time.Time) {
	isAnsweredFirst := in.Acknowledged != nil && p.After > 0
	if in.isClosed() || isAnsweredFirst || p.hasMentioned(in) || !isDue(p.turn(in)) {
		return "", time.Time{}
	}
	return ForAlarm, p.turn(in)
}

// noteHandover remembers that an alarm which did not call the sink's people out now does, though its mention may never have gone.
func (p *Pager) noteHandover(before, now *incident) {
	isHandedOver := before != nil && before.Alarm == now.Alarm && !p.callsOut(before) && p.callsOut(now)
	if t := p.memory.Told[now.ID]; isHandedOver && t.Mention.Alarm != now.Alarm {
		t.Mention.Alarm, t.Mention.IsRelay = now.Alarm, before.CoastOnly
		p.setTold(now.ID, t)
	}
}

// hasEntered reports whether the casualty came into an area during its present alarm.
func (in *incident) hasEntered(area string) bool {
	at, found := in.entered[area]
	return found && !at.Before(in.raised)
}

// chainStart gives when the sink's chain began: with the alarm, or when the casualty came into the first of its areas.
func (p *Pager) chainStart(in *incident) time.Time {
	var starts []time.Time
	for _, name := range p.Areas {
		if slices.Contains(in.Areas, name) {
			starts = append(starts, later(in.raised, in.entered[name]))
		}
	}
	if len(starts) == 0 {
		return in.raised
	}
	return slices.MinFunc(starts, time.Time.Compare)
}

// isLouderNow reports whether they were only warned of a relay, which has since become a reason to wake them.
func (p *Pager) isLouderNow(in *incident) bool {
	t := p.memory.Told[in.ID]
	return t.Alarm == in.Alarm && t.Lowered && p.concern(in.Incident).loudest == Loud
}

// owesDespiteAnswer reports whether an answered alarm must still be paged here, because it became this sink's
// business after it was raised. Whoever answered may be another crew, who cannot have known that.
func (p *Pager) owesDespiteAnswer(in *incident) bool {
	t := p.memory.Told[in.ID]
	if p.isLouderNow(in) {
		return true
	}
	if t.Alarm == in.Alarm && !t.NoteOnly {
		return false
	}
	for _, name := range p.Areas {
		if in.hasEntered(name) && p.isFirstOf(in, func(other *Pager) bool { return slices.Contains(other.Areas, name) }) {
			return true
		}
	}
	if t.Mention.Alarm == in.Alarm && p.isFirstOf(in, func(other *Pager) bool { return p.sharesWaters(other, in) }) {
		return true
	}
	for other := range p.unreachedBefore(in) {
		if other.owesDespiteAnswer(in) {
			return true
		}
	}
	return false
}

// isFirstOf reports whether, among some of the sinks that an incident calls out, none has an earlier turn.
func (p *Pager) isFirstOf(in *incident, counts func(*Pager) bool) bool {
	return !slices.ContainsFunc(p.chain.pagers, func(other *Pager) bool {
		return other.After < p.After && other.callsOut(in) && counts(other)
	})
}

// sharesWaters reports whether two sinks have one of the incident's areas in common. A sink without areas has them all.
func (p *Pager) sharesWaters(other *Pager, in *incident) bool {
	isShared := func(name string) bool { return slices.Contains(p.Areas, name) && slices.Contains(other.Areas, name) }
	return len(p.Areas) == 0 || len(other.Areas) == 0 || slices.ContainsFunc(in.Areas, isShared)
}

// why gives the words that open an alarm's page, where areas or relays decide how it is paged.
func (p *Pager) why(reason Reason, in *incident) (words string) {
	if reason != ForAlarm {
		return ""
	}
	t := p.memory.Told[in.ID]
	entered := slices.DeleteFunc(slices.Clone(p.Areas), func(name string) bool { return !in.hasEntered(name) })
	wasQuietRelay := t.Alarm == 0 && t.Mention.Alarm == in.Alarm && t.Mention.IsRelay
	isRaisedRelay := p.isLouderNow(in) || wasQuietRelay
	switch {
	case !p.callsOut(in) && !areas.Covers(p.Areas, in.Areas):
		words = "Outside your areas. "
	case p.concern(in.Incident).loudest < Loud:
		words = "Known only from a coast station. "
	case len(entered) > 0 && t.Alarm == 0:
		words = "May now be in " + strings.Join(entered, " and ") + ". "
	case isRaisedRelay && in.CoastOnly:
		words = "Now placed in your areas. "
	case isRaisedRelay:
		words = "Now heard from the casualty or a ship. "
	}
	if in.Acknowledged != nil {
		words += "Already " + byWhom("acknowledged", shortName(in.Acknowledged.By)) + ". "
	}
	return words
}
