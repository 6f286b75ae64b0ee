package judge

import (
	"cmp"
	"fmt"
	"slices"
	"time"
)

// soon is how long a route must have worked before a page is overdue. It allows for timeouts along the chain, retries and a flood's pause.
const soon = 3 * time.Minute

// Promise is one of the five things that a station is held to.
type Promise string

// The promises.
const (
	Paged    Promise = "every emergency is paged until somebody answers"
	Silenced Promise = "an answer silences only what that person was told"
	Located  Promise = "whoever was paged has the best position known"
	Truthful Promise = "ready, delivered and answered are true"
	Restful  Promise = "nobody is woken twice for one thing, or for a test"
)

// Breach is a broken promise.
type Breach struct {
	Promise Promise
	At      Time
	What    string
}

func (b Breach) String() string {
	return fmt.Sprintf("%s  %s (the promise: %s)\n", Clock(b.At), b.What, b.Promise)
}

// Clock words a moment of the story.
func Clock(at Time) string {
	return fmt.Sprintf("day %d %s", 1+at/(24*time.Hour), time.Time{}.Add(at).Format(time.TimeOnly))
}

type judge struct {
	*Record
	matters []*matter
	// working is when each route could take a page from a running daemon.
	working map[*Route]Spans
	// forgotten is the time of which the station can know nothing, since it stopped before its disk had taken it.
	forgotten Spans
	breaches  []Breach
}

// matter is a casualty with all that was said and done about it.
type matter struct {
	*Casualty
	mentions []mention
	actions  []Action
	news     []news
}

// Verdict gives the broken promises, the earliest first.
func Verdict(record *Record) []Breach {
	j := newJudge(record)
	if len(j.Areas) > 0 {
		j.holdToAreas()
	} else {
		for _, m := range j.matters {
			j.holdToPaging(m)
			j.holdToPositions(m)
			j.holdToDoubts(m)
		}
		j.holdToRest()
		j.holdToTruth()
	}
	j.holdToFaults()
	j.holdToRange()
	slices.SortStableFunc(j.breaches, func(a, b Breach) int { return cmp.Compare(a.At, b.At) })
	return j.breaches
}

func newJudge(record *Record) *judge {
	j := &judge{Record: record, working: map[*Route]Spans{}}
	for _, stop := range j.Stopped {
		for _, failure := range j.DiskFailed {
			if failure.has(stop.From) {
				j.forgotten = append(j.forgotten, Span{From: failure.From, To: stop.From})
			}
		}
	}
	for _, casualty := range j.Casualties {
		if len(casualty.Signals) > 0 {
			j.matters = append(j.matters, &matter{Casualty: casualty})
		}
	}
	for _, route := range j.Routes {
		j.working[route] = slices.Concat(j.Stopped, j.Reloaded, route.Broken, route.Resting).gaps()
		for _, page := range route.Pages {
			for m, said := range j.read(page, route) {
				m.mentions = append(m.mentions, said)
			}
		}
	}
	for _, action := range j.Actions {
		for m := range j.read(action.Saw, action.Route) {
			m.actions = append(m.actions, action)
		}
	}
	for _, m := range j.matters {
		slices.SortStableFunc(m.mentions, func(a, b mention) int { return cmp.Compare(a.At, b.At) })
		m.news = j.newsOf(m)
		j.addContests(m)
	}
	return j
}

func (j *judge) breach(promise Promise, at Time, format string, args ...any) {
	if at <= j.End {
		j.breaches = append(j.breaches, Breach{Promise: promise, At: at, What: fmt.Sprintf(format, args...)})
	}
}

// anyRouteWorked gives the first moment after from at which some route has worked for a length of time.
func (j *judge) anyRouteWorked(from Time, length time.Duration) Time {
	first := Never
	for _, spans := range j.working {
		first = min(first, spans.lasted(from, length))
	}
	return first
}

// forgetsAt gives the moment at which the station loses what it learned at a given time, or Never.
func (j *judge) forgetsAt(learned Time) Time {
	for _, lost := range j.forgotten {
		if lost.has(learned) {
			return lost.To
		}
	}
	return Never
}

// lapsesAt gives the first moment after from at which a casualty has gone unheard for as long as the keeper wants it kept.
func (j *judge) lapsesAt(m *matter, from Time, loudness Loudness) Time {
	last := Time(0)
	for _, s := range m.Signals {
		if s.Heard > from && s.Heard-last >= j.Expiry[loudness] {
			break
		}
		if s.Heard <= from || (s.Loudness > Quiet && j.forgetsAt(s.Heard) == Never) {
			last = s.Heard
		}
	}
	return last + j.Expiry[loudness]
}

// lastOf gives the last item that fits, or nil.
func lastOf[T any](items []T, fits func(T) bool) *T {
	for i := len(items) - 1; i >= 0; i-- {
		if fits(items[i]) {
			return &items[i]
		}
	}
	return nil
}
