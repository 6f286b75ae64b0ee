package coast

import (
	"fmt"
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
)

// This file compares what really happened with what each console shows. It knows none of the product's rules.

const (
	losesNoDistress   = "a distress is lost"
	silencesOnlyShown = "an alarm is silenced by somebody who was not shown it"
	answersReach      = "an answer does not reach everyone who follows"
)

// breach is a broken promise.
type breach struct{ promise, how, timelines string }

func (p *play) breaks(promise, name string, who *casualty) {
	if p.broken != nil {
		return
	}
	p.broken = &breach{promise: promise, how: who.name + ", at " + name}
	for _, place := range slices.Concat(p.hubs, p.stations) {
		for _, in := range p.nodes[place].incidents(who) {
			p.broken.timelines += fmt.Sprintf("At %s, %s:\n%s\n", place, in.State, p.nodes[place].timeline(in.ID))
		}
	}
}

func isSounding(in *alert.Incident) bool {
	return in.Level == alert.Distress && in.Acknowledged == nil && in.State != alert.Closed && in.State != alert.Cancelled
}

// judgeSilences holds that the last emergency which a node knows of sounds there, unless somebody who was shown it has answered.
// A hub knows of all that any station has heard, so hubs are judged only once every link works.
func (p *play) judgeSilences(names []string) {
	for _, name := range names {
		isHub := slices.Contains(p.hubs, name)
		for _, who := range casualties {
			present := p.presentCalls(who, func(s signal) bool { return isHub || slices.Contains(s.hearers, name) })
			if len(present) == 0 {
				continue
			}
			incidents := p.nodes[name].incidents(who)
			wasShown := func(in *alert.Incident) bool { return p.wasAnsweredKnowing(in, present...) }
			switch {
			case len(incidents) == 0:
				p.breaks(losesNoDistress, name, who)
			case slices.ContainsFunc(incidents, isSounding), slices.ContainsFunc(incidents, wasShown):
			default:
				p.breaks(silencesOnlyShown, name, who)
			}
		}
	}
}

// presentCalls gives the last emergency that was heard, unless its cancel was heard too. With it come those
// that cannot be told from it, because the cancel between them was missed. Until every link works, the hubs may have missed it too.
func (p *play) presentCalls(who *casualty, wasHeard func(signal) bool) (alike []*emergency) {
	for _, s := range slices.Backward(p.signals) {
		mayPassForIt := !p.isMended && !s.isCancel && len(alike) > 0
		if s.who != who || (!wasHeard(s) && !mayPassForIt) {
			continue
		}
		if s.isCancel || (len(alike) > 0 && s.emergency.turn != alike[0].turn) {
			break
		}
		alike = append(alike, s.emergency)
	}
	return alike
}

func (p *play) wasAnsweredKnowing(in *alert.Incident, anyOf ...*emergency) bool {
	isWanted := func(e *emergency) bool { return slices.Contains(anyOf, e) }
	return slices.ContainsFunc(p.answers, func(a *answer) bool { return a.standsOn(in) && slices.ContainsFunc(a.shown, isWanted) })
}

func (a *answer) standsOn(in *alert.Incident) bool {
	return (in.Acknowledged != nil && in.Acknowledged.By == a.by) || (in.Closed != nil && in.Closed.By == a.by)
}

// isCurrent reports whether an answer was given after the casualty's last signal, or nobody has ever closed it.
// A call after a closing is a new alarm at the hub that closed, though another hub may never have seen it closed.
func (p *play) isCurrent(given *answer, who *casualty) bool {
	hasCalledSince := slices.ContainsFunc(p.signals[given.after:], func(s signal) bool { return s.who == who })
	wasClosed := slices.ContainsFunc(p.answers, func(a *answer) bool { return a.who.mmsi == who.mmsi && a.how != acknowledges })
	return !hasCalledSince || !wasClosed
}

// wasReopenedLate allows for a hub that cannot date a late signal, and in doubt takes it for a call after the closing.
func (p *play) wasReopenedLate(who *casualty) bool {
	isReopenedLate := func(in *alert.Incident) bool {
		wasJustSent := func(s signal) bool { return s.who == who && in.Opened.Sub(s.sent).Abs() < time.Second }
		return isSounding(in) && in.Reopened > 0 && !slices.ContainsFunc(p.signals, wasJustSent)
	}
	return slices.ContainsFunc(p.hubs, func(hub string) bool { return slices.ContainsFunc(p.nodes[hub].incidents(who), isReopenedLate) })
}

// judgeAgreement holds that what has been answered at the first hub sounds at no other hub, and at no station that follows.
func (p *play) judgeAgreement() {
	for _, who := range casualties {
		last := p.lastSignal(who, anySignal)
		if last.who == nil || who.at == nil {
			continue
		}
		atFirstHub := p.nodes[p.hubs[0]].incidents(who)
		covers := func(a *answer) bool {
			return slices.ContainsFunc(atFirstHub, a.standsOn) && slices.Contains(a.shown, last.emergency) && p.isCurrent(a, who)
		}
		if !slices.ContainsFunc(p.answers, covers) || p.wasReopenedLate(who) {
			continue
		}
		for _, name := range slices.Concat(p.hubs[1:], p.followers) {
			if slices.ContainsFunc(p.nodes[name].incidents(who), isSounding) {
				p.breaks(answersReach, name, who)
			}
		}
	}
}
