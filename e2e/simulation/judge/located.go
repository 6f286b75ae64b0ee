package judge

import (
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/internal/base/geo"
)

const (
	// driftMiles is how far a casualty may drift before a crew must hear of it, with a little for rounding.
	driftMiles = 0.3
	// driftPatience is the longest that a crew may wait for that.
	driftPatience = 65 * time.Minute
)

// holdToPositions checks that no page gives a doubtful position as sure, and that whoever was woken learns the best one.
func (j *judge) holdToPositions(m *matter) {
	for _, said := range m.mentions {
		told := said.place()
		if told != nil && !m.wasTrulyAt(*told, Span{To: said.At}) && !doubtWords.MatchString(said.line) {
			j.breach(Located, said.At, "%s was given %s as sure, where %s has never been", said.route.Name, told, m.Name)
		}
	}
	for _, n := range m.news {
		if n.Place != nil && !n.Garbled && n.Loudness > Quiet {
			j.somebodyLearnsOf(m, n.Signal)
		}
	}
	for _, route := range j.Routes {
		for _, s := range m.Signals {
			if s.Place != nil && !s.Garbled && s.Loudness > Quiet && !j.learnsOf(m, route, s) {
				break
			}
		}
	}
}

// somebodyLearnsOf checks that a first position goes by any route that works, if those who were woken cannot be reached.
func (j *judge) somebodyLearnsOf(m *matter, s Signal) {
	due := j.anyRouteWorked(s.Heard, soon)
	isOwed := slices.ContainsFunc(j.Routes, func(route *Route) bool {
		_, isOwed := j.heldPlace(m, route, s, due)
		return isOwed
	})
	wasTold := slices.ContainsFunc(m.mentions, func(said mention) bool {
		return said.At <= due && (said.line == "" || m.leadsTo(said.place(), s, due))
	})
	if isOwed && !wasTold {
		j.breach(Located, due, "people had been woken for %s, and nobody was told that it is at %s", m.Name, s.Place)
	}
}

// learnsOf checks that a route's people soon have some true position, and in time one as new as that of s.
func (j *judge) learnsOf(m *matter, route *Route, s Signal) bool {
	from := s.Heard
	if n := lastOf(m.news, func(n news) bool { return n.Heard <= s.Heard && n.weight >= maybeAlarm }); n != nil {
		from = max(from, n.Heard+route.After) // it may be a new alarm, for which they wait their turn
	}
	due := j.working[route].lasted(from, soon)
	if held, isOwed := j.heldPlace(m, route, s, due); isOwed && !m.leadsTo(held, s, due) {
		j.breach(Located, due, "%s had been woken for %s, and was not told that it is at %s", route.Name, m.Name, s.Place)
		return false
	}
	if route.Updates == 0 {
		return true
	}
	due = j.working[route].lasted(s.Heard, driftPatience)
	if held, isOwed := j.heldPlace(m, route, s, due); isOwed && held != nil && !m.wasTrulyAt(*held, Span{From: s.Sent - leeway, To: due}) {
		j.breach(Located, due, "%s still looks for %s at %s, though it was heard at %s on %s", route.Name, m.Name, held, s.Place, Clock(s.Heard))
		return false
	}
	return true
}

// heldPlace gives the last position that a route was told by some time. None is owed to people who were not woken for
// the present alarm, or were given only a count, or once the incident has ended.
func (j *judge) heldPlace(m *matter, route *Route, s Signal, at Time) (held *geo.Point, isOwed bool) {
	latest := lastOf(m.news, func(n news) bool { return n.weight >= maybeAlarm && n.Heard <= at })
	woken := lastOf(m.mentions, func(said mention) bool { return said.route == route && said.sounds() && said.At <= at })
	if latest == nil || woken == nil || woken.At < latest.Heard || woken.line == "" || latest.Emergency != s.Emergency {
		return nil, false
	}
	if latest.Garbled && s.Heard < latest.Heard {
		return nil, false // the garbled call may have opened another incident
	}
	since := Span{From: min(latest.Heard, s.Heard), To: at}
	wasClosed := slices.ContainsFunc(m.actions, func(a Action) bool { return a.Closes && since.has(a.At) })
	wasCancelled := slices.ContainsFunc(m.Signals, func(other Signal) bool { return other.Cancel && since.has(other.Heard) })
	if wasClosed || wasCancelled || j.lapsesAt(m, since.From, s.Loudness) <= at || j.forgotten.Touches(since) {
		return nil, false
	}
	told := lastOf(m.mentions, func(said mention) bool {
		return said.route == route && said.At <= at && said.place() != nil && !endWords.MatchString(said.line)
	})
	if told == nil {
		return nil, true
	}
	return told.place(), true
}

// leadsTo reports whether a place is good enough to set out for: where the casualty has lately been, or within a mile of where s puts it.
func (m *matter) leadsTo(place *geo.Point, s Signal, now Time) bool {
	return place != nil && (place.Range(*s.Place) <= movedMiles || m.wasTrulyAt(*place, Span{From: s.Sent - anySilence, To: now}))
}

// wasTrulyAt reports whether a sound signal that was sent in a span of time put the casualty at a place.
func (m *matter) wasTrulyAt(place geo.Point, sent Span) bool {
	return slices.ContainsFunc(m.Signals, func(s Signal) bool {
		if s.Place == nil || s.Garbled || !sent.has(s.Sent) {
			return false
		}
		return s.Place.Range(place) <= driftMiles+s.Accuracy || (s.Rounded != nil && s.Rounded.Range(place) <= driftMiles)
	})
}
