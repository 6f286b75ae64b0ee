package events

import (
	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/store"
)

// Filter says which incidents a sink is told of, and how much. Each such choice is made in this file.
type Filter struct {
	Levels alert.Levels
	// Contacts lets the register's personal fields through.
	Contacts bool
}

// Wants reports whether the sink is told of an incident.
func (f Filter) Wants(record *alert.Record) bool {
	return record.Incident.Drill || record.Step.Levels&f.Levels != 0
}

// wants is [Filter.Wants] for an entry of the log. The stored cursor has the levels, and the incidents that began under former ones.
func (o *outbox) wants(entry *store.Entry) bool { return o.Stored.Wants(o.Key, entry) }

// Shown leaves out the personal fields, unless the sink may have them.
func (f Filter) Shown(incident alert.Incident) alert.Incident {
	if f.Contacts {
		return incident
	}
	return incident.WithoutContacts()
}
