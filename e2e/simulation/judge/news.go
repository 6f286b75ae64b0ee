package judge

import (
	"slices"
	"time"
)

// What a reasonable person takes for a separate emergency, and what for the same one going on. Between the two, either will do.
const (
	// After these silences, the casualty's own call, and anybody's, is another emergency.
	ownSilence = time.Hour
	anySilence = 6 * time.Hour
	// leeway is the time around such a limit in which either will do. It is longer than any receiver's delay.
	leeway = 15 * time.Minute
	// movedMiles is how far a muted casualty must have moved to be in new trouble.
	movedMiles = 1.0
)

// weight is what a signal asks of the station.
type weight int

const (
	nothingNew weight = iota
	// newPlace may be paged once, even after an answer.
	newPlace
	// maybeAlarm may be paged until somebody answers.
	maybeAlarm
	// alarm must be.
	alarm
)

// news is a signal for which people may, or must, be woken.
type news struct {
	Signal
	weight weight
	// mayLookLate is set if the station's clocks could not put it in order with other signals.
	mayLookLate bool
}

// past is what the station knew of a casualty when a signal came.
type past struct {
	signals []Signal
	// closing is the latest one, unless people have been woken since.
	closing *Action
	// lostTime is set if it could not know how long ago the last signal came.
	lostTime bool
	// muteIsUnsure is set if the wall clock has jumped since a mute began, so that its end cannot be known.
	muteIsUnsure bool
}

func (j *judge) newsOf(m *matter) (all []news) {
	for i, s := range m.Signals {
		isRemembered := func(at Time) bool { return j.forgetsAt(at) >= s.Heard }
		p := past{signals: m.Signals[:i]}
		if len(j.forgotten) > 0 {
			p.signals = slices.DeleteFunc(slices.Clone(p.signals), func(earlier Signal) bool { return !isRemembered(earlier.Heard) })
		}
		p.closing = lastOf(m.actions, func(a Action) bool { return a.Closes && a.At < s.Heard && isRemembered(a.At) })
		if p.closing != nil && m.wasReopened(p.closing, all, s.Heard) {
			p.closing = nil
		}
		p.muteIsUnsure = p.closing != nil && p.closing.MutedUntil > 0 && j.ClockJumped.Touches(Span{From: p.closing.At, To: s.Heard})
		if i > 0 {
			// A leap of the clock shows while the daemon runs, unless its receivers' own clocks are to be believed too.
			since := Span{From: m.Signals[i-1].Heard - leeway, To: s.Heard}
			clocksDisagree := j.ClocksDiffer && j.ClockJumped.Touches(Span{From: since.From - day, To: s.Heard})
			p.lostTime = clocksDisagree || (j.ClockJumped.Touches(since) && j.Stopped.Touches(since))
		}
		if weight := j.weigh(s, p); weight > nothingNew {
			all = append(all, news{Signal: s, weight: weight, mayLookLate: p.lostTime})
		}
	}
	return all
}

// wasReopened reports whether there has been an alarm between a closing and a later moment.
func (m *matter) wasReopened(closing *Action, soFar []news, at Time) bool {
	between := Span{From: closing.At, To: at - 1}
	return slices.ContainsFunc(soFar, func(n news) bool { return n.weight == alarm && n.Heard > closing.At }) ||
		slices.ContainsFunc(m.actions, func(a Action) bool { return a.Route == nil && a.Saw.At > closing.At && a.At < at }) ||
		slices.ContainsFunc(m.mentions, func(said mention) bool { return said.sounds() && said.line != "" && between.has(said.At) })
}

func (j *judge) weigh(s Signal, p past) weight {
	switch {
	case s.Loudness == Quiet && !s.Cancel:
		return nothingNew
	case p.isSurelyNew(s):
		return alarm
	case p.mayBeNew(s, j.Expiry[Warning]):
		return maybeAlarm
	case p.givesNewPlace(s):
		return newPlace
	}
	return nothingNew
}

