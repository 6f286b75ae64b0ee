package alert

import (
	"cmp"
	"container/heap"
	"fmt"
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert/internal/clocks"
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
	return CloseAfter{
		Distress:  cmp.Or(c.Distress, 24*time.Hour),
		Cancelled: cmp.Or(c.Cancelled, time.Hour),
		Suspect:   cmp.Or(c.Suspect, time.Hour),
		Test:      cmp.Or(c.Test, 5*time.Minute),
	}
}

// For gives how long an incident of a level that is not cancelled may go unheard, with the defaults applied.
func (c CloseAfter) For(level Level) time.Duration {
	return c.withDefaults().of(&Incident{Level: level})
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
	for _, live := range slices.Clone(t.timers) {
		t.schedule(live)
	}
}

// Advance lets time pass. Timers run on elapsed, which should come from a
// monotonic clock; now only dates what happens.
func (t *Tracker) Advance(now time.Time, elapsed time.Duration) {
	now = now.UTC()
	end := t.now.Clock + max(0, elapsed)
	if step := now.Sub(t.now.Wall) - elapsed; step > clocks.Agreement && !t.config.FromLogs {
		t.doubtClocks()
	}
	for len(t.timers) > 0 && t.timers[0].due <= end {
		live := t.timers[0]
		t.now.Clock = max(t.now.Clock, live.due)
		t.now.Wall = now.Add(t.now.Clock - end)
		t.fire(live)
	}
	t.now = clocks.Instant{Wall: now, Clock: end, InLog: t.config.FromLogs}
}

// doubtClocks is for a step of the wall clock. Receivers' clocks were proven against the old one, and would now make a new call seem late.
func (t *Tracker) doubtClocks() {
	for _, live := range t.timers {
		sources := slices.Clone(live.Memory.Sources)
		for i := range sources {
			sources[i].Lag = clocks.LongestBacklog
		}
		live.Memory.Sources = sources
	}
}

// Discount takes a span of time off the silence of each open incident all of
// whose sources are down. Call it before the Advance that covers the span.
func (t *Tracker) Discount(span time.Duration, down func(input, station string) bool) {
	for _, live := range t.timers {
		m := &live.Memory
		anyUp := slices.ContainsFunc(m.Sources, func(r receiver) bool { return !r.OrdinaryOnly && !down(r.Input, r.Station) })
		if len(m.Sources) > 0 && !anyUp {
			m.Deaf += span // its timer may now fire early, and is then set again
		}
	}
}

func (t *Tracker) expiry(live *tracked) time.Duration {
	return live.Memory.HeardAt + live.Memory.Deaf + t.config.CloseAfter.of(&live.Incident)
}

// schedule sets when an incident next needs attention.
func (t *Tracker) schedule(live *tracked) {
	m := &live.Memory
	switch {
	case live.Incident.muted():
		live.due = m.ClosedAt + m.MuteFor
	case live.Incident.State == Closed:
		live.due = m.ClosedAt + afterClosing
	case live.Incident.State == Active:
		live.due = min(t.expiry(live), m.HeardAt+silentAfter)
	default:
		live.due = t.expiry(live)
	}
	live.due = min(live.due, m.Clock+checkpointEvery)
	if m.Waiting != nil {
		live.due = min(live.due, m.EventAt+repeatEvery)
	}
	if live.search.reviewAt != 0 && live.Incident.State != Closed {
		live.due = min(live.due, live.search.reviewAt)
	}
	if live.locateAt != 0 && live.Incident.State != Closed {
		live.due = min(live.due, live.locateAt)
	}
	heap.Fix(&t.timers, live.heapIndex)
}

// fire does what is due for an incident.
func (t *Tracker) fire(live *tracked) {
	in, m := &live.Incident, &live.Memory
	t.endMuteIfOver(live)
	switch {
	case t.isForgotten(live):
		t.retire(live)
	case in.State == Closed:
		t.save(live, nil)
	case t.now.Clock >= t.expiry(live):
		t.expire(live, fmt.Sprintf("expired after %s unheard", spoken(t.config.CloseAfter.of(in))))
	case in.State == Active && t.now.Clock >= m.HeardAt+silentAfter:
		in.State = Silent
		t.emit(live, EventSilent, Moment{What: "unheard for " + spoken(silentAfter)})
	case live.search.reviewAt != 0 && t.now.Clock >= live.search.reviewAt:
		t.review(live)
	case live.locateAt != 0 && t.now.Clock >= live.locateAt:
		t.locateAgain(live)
	case m.Waiting != nil && t.now.Clock >= m.EventAt+repeatEvery:
		t.emit(live, EventUpdated, *m.Waiting)
	case t.now.Clock >= m.Clock+checkpointEvery:
		t.save(live, nil)
	default:
		t.schedule(live)
	}
}

// timers is a heap with the incident that is due first on top.
type timers []*tracked

func (h timers) Len() int           { return len(h) }
func (h timers) Less(i, j int) bool { return h[i].due < h[j].due }
func (h timers) Swap(i, j int) {
	h[i], h[j] = h[j], h[i]
	h[i].heapIndex, h[j].heapIndex = i, j
}

func (h *timers) Push(item any) {
	live := item.(*tracked)
	live.heapIndex = len(*h)
	*h = append(*h, live)
}

func (h *timers) Pop() any {
	last := len(*h) - 1
	live := (*h)[last]
	*h = slices.Delete(*h, last, last+1)
	return live
}

func (t *Tracker) close(live *tracked, closing Closing, mute time.Duration) {
	in := &live.Incident
	in.State, in.Closed = Closed, &closing
	live.Memory.ClosedAt, live.Memory.MuteFor = t.now.Clock, mute
	if mute > 0 {
		in.MutedUntil = closing.Time.Add(mute)
	}
	t.requeue(live)
	t.emit(live, EventClosed, closing.moment("closed"))
}

// expire closes an incident that no operator has.
func (t *Tracker) expire(live *tracked, reason string) {
	t.close(live, Closing{Action: Action{Time: t.now.Wall, Reason: reason}, Expired: true}, 0)
}

func (in *Incident) muted() bool { return !in.MutedUntil.IsZero() }

// endMute ends a mute before its time, if there is one.
func (t *Tracker) endMute(live *tracked, why Moment) {
	if !live.Incident.muted() {
		return
	}
	live.Incident.MutedUntil = time.Time{}
	live.note(why)
	t.requeue(live)
	t.save(live, nil)
}

// endMuteIfOver goes by whichever clock says so first, since a mute holds alarms back.
func (t *Tracker) endMuteIfOver(live *tracked) {
	in, m := &live.Incident, &live.Memory
	if !in.muted() {
		return
	}
	if t.now.Clock >= m.ClosedAt+m.MuteFor || !t.now.Wall.Before(in.MutedUntil) {
		in.MutedUntil = time.Time{}
		t.requeue(live)
	}
}

// isForgotten reports whether an incident was closed so long ago, by either clock, that it takes no more signals.
func (t *Tracker) isForgotten(live *tracked) bool {
	in := &live.Incident
	if in.State != Closed || in.muted() {
		return false
	}
	return max(t.now.Clock-live.Memory.ClosedAt, t.now.Wall.Sub(in.Closed.Time)) >= afterClosing
}
