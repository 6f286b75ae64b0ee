package sink

import (
	"github.com/shorewatch/shorewatch/classify/alert"
)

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

// Wants reports whether a sink with these options is told of an incident.
func (o EventOptions) Wants(record *alert.Record) bool {
	return record.Incident.Drill || record.Step.Levels&o.Levels != 0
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
			incidents = append(incidents, r.shown(record.Incident))
		}
	}
	return incidents
}

// Current gives an event's incident as it now stands.
func (r *Resync) Current(event *alert.Event) alert.Incident {
	if record, found := r.Incidents.Get(event.Data.ID); found {
		return r.shown(record.Incident)
	}
	gone := event.Data
	gone.State = alert.Closed
	return gone
}

// shown leaves out the personal fields, unless the sink may have them.
func (r *Resync) shown(incident alert.Incident) alert.Incident {
	if r.Options.Contacts {
		return incident
	}
	return incident.WithoutContacts()
}
