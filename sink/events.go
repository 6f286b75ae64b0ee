package sink

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/store"
)

const (
	// After this many failures in a row another event is tried, to learn whether the event or the receiver is at fault.
	probeAfterRefusals, probeAfterFailures = 3, 8
	furthestProbe                          = 1024
	retryRefusedEvery                      = 5 * time.Second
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
	// Labels are the operator's own, for a receiver that knows an incident by them.
	Labels map[string]string
}

type eventFeed struct {
	*outbox
	sink        *Sink
	options     EventOptions
	destination EventDestination

	strikes, probe int
	retryRefusedAt time.Time
	// round holds the refused events that are being tried again now.
	round []uint64
}

// ForEvents gives a sink that gets each event of the log at least once. A sink
// that is new to the log starts at its end, and is first told of the open incidents.
func ForEvents(options EventOptions, log *store.Log, incidents Incidents, destination EventDestination) *Sink {
	s := newSink(options.Options, destination)
	place := join(&options, log, incidents)
	s.events = &eventFeed{outbox: newOutbox(s.Key(), log, place, &s.dropped), sink: s, options: options, destination: destination}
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
		notice = fmt.Sprintf("the receiver keeps refusing %d of the events; they are tried again in turn", refused)
	}
	return pending, notice
}

func (f *eventFeed) deliver(ctx context.Context) (idle bool, err error) {
	head, found := f.pick()
	if (!found || f.strikes == 0 && !head.Urgent) && !time.Now().Before(f.retryRefusedAt) {
		if len(f.round) == 0 {
			f.round = f.nextRound()
		}
		if len(f.round) > 0 {
			return false, f.retryRefused(ctx)
		}
	}
	if !found {
		return true, nil
	}
	if err = f.send(ctx, head); err == nil {
		f.strikes, f.probe = 0, 0
		return false, nil
	}
	f.fellBehind()
	if f.strikes++; f.strikes < probeAfterFailures && (f.strikes < probeAfterRefusals || !errors.Is(err, ErrRefused)) {
		return false, err
	}
	if other, found := f.pickProbe(head); !found || f.send(ctx, other) != nil {
		return false, err
	}
	f.sink.Logger.Error("the receiver takes other events but not this one, which no longer holds them up", "incident", head.Incident, "reason", err)
	f.setAside(head)
	f.strikes, f.probe, f.retryRefusedAt = 0, 0, time.Time{}
	return false, nil
}

// pickProbe looks twice as far each time, in case several bad events come in a row.
func (f *eventFeed) pickProbe(failed item) (item, bool) {
	f.probe = max(1, f.probe*2)
	other, reached := f.other(failed, f.probe)
	if reached < f.probe || f.probe == furthestProbe {
		f.probe = 0
	}
	return other, reached > 0
}

// retryRefused gives an error only if the receiver is not there at all.
func (f *eventFeed) retryRefused(ctx context.Context) error {
	entry, _ := f.log.Read(f.round[0])
	err := f.send(ctx, item{f.round[0], entry})
	refused := errors.Is(err, ErrRefused)
	if f.round = f.round[1:]; err != nil && (!refused || len(f.round) == 0) {
		f.round, f.retryRefusedAt = nil, time.Now().Add(retryRefusedEvery)
	}
	if refused {
		return nil
	}
	return err
}

func (f *eventFeed) send(ctx context.Context, it item) error {
	event, readable := it.Event()
	if !readable {
		f.sink.dropped.Add(1) // lost to a failing disk, which the store reports
		f.done(it)
		return nil
	}
	if f.place.Following[it.Incident] {
		event.Previous.Levels |= f.options.Levels // the sink was told, though under other levels
	}
	if !f.options.Contacts {
		event.Data = event.Data.WithoutContacts()
	}
	if err := f.sink.attempt(ctx, func(ctx context.Context) error { return f.destination.SendEvent(ctx, event) }); err != nil {
		return err
	}
	f.sink.countSent(1, it.Added)
	f.done(it)
	return nil
}
