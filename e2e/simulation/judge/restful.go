package judge

import (
	"slices"
	"time"
)

// holdToRest checks that each page that sounds has a reason: something new, or an alarm that still has no answer.
func (j *judge) holdToRest() {
	for _, route := range j.Routes {
		for i, page := range route.Pages {
			if page.Loudness == Quiet {
				continue
			}
			var needless *matter
			isNeeded := false
			for m := range j.read(page, route) {
				if !m.deserves(page, route) {
					j.breach(Restful, page.At, "%s got a %s page about %s, which has sent nothing so grave", route.Name, page.Loudness, m.Name)
				}
				if j.isReasonToWake(m, route, i) {
					isNeeded = true
				} else if needless == nil || m.Name < needless.Name {
					needless = m
				}
			}
			if needless != nil && !isNeeded {
				j.breach(Restful, page.At, "%s was woken again for %s, with nothing new", route.Name, needless.Name)
			}
		}
	}
}

// deserves reports whether the casualty has sent anything as grave as a page.
func (m *matter) deserves(page Page, route *Route) bool {
	return slices.ContainsFunc(m.Signals, func(s Signal) bool {
		loudness := s.Loudness
		if s.Cancel {
			loudness = Warning // the call that it cancels may have been missed
		}
		return s.Heard <= page.At && (loudness >= page.Loudness || (route.OneSound && loudness > Quiet))
	})
}

// isReasonToWake reports whether a casualty justifies one of a route's pages.
func (j *judge) isReasonToWake(m *matter, route *Route, page int) bool {
	now := route.Pages[page].At
	// A count does not say whom it includes, so only a page that names the casualty has surely told of it.
	before := lastOf(route.Pages[:page], func(earlier Page) bool {
		return earlier.Loudness > Quiet && m.isNamedOn(earlier) && !endWords.MatchString(earlier.Text)
	})
	if before == nil || j.mayNotKnowItSent(*before, route) || j.forgotten.Touches(Span{From: before.At, To: now}) {
		return true
	}
	since := Span{From: before.At + 1, To: now}
	if slices.ContainsFunc(m.news, func(n news) bool { return since.has(n.Heard) }) {
		return true
	}
	tellsWhatWasMissed := endWords.MatchString(route.Pages[page].Text) && slices.Concat(route.Broken, j.Stopped).Touches(Span{From: now - day, To: now})
	if tellsWhatWasMissed || m.isOwedAPage(route, now) {
		return true
	}
	latest := lastOf(m.news, func(n news) bool { return n.weight >= maybeAlarm && n.Heard <= now })
	if latest != nil && m.IsUnnamed && latest.Heard > m.news[0].Heard {
		return true // it may be two incidents by now, each with its own repeats
	}
	isDue := j.mayHaveLostTime(since) || now-before.At >= j.Repeat-time.Minute
	return latest != nil && isDue && j.mustKnowOfAnswer(m, *latest) > now
}

// isOwedAPage reports whether a route is catching up: since it was last woken before this minute, there has been more news than it has had pages.
func (m *matter) isOwedAPage(route *Route, now Time) bool {
	isWaking := func(said mention) bool {
		return said.route == route && said.sounds() && !endWords.MatchString(said.line)
	}
	since := Span{To: now}
	if before := lastOf(m.mentions, func(said mention) bool { return isWaking(said) && said.At < now-time.Minute }); before != nil {
		since.From = before.At + 1
	}
	owed := 0
	for _, n := range m.news {
		if since.has(n.Heard) {
			owed++
		}
	}
	for _, said := range m.mentions {
		if isWaking(said) && since.has(said.At) {
			owed--
		}
	}
	return owed >= 0 // the page in question is among those counted
}

// mayHaveLostTime reports whether the station had to go by stored times that its wall clock had made wrong. In doubt, a repeat is due.
func (j *judge) mayHaveLostTime(between Span) bool {
	wasRebuilt := j.Stopped.Touches(between) || j.Reloaded.Touches(between)
	return wasRebuilt && j.ClockJumped.Touches(Span{From: between.From - day, To: between.To})
}

// mayNotKnowItSent reports whether the daemon or the route failed just as a page went. To send it again is then right.
func (j *judge) mayNotKnowItSent(page Page, route *Route) bool {
	moment := Span{From: page.At, To: page.At + time.Second}
	return j.Stopped.Touches(moment) || j.Reloaded.Touches(moment) || route.Broken.Touches(moment)
}

// mustKnowOfAnswer gives the moment by which the station has surely heard an answer to some news, or Never.
func (j *judge) mustKnowOfAnswer(m *matter, n news) Time {
	first := Never
	for _, action := range m.actions {
		known := action.At + time.Minute
		if action.Route != nil {
			known = j.working[action.Route].lasted(action.At, soon)
		}
		isLost := j.forgotten.Touches(Span{From: action.Saw.At, To: known})
		isLost = isLost || (action.Route != nil && action.Route.ForgetsAnswers && known > action.At+soon)
		if action.Saw.At >= n.Heard && m.isNamedOn(action.Saw) && !isLost && !m.wasReplaced(action) {
			first = min(first, known)
		}
	}
	return first
}

func (m *matter) wasReplaced(answer Action) bool {
	if answer.Route == nil || !answer.Route.ReplacesPages {
		return false
	}
	return slices.ContainsFunc(m.mentions, func(said mention) bool {
		return said.route == answer.Route && said.sounds() && said.At > answer.Saw.At && said.At <= answer.At
	})
}
