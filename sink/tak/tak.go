// Package tak shows each open incident on TAK consoles, as a Cursor-on-Target emergency.
package tak

import (
	"context"
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/sink"
)

const (
	refreshEvery = 30 * time.Second
	checkEvery   = time.Second
	// refreshAtOnce keeps a refresh in a flood from delaying a new alert.
	refreshAtOnce = 50
)

// destination sends each incident as it now stands, so a backlog never raises an emergency that is over.
type destination struct {
	link    link
	state   sink.Resync
	cancels cancels
	raised  raised
	isHub   bool
	settle  func(context.Context)
	// home is nil if the station's position is not known.
	home *alert.Point
	now  func() time.Time

	refreshAt time.Time
	// cancelsDue holds the cancels that the present refresh has still to send.
	cancelsDue []string
}

func (d *destination) open(ctx context.Context) error {
	d.cancels.load()
	if d.raised.load() && d.isHub {
		// An earlier release raised a hub's emergencies by their incidents' ids.
		for _, id := range d.state.Incidents.OpenIDs() {
			d.raised.set(id, raising{})
		}
	}
	d.settle(ctx)
	isNew, err := d.link.open(ctx)
	if isNew {
		d.cancels.startCountingAgain()
		d.raised.doubtCancels()
		d.beginRefresh()
	}
	return err
}

func (d *destination) beginRefresh() {
	d.state.Begin()
	d.cancelsDue = slices.Clone(d.cancels.ids)
	d.refreshAt = d.now().Add(refreshEvery)
}

func (d *destination) isRefreshing() bool { return !d.state.Done() || len(d.cancelsDue) > 0 }

// SendEvent implements [sink.EventDestination].
func (d *destination) SendEvent(ctx context.Context, event *alert.Event) error {
	if err := d.open(ctx); err != nil {
		return err
	}
	incident := d.state.Current(event)
	if incident.State == alert.Closed {
		d.cancels.add(incident.ID)
	}
	err := d.send(ctx, &incident)
	if len(d.raised.bySubject) <= refreshAtOnce { // in a flood, Check saves many changes at once
		d.raised.save()
	}
	return err
}

// Check implements [sink.Destination]. It keeps the emergencies fresh, and repeats the cancels.
func (d *destination) Check(ctx context.Context) (time.Duration, error) {
	if err := d.open(ctx); err != nil {
		return 0, err
	}
	if !d.isRefreshing() && !d.now().Before(d.refreshAt) {
		d.beginRefresh()
	}
	if err := d.refreshSome(ctx); err != nil {
		d.beginRefresh() // start again, or the incidents that were not sent would wait for the next refresh
		return 0, err
	}
	if d.isRefreshing() {
		return 0, nil
	}
	d.raised.save()
	return checkEvery, nil
}

func (d *destination) refreshSome(ctx context.Context) error {
	for _, incident := range d.state.Next(refreshAtOnce) {
		if err := d.send(ctx, &incident); err != nil {
			return err
		}
	}
	count := min(len(d.cancelsDue), refreshAtOnce)
	for _, id := range d.cancelsDue[:count] {
		incident := d.state.Current(&alert.Event{Data: alert.Incident{ID: id}})
		if err := d.send(ctx, &incident); err != nil {
			return err
		}
		d.cancels.repeated(id)
	}
	d.cancelsDue = d.cancelsDue[count:]
	return nil
}

// subjectOf gives what an emergency's uid is made from. Hubs share their closings, so they can share an emergency.
// Stations do not, and one that closes its incident must not cancel another's.
func (d *destination) subjectOf(incident *alert.Incident) string {
	if d.isHub {
		return casualtySubject(incident)
	}
	return incident.ID
}

// send brings an incident's emergency up to date.
func (d *destination) send(ctx context.Context, incident *alert.Incident) error {
	subject := d.subjectOf(incident)
	if _, stands := d.raised.bySubject[incident.ID]; stands && subject != incident.ID {
		if err := d.cancel(ctx, incident.ID, *incident); err != nil {
			return err
		}
	}
	switch {
	case incident.State != alert.Closed:
		return d.raise(ctx, subject, *incident)
	case d.hasSuccessor(incident):
		return nil
	}
	return d.cancel(ctx, subject, *incident)
}

// hasSuccessor reports whether a closed incident's emergency now stands for an open one.
func (d *destination) hasSuccessor(closed *alert.Incident) bool {
	return d.isHub && slices.ContainsFunc(d.state.Incidents.OpenOf(alert.Casualty(closed.ID)), func(open alert.Record) bool {
		return d.state.Options.Wants(&open) && casualtySubject(&open.Incident) == casualtySubject(closed)
	})
}

func (d *destination) raise(ctx context.Context, subject string, incident alert.Incident) error {
	present := raisingOf(&incident)
	was, stands := d.raised.bySubject[subject]
	if stands && !was.standsFor(present) {
		if err := d.cancel(ctx, subject, incident); err != nil {
			return err
		}
		present.Anew, stands = true, false
	}
	if !stands {
		d.raised.set(subject, present) // even a write that fails may have arrived
	}
	return d.write(ctx, subject, incident, d.now())
}

func (d *destination) cancel(ctx context.Context, subject string, incident alert.Incident) error {
	incident.State = alert.Closed
	// It is dated before the event that may follow it at once, for a reader that orders them by their times.
	err := d.write(ctx, subject, incident, d.now().Add(-time.Millisecond))
	if err == nil {
		d.raised.remove(subject)
	}
	return err
}

func (d *destination) write(ctx context.Context, subject string, incident alert.Incident, at time.Time) error {
	incident.ID = subject
	event, err := encode(&incident, d.home, at)
	if err != nil {
		return err
	}
	return d.link.send(ctx, event)
}

// Close implements [sink.Destination]. It cancels nothing, since the incidents are still open.
func (d *destination) Close() error {
	d.raised.save()
	return d.link.close()
}
