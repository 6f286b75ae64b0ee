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
	d.settle(ctx)
	isNew, err := d.link.open(ctx)
	if isNew {
		d.cancels.startCountingAgain()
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
	return d.send(ctx, &incident)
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

func (d *destination) send(ctx context.Context, incident *alert.Incident) error {
	event, err := encode(incident, d.home, d.now())
	if err != nil {
		return err
	}
	return d.link.send(ctx, event)
}

// Close implements [sink.Destination]. It cancels nothing, since the incidents are still open.
func (d *destination) Close() error { return d.link.close() }
