package judge

import (
	"slices"
	"strings"
)

// holdToPaging checks that each emergency is paged soon after any route works, and again until somebody who was told of it answers.
func (j *judge) holdToPaging(m *matter) {
	for _, n := range m.news {
		if n.weight == alarm {
			j.followAlarm(m, n)
		}
	}
}

func (j *judge) followAlarm(m *matter, n news) {
	ends := min(m.answeredAt(n), j.forgetsAt(n.Heard))
	lapses := j.lapsesAt(m, n.Heard, n.Loudness)
	due, what := j.anyRouteWorked(n.Heard, soon), "was on no"
	isFirst, soundsUntil := true, Time(0)
	for _, said := range m.mentions {
		// Once it has lapsed, a word of any loudness will do.
		isLoudEnough := said.Loudness >= n.Loudness || said.At >= lapses
		if said.At > due || !isLoudEnough || !m.tellsOf(said, n) {
			continue
		}
		if isFirst && said.route.TakesAnswers && !said.Answerable && said.At < min(ends, lapses) {
			j.breach(Paged, said.At, "%s was paged to %s with no way to answer", m.Name, said.route.Name)
		}
		soundsUntil = max(soundsUntil, said.At, said.RingsUntil)
		due, what = j.anyRouteWorked(soundsUntil, j.Repeat+soon), "had no answer, and was on no further"
		isFirst = false
	}
	if due >= ends || (!isFirst && due >= lapses) {
		return
	}
	promise := Paged
	if j.mayHaveBeenSilenced(m, Span{From: n.Heard, To: due}) {
		promise = Silenced
	}
	j.breach(promise, due, "%s, heard on %s, %s %s page", m.Name, Clock(n.Heard), what, n.Loudness)
}

// mayHaveBeenSilenced reports whether somebody had acted on this casualty before a wait, or on anything during it.
func (j *judge) mayHaveBeenSilenced(m *matter, wait Span) bool {
	return slices.ContainsFunc(m.actions, func(a Action) bool { return a.At < wait.To }) ||
		slices.ContainsFunc(j.Actions, func(a Action) bool { return wait.has(a.At) })
}

// tellsOf reports whether a page tells of an emergency, and not only of the same casualty's earlier trouble.
func (m *matter) tellsOf(said mention, n news) bool {
	if said.At < n.Heard {
		return false
	}
	if n.Nature == "" || !said.isAlone || n.mayLookLate {
		return true
	}
	text := strings.ToLower(said.Text)
	return slices.ContainsFunc(m.Signals, func(s Signal) bool {
		isNoOlder := s.Emergency >= n.Emergency || s.Heard >= n.Heard
		return isNoOlder && s.Heard <= said.At && strings.Contains(text, s.Nature)
	})
}

// answeredAt gives when somebody who had been told of the news first acted on it, or Never.
func (m *matter) answeredAt(n news) Time {
	for _, action := range m.actions {
		if action.Saw.At >= n.Heard {
			return action.At
		}
	}
	return Never
}
