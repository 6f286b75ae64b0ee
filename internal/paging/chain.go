package paging

import (
	"cmp"
	"context"
	"log/slog"
	"sync"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
)

const (
	// MaxIncidents are followed. Past that, the least urgent make room.
	MaxIncidents = 20_000
	// With more than crowded incidents, a pager looks at them at most once in each crowdedPause.
	crowded      = 1000
	crowdedPause = 250 * time.Millisecond
	// A closed incident is followed this long, for its last note and to show who was paged.
	keepClosed, keepClosedCrowded = 24 * time.Hour, 10 * time.Minute
	tidyEvery                     = time.Minute
)

// Watch is the incidents as they now stand.
type Watch interface {
	Get(id string) (alert.Record, bool)
	OpenIDs() []string
	// Refresh updates a copy of an incident with what changes between its events, such as the nearby vessels.
	Refresh(*alert.Incident)
}

// Store keeps what each pager has told its people.
type Store interface {
	Memo(name string) []byte
	// MemosUnder gives those whose names have a prefix, by the rest of their names.
	MemosUnder(prefix string) map[string][]byte
	// SetMemo deletes the memo if value is nil.
	SetMemo(name string, value []byte)
	Sync(context.Context) error
}

// Chain is all the pagers of one station, and what they share. It outlasts a reload.
// Set its exported fields before the first [Chain.Join]. It is safe for concurrent use.
type Chain struct {
	Station string
	Watch   Watch
	Store   Store
	Logger  *slog.Logger
	// Acknowledge acts as an operator would, on the one alarm that the action names. It need not wait for the disk.
	Acknowledge func(id string, action alert.Action) error
	// Settle waits briefly while a hub reads its backlog, which may answer what now looks unanswered.
	Settle func(context.Context)
	// Now is nil for the real clock. All of paging reads the time through [Chain.now], so that a simulation can step it.
	Now func() time.Time
	// TickEvery is how often [Chain.Tick] is called.
	TickEvery time.Duration

	// mu also guards every pager's state. The tracker is held when Observe takes it,
	// so nothing may call Watch or Acknowledge while it holds mu.
	mu        sync.Mutex
	pagers    []*Pager
	incidents map[string]*incident
	wakeIsSet bool
	tidied    time.Time
}

func (c *Chain) now() time.Time {
	if c.Now == nil {
		return time.Now()
	}
	return c.Now()
}

// incident is one that some pager follows. It is replaced, and never changed.
type incident struct {
	*alert.Incident
	event *alert.Event
	// raised is when it began to wait for an answer, and changed when its latest event came.
	raised, changed time.Time
	// entered is [alert.Incident.Entered] on the chain's clock.
	entered map[string]time.Time
}

// enteredTimes keeps the times that an earlier copy of the incident has, which may be nil.
func (c *Chain) enteredTimes(in *alert.Incident, before *incident, now time.Time) (times map[string]time.Time) {
	if len(in.Entered) == 0 {
		return nil
	}
	times = map[string]time.Time{}
	for name, at := range in.Entered {
		times[name] = c.monotonic(at)
		if before != nil {
			times[name] = cmp.Or(before.entered[name], now)
		}
	}
	return times
}

func (in *incident) isClosed() bool    { return in.State == alert.Closed }
func (in *incident) isCancelled() bool { return in.State == alert.Cancelled }

// wantsAnswer reports whether somebody must still take the alarm. A cancel does not end that, since anyone can send one.
func (in *incident) wantsAnswer() bool {
	return !in.isClosed() && in.Acknowledged == nil && (in.Level > alert.Test || in.Drill)
}

// Observe takes each event as it happens, and the latest again if its casualty has moved since. It does not wait.
func (c *Chain) Observe(event *alert.Event) {
	c.mu.Lock()
	defer c.mu.Unlock()
	before := c.incidents[event.Data.ID]
	if before == nil && !c.anyTakes(&event.Data) {
		return
	}
	now := c.now()
	entered := c.enteredTimes(&event.Data, before, now)
	next := &incident{Incident: &event.Data, event: event, raised: now, changed: now, entered: entered}
	// A new alarm must not put off a chain that nobody has answered yet.
	if before != nil && (before.Alarm == next.Alarm || before.wantsAnswer()) {
		next.raised = before.raised
	}
	c.follow(next)
	for _, p := range c.pagers {
		p.noteHandover(before, next)
		p.followPlace(next.Incident)
	}
	c.wakeAll()
}

