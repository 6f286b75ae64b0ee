package watch

import (
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
)

// This file lets paging follow a log, as it follows the live watch.

// Now gives the log's time, which is zero if it has none.
func (l *Log) Now() time.Time { return l.around.now }

// PassTo lets time pass between two messages, up to one that is later than [Log.Now].
func (l *Log) PassTo(at time.Time) { l.setTime(at, at.Sub(l.latest)) }

// Get gives an incident that still takes signals.
func (l *Log) Get(id string) (alert.Record, bool) { return l.tracker.Get(id) }

// OpenIDs lists the open incidents.
func (l *Log) OpenIDs() (ids []string) {
	for record := range l.tracker.Live() {
		if record.Incident.State != alert.Closed {
			ids = append(ids, record.Incident.ID)
		}
	}
	return ids
}

// Refresh has nothing to do. Where every alarm is answered at once, each page follows closely on an event.
func (l *Log) Refresh(*alert.Incident) {}

// Acknowledge answers an incident's present alarm.
func (l *Log) Acknowledge(id string, action alert.Action) error {
	return l.tracker.Acknowledge(id, action)
}
