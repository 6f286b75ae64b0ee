package events

import (
	"slices"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/base/areas"
	"github.com/shorewatch/shorewatch/internal/store"
)

// Filter says which incidents a sink is told of, and how much. Each such choice is made in this file.
type Filter struct {
	Levels alert.Levels
	// Areas is empty for a sink that takes incidents wherever they are.
	Areas []string
	// Contacts lets the register's personal fields through.
	Contacts bool
}

// Wants reports whether the sink is told of an incident.
func (f Filter) Wants(record *alert.Record) bool {
	return record.Incident.Drill || f.takes(record.Step.Levels, &record.Incident)
}

func (f Filter) takes(levels alert.Levels, in *alert.Incident) bool {
	return levels&f.Levels != 0 && areas.Covers(f.Areas, in.Areas)
}

// WasElsewhere reports whether an incident had not yet entered the sink's areas at an earlier step, so that the sink never had that event.
func (f Filter) WasElsewhere(in *alert.Incident, step alert.Step) bool {
	wasIn := func(name string) bool { return slices.Contains(in.Areas, name) && !step.Time.Before(in.Entered[name]) }
	return areas.Overlap(f.Areas, in.Areas) && !slices.ContainsFunc(f.Areas, wasIn)
}

// wants is [Filter.Wants] for an entry of the log. The stored cursor has the levels and areas, and the incidents that began under former ones.
func (o *outbox) wants(entry *store.Entry) bool { return o.Stored.Wants(o.Key, entry) }

// Shown leaves out the personal fields, unless the sink may have them.
func (f Filter) Shown(incident alert.Incident) alert.Incident {
	if f.Contacts {
		return incident
	}
	return incident.WithoutContacts()
}
