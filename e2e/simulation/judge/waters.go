package judge

import (
	"maps"
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/internal/base/geo"
)

// This file has the promises of a station whose routes have areas. Each area has a route that pages at once.

// The promises about areas.
const (
	Reached  Promise = "every distress reaches everyone whose waters it may be in"
	OwnAlarm Promise = "one crew cannot silence another's alarm, and is not called out for it"
)

const (
	// A casualty is surely outside an area if it is further than edgeMiles from it, and than fastestDrift knots can have taken it.
	edgeMiles, fastestDrift = 3, 4
	// A station may doubt a position that is further off than heardMiles.
	heardMiles = 80
)

// Area is a circle that the keeper has named.
type Area struct {
	Name     string
	Centre   geo.Point
	RadiusNM float64
}

func (a *Area) milesOutside(place geo.Point) float64 { return a.Centre.Range(place) - a.RadiusNM }

// Waters is what the keeper has said of one route's areas. The zero value takes everything.
type Waters struct {
	Areas []*Area
	// LowersRelays is set if a relay with no position need not be loud.
	LowersRelays bool
}

func (w Waters) takes(area *Area) bool { return len(w.Areas) == 0 || slices.Contains(w.Areas, area) }

func (j *judge) holdToAreas() {
	for _, m := range j.matters {
		for _, area := range j.Areas {
			j.holdAreaToItsOwn(area, m)
			j.holdToEntry(area, m)
		}
		j.holdToElsewhere(m)
	}
}

// holdAreaToItsOwn holds an area's routes to every promise of paging, for a casualty that never leaves it.
// Other routes' pages do not count, and nor do the answers of those to whom it is surely somebody else's.
func (j *judge) holdAreaToItsOwn(area *Area, m *matter) {
	isOthers := func(route *Route) bool { return !route.takes(area) }
	lowersRelays := slices.ContainsFunc(j.Routes, func(route *Route) bool { return route.takes(area) && route.LowersRelays })
	for _, s := range m.Signals {
		hasSurePlace := s.Place != nil && !s.Garbled
		if (hasSurePlace && area.milesOutside(*s.Place) > 0) || (!hasSurePlace && s.Relayed && lowersRelays) {
			return
		}
	}
	own := *m
	own.mentions = slices.DeleteFunc(slices.Clone(m.mentions), func(said mention) bool { return isOthers(said.route) })
	own.actions = slices.DeleteFunc(slices.Clone(m.actions), func(a Action) bool { return a.Route != nil && j.isSurelyElsewhere(m, a.Route, a.At) })
	crews := judge{Record: j.Record, working: maps.Clone(j.working), forgotten: j.forgotten}
	maps.DeleteFunc(crews.working, func(route *Route, _ Spans) bool { return isOthers(route) })
	crews.holdToPaging(&own)
	for _, b := range crews.breaches {
		j.breach(Reached, b.At, "in %s, %s", area.Name, b.What)
	}
}

// holdToEntry checks that an area's first routes are woken for a distress that comes in from outside, whoever has answered it.
func (j *judge) holdToEntry(area *Area, m *matter) {
	at := slices.IndexFunc(m.Signals, func(s Signal) bool { return s.Place != nil && !s.Garbled && area.milesOutside(*s.Place) <= 0 })
	if at < 1 || m.Signals[at].Loudness < Loud || !j.isSurelyOutside(m, area, m.Signals[0].Heard) {
		return
	}
	entry := m.Signals[at]
	for _, route := range j.Routes {
		if route.After > 0 || !slices.Contains(route.Areas, area) {
			continue
		}
		whole := Span{From: m.Signals[0].Heard, To: j.working[route].lasted(entry.Heard, soon)}
		isOver := slices.ContainsFunc(m.actions, func(a Action) bool { return a.Closes && whole.has(a.At) }) || j.lapsesAt(m, entry.Heard, Loud) <= whole.To
		// An answer to a further alarm, which may have been raised inside the area, covers it.
		hadFurtherAlarm := slices.ContainsFunc(m.news[1:], func(n news) bool { return n.weight >= maybeAlarm && whole.has(n.Heard) })
		mayBeCovered := hadFurtherAlarm && slices.ContainsFunc(m.actions, func(a Action) bool { return whole.has(a.At) })
		wasWoken := slices.ContainsFunc(m.mentions, func(said mention) bool {
			return said.route == route && said.Loudness == Loud && whole.has(said.At)
		})
		if !wasWoken && !isOver && !mayBeCovered && !j.forgotten.Touches(whole) {
			j.breach(Reached, whole.To, "%s came into %s on %s, and %s was not woken", m.Name, area.Name, Clock(entry.Heard), route.Name)
		}
	}
}

// holdToElsewhere checks that a casualty in others' waters is told at most once for each alarm, not loudly, and with no way to answer.
func (j *judge) holdToElsewhere(m *matter) {
	last := map[*Route]*mention{}
	for _, said := range m.mentions {
		if said.line == "" || !j.isSurelyElsewhere(m, said.route, said.At) {
			continue
		}
		if said.Answerable || (said.Loudness == Loud && !said.route.OneSound) {
			j.breach(OwnAlarm, said.At, "%s was called out for %s, which is not in its waters", said.route.Name, m.Name)
		}
		if before := last[said.route]; before != nil && !j.mayNotKnowItSent(before.Page, said.route) {
			since := Span{From: before.At - soon, To: said.At}
			hasNews := slices.ContainsFunc(m.news, func(n news) bool { return n.weight >= maybeAlarm && since.has(n.Heard) })
			if !hasNews && !m.IsUnnamed && !j.forgotten.Touches(since) {
				j.breach(OwnAlarm, said.At, "%s was told again of %s, which is not in its waters", said.route.Name, m.Name)
			}
		}
		last[said.route] = &said
	}
}

func (j *judge) isSurelyElsewhere(m *matter, route *Route, until Time) bool {
	return len(route.Areas) > 0 && !slices.ContainsFunc(route.Areas, func(area *Area) bool { return !j.isSurelyOutside(m, area, until) })
}

// isSurelyOutside reports whether all that the station has heard by some time puts a casualty well clear of an area.
func (j *judge) isSurelyOutside(m *matter, area *Area, until Time) bool {
	if j.ClockJumped.Touches(Span{From: m.Signals[0].Heard - day, To: until}) {
		return false // it cannot know how old a position is
	}
	if slices.ContainsFunc(j.Contests, func(c Contest) bool { return c.Name == m.Name && c.From <= until }) {
		return false // a position in doubt rules out no area that heard the casualty
	}
	for i, s := range m.Signals {
		if s.Heard > until {
			break
		}
		if s.Place == nil || s.Garbled || s.Place.Range(j.Home) > heardMiles {
			return false
		}
		renewed := until
		if i+1 < len(m.Signals) {
			renewed = min(until, m.Signals[i+1].Heard)
		}
		if age := min(renewed-s.Sent, 8*time.Hour); area.milesOutside(*s.Place) <= edgeMiles+fastestDrift*age.Hours() {
			return false
		}
	}
	return true
}
