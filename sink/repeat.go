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
	if f.willBeFollowed(delivered, repeat.Urgent) {
		return
	}
	f.log.Append(repeat)
	f.awaitCommit(ctx, delivered.Incident)
}

// willBeFollowed reports whether another event of the same incident is still to be sent after this one.
// If urgently is set, that event must also be one that overtakes a backlog.
func (o *outbox) willBeFollowed(entry logEntry, urgently bool) bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.scan()
	if o.log.Holds(entry.Incident, o.scanned) {
		return true // a new event is being committed
	}
	newest, found := o.priorities.newest[entry.Incident]
	if !found || newest.number == entry.number {
		return false
	}
	_, refusedDistress := o.refusedDistress[entry.Incident]
	return !urgently || newest.queued != nil || refusedDistress
}

// awaitCommit waits until an incident's entries can be sent, so that the sink never shows an empty backlog meanwhile.
func (f *eventFeed) awaitCommit(ctx context.Context, incident string) {
	for {
		end, grown := f.log.End()
		if !f.log.Holds(incident, end) {
			return
		}
		select {
		case <-grown:
		case <-ctx.Done():
			return
		}
	}
}
