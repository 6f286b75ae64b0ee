package sink

import (
	"context"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/store"
)

// repeatNewest is called when an event has been delivered. If its incident's newest event went out before it,
// having overtaken a backlog or a refusal, the newest is queued again. So the destination's last word is never an old one.
func (f *eventFeed) repeatNewest(ctx context.Context, delivered logEntry, event *alert.Event) {
	record, found := f.incidents.Get(delivered.Incident)
	if !found || record.Step.Seq <= event.Seq {
		return
	}
	repeat := store.EventEntry(new(record.LatestEvent()))
	repeat.Only = f.key
	// One repeat at the end of the backlog is enough, unless the destination has just been told that a live distress is cancelled.
	repeat.Urgent = repeat.Urgent && event.Data.State == alert.Cancelled && record.Incident.State != alert.Cancelled
	if f.awaitFollower(ctx, delivered, repeat.Urgent) {
		return
	}
	f.log.Append(repeat)
	f.awaitFollower(ctx, delivered, repeat.Urgent) // so that the sink never shows an empty backlog meanwhile
}

// awaitFollower reports what [outbox.hasFollower] does, but first waits for the incident's
// entries that are being committed. Until then it cannot tell its own from another sink's.
func (f *eventFeed) awaitFollower(ctx context.Context, entry logEntry, urgent bool) bool {
	for {
		end, grown := f.log.End()
		if f.hasFollower(entry, urgent) {
			return true
		}
		if !f.log.Holds(entry.Incident, end) {
			return false
		}
		select {
		case <-grown:
		case <-ctx.Done():
			return false
		}
	}
}

// hasFollower reports whether another event of the same incident is still to be sent after this one.
// If urgent is set, that event must also be one that overtakes a backlog.
func (o *outbox) hasFollower(entry logEntry, urgent bool) bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.scan()
	newest, found := o.priorities.newest[entry.Incident]
	if !found || newest.number == entry.number {
		return false
	}
	_, refusedDistress := o.refusedDistress[entry.Incident]
	return !urgent || newest.queued != nil || refusedDistress
}
