// Package events is the feed for incidents' history: each event of the log on disk, at least once.
package events

import (
	"context"
	"errors"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/delivery"
	"github.com/shorewatch/shorewatch/internal/store"
)

// When one event keeps failing, another is sent as a probe, to learn whether the event or the destination is at fault.
const (
	probeAfterRefusals = 3
	probeAfterFailures = 8
	furthestProbe      = 1024
	retryRefusedEvery  = 5 * time.Second
)

// Incidents gives the incidents as they now stand.
type Incidents interface {
	Get(id string) (alert.Record, bool)
	Reannounce(announce func(*alert.Event))
}

// Options are a feed's destination, and the settings that sink.EventOptions describes.
type Options struct {
	Filter
	Labels map[string]string
	Send   func(ctx context.Context, event *alert.Event) error
}

// Feed is a [delivery.Feed]. It sends the events of an outbox, and decides when to probe and when to retry a refused one.
type Feed struct {
	*outbox
	options   Options
	incidents Incidents

	failuresInARow int
	// stuck is the failure that the next attempt probes, or nil.
	stuck         *failure
	probeDistance int
	// retries holds the refused events that are left of the present round of retries.
	retries []uint64
	retryAt time.Time
}

type failure struct {
	entry logEntry
	err   error
}

// New gives a feed that goes on where the sink stopped in the log.
func New(runner *delivery.Runner, options Options, log *store.Log, incidents Incidents) *Feed {
	stored := join(runner.Key, options, log, incidents)
	return &Feed{outbox: newOutbox(runner, log, stored, incidents), options: options, incidents: incidents}
}

func (f *Feed) Ready() (more, urgent <-chan struct{}) {
	_, grown := f.Log.End()
	return nil, grown
}

func (f *Feed) Postpone() {}

func (f *Feed) Deliver(ctx context.Context) (idle bool, err error) {
	if f.stuck != nil {
		return false, f.probe(ctx)
	}
	entry, found := f.next(f.failuresInARow > 0)
	// Retries of refused events delay neither a distress nor the retry of a failed attempt.
	mayRetry := !found || (f.failuresInARow == 0 && !entry.Urgent)
	if mayRetry && len(f.retries) == 0 && !time.Now().Before(f.retryAt) {
		f.retries = f.nextRetries()
	}
	switch {
	case mayRetry && len(f.retries) > 0:
		return false, f.retryRefused(ctx)
	case found:
		return false, f.sendOrProbe(ctx, entry)
	}
	return true, nil
}

// sendOrProbe sends an event. If that has failed too often, it goes on to a probe.
func (f *Feed) sendOrProbe(ctx context.Context, entry logEntry) error {
	err := f.send(ctx, entry)
	if err == nil {
		f.failuresInARow, f.probeDistance = 0, 0
		return nil
	}
	f.failuresInARow++
	limit := probeAfterFailures
	if isRefusal(err) {
		limit = probeAfterRefusals
	}
	if f.failuresInARow < limit {
		return err
	}
	f.stuck = &failure{entry: entry, err: err}
	if delivery.WaitOf(err).Sink > 0 {
		return err // the probe is the first attempt after the pause
	}
	return f.probe(ctx)
}

// probe sends another event in place of the stuck one. If that gets through, the stuck one is set aside.
func (f *Feed) probe(ctx context.Context) error {
	stuck := f.stuck
	f.stuck = nil
	// Each probe looks twice as far ahead, in case several bad events come in a row.
	f.probeDistance = max(1, f.probeDistance*2)
	other, count := f.lookAhead(f.probeDistance, stuck.entry.number)
	if count < f.probeDistance || f.probeDistance == furthestProbe {
		f.probeDistance = 0
	}
	if count == 0 {
		return stuck.err
	}
	if err := f.send(ctx, other); err != nil {
		return stuck.err
	}
	f.runner.Logger.Error("the destination takes other events but not this one, which no longer holds them up",
		"incident", stuck.entry.Incident, "reason", stuck.err)
	f.setAside(stuck.entry)
	f.failuresInARow, f.probeDistance = 0, 0
	f.retryAt = time.Time{}
	return nil
}

// retryRefused tries one event that was set aside. Another refusal is no fault of the sink, and gives no error.
func (f *Feed) retryRefused(ctx context.Context) error {
	number := f.retries[0]
	f.retries = f.retries[1:]
	entry, _ := f.read(number) // send drops an entry that is lost
	err := f.send(ctx, entry)
	if err == nil {
		return nil
	}
	// Counted from the end of any pause, or the next retry would come first and starve the other events.
	f.retryAt = time.Now().Add(f.runner.PauseLeft() + retryRefusedEvery)
	if isRefusal(err) {
		return nil
	}
	f.retries = nil
	return err
}

// isRefusal reports whether the destination turned down the event itself, rather than asked for a pause.
func isRefusal(err error) bool {
	return errors.Is(err, delivery.ErrRefused) && delivery.WaitOf(err).Sink == 0
}

func (f *Feed) send(ctx context.Context, entry logEntry) error {
	event, readable := entry.Event()
	if !readable {
		f.markLost(entry.number) // to a failing disk, which the store reports
		return nil
	}
	if f.Stored.Following[entry.Incident] {
		event.Previous.Levels |= f.options.Levels // the sink was told of this incident before its levels changed
	} else if f.options.WasElsewhere(&event.Data, event.Previous) {
		event.Previous = alert.Step{} // there is nothing to refer back to
	}
	event.Data = f.options.Shown(event.Data)
	err := f.runner.Attempt(ctx, func(ctx context.Context) error { return f.options.Send(ctx, event) })
	if err != nil {
		return err
	}
	f.runner.CountSent(1, entry.Added)
	f.repeatNewest(ctx, entry, event)
	f.markDelivered(entry)
	return nil
}

// repeatNewest is called when an event has been delivered. If its incident's newest event went out before it,
// having overtaken a backlog or a refusal, the newest is queued again. So the destination ends on the newest state.
func (f *Feed) repeatNewest(ctx context.Context, delivered logEntry, event *alert.Event) {
	record, found := f.incidents.Get(delivered.Incident)
	if !found || record.Step.Seq <= event.Seq {
		return
	}
	repeat := store.EventEntry(new(record.LatestEvent()))
	repeat.Only = f.Key
	// One repeat at the end of the backlog is enough, unless the destination has just been told that a live distress is cancelled.
	repeat.Urgent = repeat.Urgent && event.Data.State == alert.Cancelled && record.Incident.State != alert.Cancelled
	if f.awaitFollower(ctx, delivered, repeat.Urgent) {
		return
	}
	f.Log.Append(repeat)
	f.awaitFollower(ctx, delivered, repeat.Urgent) // so that the sink never shows an empty backlog meanwhile
}

// awaitFollower reports what [outbox.hasFollower] does, but first waits for the incident's
// entries that are being committed, since only a committed entry shows which sink it is for.
func (f *Feed) awaitFollower(ctx context.Context, entry logEntry, urgent bool) bool {
	for {
		end, grown := f.Log.End()
		if f.hasFollower(entry, urgent) {
			return true
		}
		if !f.Log.Holds(entry.Incident, end) {
			return false
		}
		select {
		case <-grown:
		case <-ctx.Done():
			return false
		}
	}
}
