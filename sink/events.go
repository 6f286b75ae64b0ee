package sink

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/store"
)

// When one event keeps failing, another is sent as a probe, to learn whether the event or the destination is at fault.
const (
	probeAfterRefusals = 3
	probeAfterFailures = 8
	furthestProbe      = 1024
	retryRefusedEvery  = 5 * time.Second
)

// EventDestination takes incidents' events, one at a time.
type EventDestination interface {
	Destination
	// SendEvent makes one attempt.
	SendEvent(ctx context.Context, event *alert.Event) error
}

// EventOptions are an incident sink's settings.
type EventOptions struct {
	Options
	Levels alert.Levels
	// Contacts lets the register's personal fields through.
	Contacts bool
	// Labels are the operator's own, for a destination that knows an incident by them.
	Labels map[string]string
}

// eventFeed sends the events of an outbox, and decides when to probe and to retry.
type eventFeed struct {
	*outbox
	sink        *Sink
	options     EventOptions
	incidents   Incidents
	destination EventDestination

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

// ForEvents gives a sink that gets each event of the log at least once. A sink
// that is new to the log starts at its end, and is first told of the open incidents.
func ForEvents(options EventOptions, log *store.Log, incidents Incidents, destination EventDestination) *Sink {
	s := newSink(options.Options, destination)
	stored := join(&options, log, incidents)
	s.events = &eventFeed{
		outbox:      newOutbox(s.Key(), log, stored, &s.dropped),
		sink:        s,
		options:     options,
		incidents:   incidents,
		destination: destination,
	}
	s.events.recallRefused(incidents)
	s.feed = s.events
	return s
}

func (f *eventFeed) ready() (more, urgent <-chan struct{}) {
	_, grown := f.log.End()
	return nil, grown
}

func (f *eventFeed) backlog() (pending int, notice string) {
	pending, refused := f.count()
	if refused > 0 {
		notice = fmt.Sprintf("the destination keeps refusing %d of the events; they are tried again in turn", refused)
	}
	return pending, notice
}

func (f *eventFeed) deliver(ctx context.Context) (idle bool, err error) {
	if f.stuck != nil {
		return false, f.probe(ctx)
	}
	entry, found := f.next()
	// Retries of refused events delay neither a distress nor the retry of a failed attempt.
	mayRetry := !found || f.failuresInARow == 0 && !entry.Urgent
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
func (f *eventFeed) sendOrProbe(ctx context.Context, entry logEntry) error {
	err := f.send(ctx, entry)
	if err == nil {
		f.failuresInARow, f.probeDistance = 0, 0
		return nil
	}
	f.markFailed()
	f.failuresInARow++
	limit := probeAfterFailures
	if isRefusal(err) {
		limit = probeAfterRefusals
	}
	if f.failuresInARow < limit {
		return err
	}
	f.stuck = &failure{entry: entry, err: err}
	if retryAfter(err) > 0 {
		return err // the probe is the first attempt after the pause
	}
	return f.probe(ctx)
}

// probe sends another event in place of the stuck one. If that gets through, the stuck one is set aside.
func (f *eventFeed) probe(ctx context.Context) error {
	stuck := f.stuck
	f.stuck = nil
	// Each probe looks twice as far ahead, in case several bad events come in a row.
	f.probeDistance = max(1, f.probeDistance*2)
	other, count := f.probeCandidate(f.probeDistance, stuck.entry)
	if count < f.probeDistance || f.probeDistance == furthestProbe {
		f.probeDistance = 0
	}
	if count == 0 {
		return stuck.err
	}
	if err := f.send(ctx, other); err != nil {
		return stuck.err
	}
	f.sink.Logger.Error("the destination takes other events but not this one, which no longer holds them up",
		"incident", stuck.entry.Incident, "reason", stuck.err)
	f.setAside(stuck.entry)
	f.failuresInARow, f.probeDistance = 0, 0
	f.retryAt = time.Time{}
	return nil
}

// retryRefused tries one event that was set aside. Another refusal is no fault of the sink, and gives no error.
func (f *eventFeed) retryRefused(ctx context.Context) error {
	number := f.retries[0]
	f.retries = f.retries[1:]
	entry, _ := f.log.Read(number) // send drops an entry that is lost
	err := f.send(ctx, logEntry{Entry: entry, number: number})
	if err == nil {
		return nil
	}
	// Counted from the end of any pause, or the next retry would come first and starve the other events.
	f.retryAt = time.Now().Add(f.sink.pauseLeft() + retryRefusedEvery)
	if isRefusal(err) {
		return nil
	}
	f.retries = nil
	return err
}

// isRefusal reports whether the destination turned down the event itself, rather than asked for a pause.
func isRefusal(err error) bool { return errors.Is(err, ErrRefused) && retryAfter(err) == 0 }

func (f *eventFeed) send(ctx context.Context, entry logEntry) error {
	event, readable := entry.Event()
	if !readable {
		f.sink.dropped.Add(1) // lost to a failing disk, which the store reports
		f.markDelivered(entry)
		return nil
	}
	if f.stored.Following[entry.Incident] {
		event.Previous.Levels |= f.options.Levels // the sink was told, though under other levels
	}
	if !f.options.Contacts {
		event.Data = event.Data.WithoutContacts()
	}
	err := f.sink.attempt(ctx, func(ctx context.Context) error { return f.destination.SendEvent(ctx, event) })
	if err != nil {
		return err
	}
	f.sink.countSent(1, entry.Added)
	f.repeatNewest(ctx, entry, event)
	f.markDelivered(entry)
	return nil
}