func (p past) isSurelyNew(s Signal) bool {
	cancel := lastOf(p.signals, func(earlier Signal) bool { return earlier.Cancel })
	wasOvertaken := (cancel != nil && s.Sent <= cancel.Heard) || (p.closing != nil && s.Sent <= p.closing.At)
	switch {
	case s.Cancel, wasOvertaken:
		return false
	case len(p.signals) == 0:
		return true
	case s.Garbled:
		return false
	case p.isLouder(s), p.hasNewNature(s):
		return true
	case p.closing != nil && s.Place != nil && p.lastPlace() == nil:
		return true // whoever closed it could not know where it was
	case p.isMuted(s), p.muteIsUnsure:
		return p.followsSilence(s, leeway) && p.hasMoved(s, 2*movedMiles)
	case p.followsSilence(s, leeway):
		return true
	}
	return !s.Relayed && (p.closing != nil || (p.endsInCancel() && !p.lostTime))
}

func (p past) mayBeNew(s Signal, shortestExpiry time.Duration) bool {
	if len(p.signals) == 0 || s.Garbled || p.isLouder(s) || p.hasNewNature(s) || p.mayEndInCancel() || p.lostTime {
		return true
	}
	if last := p.signals[len(p.signals)-1]; last.Nature != s.Nature || last.Garbled {
		return true
	}
	if p.isMuted(s) && !p.muteIsUnsure {
		return p.givesNewPlace(s) || p.followsSilence(s, -leeway)
	}
	isSuspectOnly := !p.any(func(earlier Signal) bool { return earlier.Loudness == Loud && earlier.Emergency == s.Emergency })
	mayHaveExpired := isSuspectOnly && p.silence(s) > shortestExpiry-time.Minute
	return p.closing != nil || mayHaveExpired || p.silence(s) > ownSilence-leeway
}

func (p past) any(fits func(Signal) bool) bool { return slices.ContainsFunc(p.signals, fits) }

func (p past) isLouder(s Signal) bool {
	return !p.any(func(earlier Signal) bool { return earlier.Loudness >= s.Loudness }) || p.wasOnlyGarbled(s)
}

// wasOnlyGarbled reports whether s is the first clear signal after a long silence that only garbled ones have broken.
func (p past) wasOnlyGarbled(s Signal) bool {
	clean := lastOf(p.signals, func(earlier Signal) bool { return !earlier.Garbled })
	return !s.Garbled && !p.isMuted(s) && (clean == nil || s.Heard-clean.Heard > anySilence+leeway)
}

func (p past) hasNewNature(s Signal) bool {
	return s.Nature != "" && !p.any(func(earlier Signal) bool { return earlier.Nature == s.Nature && !earlier.Garbled && !earlier.Cancel })
}

func (p past) isMuted(s Signal) bool { return p.closing != nil && s.Heard < p.closing.MutedUntil }

// endsInCancel reports whether the casualty's last word was surely a cancel.
func (p past) endsInCancel() bool {
	last := lastOf(p.signals, func(earlier Signal) bool { return !earlier.Relayed })
	return last != nil && last.Cancel && !p.any(func(other Signal) bool { return other.Sent > last.Sent })
}

// mayEndInCancel allows for a call that was garbled, or that may have been sent before the cancel.
func (p past) mayEndInCancel() bool {
	cancel := lastOf(p.signals, func(earlier Signal) bool { return earlier.Cancel })
	return cancel != nil && !p.any(func(later Signal) bool {
		return !later.Cancel && !later.Relayed && !later.Garbled && later.Sent > cancel.Heard
	})
}

// silence gives the time since the last call for help.
func (p past) silence(s Signal) time.Duration {
	last := lastOf(p.signals, func(earlier Signal) bool { return earlier.Loudness > Quiet })
	if last == nil {
		return Never
	}
	return s.Heard - last.Heard
}

func (p past) followsSilence(s Signal, margin time.Duration) bool {
	silence := s.Heard - p.signals[len(p.signals)-1].Heard
	if s.Loudness < Loud || p.lostTime {
		return false
	}
	return silence > anySilence+margin || (!s.Relayed && silence > ownSilence+margin)
}

func (p past) lastPlace() *Signal {
	return lastOf(p.signals, func(earlier Signal) bool { return earlier.Place != nil })
}

func (p past) hasMoved(s Signal, miles float64) bool {
	last := p.lastPlace()
	return last != nil && s.Place != nil && last.Place.Range(*s.Place) > miles+last.Accuracy+s.Accuracy
}

func (p past) givesNewPlace(s Signal) bool {
	last := p.lastPlace()
	return s.Place != nil && (last == nil || last.Garbled || last.Emergency != s.Emergency || p.hasMoved(s, movedMiles))
}