func (c *Chain) anyTakes(in *alert.Incident) bool {
	for _, p := range c.pagers {
		if p.takes(in) {
			return true
		}
	}
	return false
}

// recall follows incidents whose events came before a pager joined.
func (c *Chain) recall(ids []string) {
	for _, id := range ids {
		record, found := c.Watch.Get(id)
		if !found {
			continue
		}
		event := record.LatestEvent()
		raised := cmp.Or(record.Memory.UnansweredSince, event.Data.Opened)
		in := &incident{Incident: &event.Data, event: &event, raised: c.monotonic(raised), changed: c.monotonic(event.Timestamp)}
		in.entered = c.enteredTimes(in.Incident, nil, c.now())
		c.mu.Lock()
		if c.incidents[id] == nil && c.anyTakes(in.Incident) {
			c.follow(in)
		}
		c.mu.Unlock()
	}
}

// monotonic turns a stored time into one that a step of the wall clock does not move.
// One that lies ahead, as after a start without a clock, becomes now.
func (c *Chain) monotonic(stored time.Time) time.Time {
	if stored.IsZero() {
		return stored
	}
	now := c.now()
	return now.Add(-max(0, now.Sub(stored)))
}

func (c *Chain) follow(in *incident) {
	if c.incidents == nil {
		c.incidents = map[string]*incident{}
	}
	if c.incidents[in.ID] == nil && len(c.incidents) >= MaxIncidents {
		c.forget(c.leastUrgent())
	}
	c.incidents[in.ID] = in
	c.touch(in.ID)
}

// leastUrgent looks at only a small random sample, because a full search would hold up the tracker.
func (c *Chain) leastUrgent() (id string) {
	const sample = 32
	var oldest *incident
	seen := 0
	for _, in := range c.incidents {
		if !in.wantsAnswer() || in.Level < alert.Distress {
			return in.ID
		}
		if oldest == nil || in.raised.Before(oldest.raised) {
			oldest = in
		}
		seen++
		if seen == sample {
			break
		}
	}
	return oldest.ID
}

func (c *Chain) forget(id string) {
	delete(c.incidents, id)
	for _, p := range c.pagers {
		p.forgetTold(id)
	}
}

// Tick takes the watch's faults as they now stand. Call it about once a second.
func (c *Chain) Tick(faults []Fault) {
	c.mu.Lock()
	defer c.mu.Unlock()
	now := c.now()
	for _, p := range c.pagers {
		p.noteFaults(faults, now)
	}
	if now.Sub(c.tidied) >= tidyEvery {
		c.tidied = now
		c.forgetClosed(now)
		for _, p := range c.pagers {
			if len(p.unsaved) > 0 {
				p.save()
			}
		}
	}
}

func (c *Chain) forgetClosed(now time.Time) {
	keep := keepClosed
	if len(c.incidents) > crowded {
		keep = keepClosedCrowded
	}
	for id, in := range c.incidents {
		if in.isClosed() && now.Sub(in.changed) > keep && !c.anyMissed(in) {
			c.forget(id)
		}
	}
}

func (c *Chain) anyMissed(in *incident) bool {
	for _, p := range c.pagers {
		if p.missed(in) {
			return true
		}
	}
	return false
}

// wakeAll makes every pager look again.
func (c *Chain) wakeAll() {
	if len(c.incidents) <= crowded {
		c.wakeNow()
		return
	}
	if c.wakeIsSet {
		return
	}
	c.wakeIsSet = true
	time.AfterFunc(crowdedPause, func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.wakeIsSet = false
		c.wakeNow()
	})
}

func (c *Chain) wakeNow() {
	for _, p := range c.pagers {
		p.wake()
	}
}
