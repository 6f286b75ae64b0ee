package alert

import (
	"cmp"
	"container/heap"
	"fmt"
	"slices"
	"time"
)

const (
	silentAfter = 10 * time.Minute
	repeatEvery = time.Minute
	// afterClosing is how long stragglers are noted on a closed incident.
	afterClosing = 30 * time.Minute
	// checkpointEvery bounds how much counted silence a crash forgets.
	checkpointEvery = time.Hour
)

// CloseAfter is how long an incident may go unheard before it expires. Zero means the default.
type CloseAfter struct {
	Distress  time.Duration `yaml:"distress"`
	Cancelled time.Duration `yaml:"cancelled"`
	Suspect   time.Duration `yaml:"suspect"`
	Test      time.Duration `yaml:"test"`
}

func (c CloseAfter) withDefaults() CloseAfter {
	return CloseAfter{cmp.Or(c.Distress, 24*time.Hour), cmp.Or(c.Cancelled, time.Hour), cmp.Or(c.Suspect, time.Hour), cmp.Or(c.Test, 5*time.Minute)}
}

func (c CloseAfter) of(in *Incident) time.Duration {
	switch {
	case in.Level == Test:
		return c.Test
	case in.State == Cancelled:
		return c.Cancelled
	case in.Level == Suspect:
		return c.Suspect
	}
	return c.Distress
}

// SetCloseAfter changes the limits, for open incidents too.
func (t *Tracker) SetCloseAfter(limits CloseAfter) {
	t.config.CloseAfter = limits.withDefaults()
	for _, in := range slices.Clone(t.timers) {
		t.schedule(in)
	}
}

// Advance lets time pass. Timers run on elapsed, which should come from a
// monotonic clock; now only dates what happens.
func (t *Tracker) Advance(now time.Time, elapsed time.Duration) {
	now, end := now.UTC(), t.clock+max(0, elapsed)
	for len(t.timers) > 0 && t.timers[0].due <= end {
		in := t.timers[0]
		t.clock = max(t.clock, in.due)
		t.now = now.Add(t.clock - end)
		t.fire(in)
	}
	t.now, t.clock = now, end
}

// Discount takes a span of time off the silence of each open incident all of
// whose sources are down. Call it before the Advance that covers the span.
func (t *Tracker) Discount(span time.Duration, down func(input, station string) bool) {
	for _, in := range t.timers {
		m := &in.Memory
		if len(m.Sources) > 0 && !slices.ContainsFunc(m.Sources, func(s source) bool { return !down(s.Input, s.Station) }) {
			m.Deaf += span // its timer may now fire early, and is then set again
		}
	}
}

func (t *Tracker) expiry(in *tracked) time.Duration {
	return in.Memory.HeardAt + in.Memory.Deaf + t.config.CloseAfter.of(&in.Incident)
}

// remembers reports whether a closed incident still takes signals. Either clock
// can end that: it holds back alerts, so the shorter reading is the safe one.
func (t *Tracker) remembers(in *tracked) bool {
	if in.muted() && (t.clock >= in.Memory.ClosedAt+in.Memory.MuteFor || !t.now.Before(in.Incident.MutedUntil)) {
		in.Incident.MutedUntil = time.Time{}
		t.requeue(in)
	}
	return in.muted() || t.clock < in.Memory.ClosedAt+afterClosing && t.now.Sub(in.Incident.Closed.Time) < afterClosing
}

func (t *Tracker) schedule(in *tracked) {
	m := &in.Memory
	switch {
	case in.muted():
		in.due = m.ClosedAt + m.MuteFor
	case in.Incident.State == Closed:
		in.due = m.ClosedAt + afterClosing
	case in.Incident.State == Active:
		in.due = min(t.expiry(in), m.HeardAt+silentAfter)
	default:
		in.due = t.expiry(in)
	}
	if in.due = min(in.due, m.Clock+checkpointEvery); m.Waiting != nil {
		in.due = min(in.due, m.EventAt+repeatEvery)
	}
	heap.Fix(&t.timers, in.timer)
}

func (t *Tracker) fire(in *tracked) {
	incident, m := &in.Incident, &in.Memory
	switch closed := incident.State == Closed; {
	case closed && !t.remembers(in):
		t.retire(in)
	case closed:
		t.save(in, nil)
	case t.clock >= t.expiry(in):
		reason := fmt.Sprintf("expired after %s unheard", spoken(t.config.CloseAfter.of(incident)))
		t.close(in, Closing{Action{Time: t.now, Reason: reason}, true}, 0)
	case incident.State == Active && t.clock >= m.HeardAt+silentAfter:
		incident.State = Silent
		t.emit(in, EventSilent, Moment{What: "unheard for " + spoken(silentAfter)})
	case m.Waiting != nil && t.clock >= m.EventAt+repeatEvery:
		t.emit(in, EventUpdated, *m.Waiting)
	case t.clock >= m.Clock+checkpointEvery:
		t.save(in, nil)
	default:
		t.schedule(in)
	}
}

// timers is a heap with the incident that is due first on top.
type timers []*tracked

func (h timers) Len() int           { return len(h) }
func (h timers) Less(i, j int) bool { return h[i].due < h[j].due }
func (h timers) Swap(i, j int) {
	h[i], h[j] = h[j], h[i]
	h[i].timer, h[j].timer = i, j
}

func (h *timers) Push(item any) {
	in, _ := item.(*tracked)
	in.timer, *h = len(*h), append(*h, in)
}

func (h *timers) Pop() any {
	last := len(*h) - 1
	in := (*h)[last]
	*h = slices.Delete(*h, last, last+1)
	return in
}
