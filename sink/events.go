package sink

import (
	"context"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/delivery/events"
	"github.com/shorewatch/shorewatch/internal/store"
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
	// Areas, if there are any, limit the sink to the incidents that may be in one of them.
	Areas []string
	// Contacts lets the register's personal fields through.
	Contacts bool
	// Labels are the operator's own, for a destination that knows an incident by them.
	Labels map[string]string
}

func (o EventOptions) filter() events.Filter {
	return events.Filter{Levels: o.Levels, Areas: o.Areas, Contacts: o.Contacts}
}

// Wants reports whether a sink with these options is told of an incident.
func (o EventOptions) Wants(record *alert.Record) bool { return o.filter().Wants(record) }

// Incidents gives the incidents as they now stand, for destinations that hold a state and not a history.
type Incidents interface {
	Get(id string) (alert.Record, bool)
	// OpenIDs lists the open incidents.
	OpenIDs() []string
	// OpenOf gives the open incidents of one [alert.Casualty].
	OpenOf(casualty string) []alert.Record
	// Reannounce calls announce with each open incident's latest event, while none can change.
	Reannounce(announce func(*alert.Event))
}

// ForEvents gives a sink that gets each event of the log at least once. A sink that is new to the log
// starts at its end, and is first told of the open incidents. Other programs use [Journal.NewSink].
func ForEvents(options EventOptions, log *store.Log, incidents Incidents, destination EventDestination) *Sink {
	return forEvents(options, log, incidents, destination)
}

func forEvents(options EventOptions, log *store.Log, incidents events.Incidents, destination EventDestination) *Sink {
	s := newSink(options.Options, destination)
	feed := events.New(&s.runner, events.Options{Filter: options.filter(), Labels: options.Labels, Send: destination.SendEvent}, log, incidents)
	s.feed = feed
	s.standing = func(record *alert.Record) (state, reason string) {
		closedBeforeSinkExisted := record.Incident.State == alert.Closed && record.Step.Time.Before(feed.Stored.Since)
		switch {
		case !options.Wants(record), closedBeforeSinkExisted:
			return NotSent, ""
		case feed.WaitsFor(record.Incident.ID):
			return Pending, ""
		case feed.MayHaveLost(record):
			return Pending, "its latest event may have been lost to a failing disk"
		}
		return Delivered, onlyHandedOn
	}
	return s
}

// Resync walks through the open incidents a few at a time, so that events can go in between.
type Resync struct {
	Options   EventOptions
	Incidents Incidents
	todo      []string
}

// Begin starts a walk, or starts it again.
func (r *Resync) Begin() { r.todo = r.Incidents.OpenIDs() }

// Done reports whether the walk is over.
func (r *Resync) Done() bool { return len(r.todo) == 0 }

// Next gives up to count more of the incidents that the sink wants, as they now stand.
func (r *Resync) Next(count int) (incidents []alert.Incident) {
	for len(r.todo) > 0 && len(incidents) < count {
		record, found := r.Incidents.Get(r.todo[0])
		r.todo = r.todo[1:]
		if found && record.Incident.State != alert.Closed && r.Options.Wants(&record) {
			incidents = append(incidents, r.Options.filter().Shown(record.Incident))
		}
	}
	return incidents
}

// Current gives an event's incident as it now stands.
func (r *Resync) Current(event *alert.Event) alert.Incident {
	if record, found := r.Incidents.Get(event.Data.ID); found {
		return r.Options.filter().Shown(record.Incident)
	}
	gone := event.Data
	gone.State = alert.Closed
	return gone
}
