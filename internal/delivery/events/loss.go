package events

import (
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
)

// An entry that is lost cannot say whose it was. But the log is in the order of time, so its neighbours say when it was added.
// The sink keeps that span with its cursor, and vouches for no incident whose newest event may be from then.

// stepSlack is the longest that an incident's step may come before its entry in the log.
const stepSlack = time.Minute

// noteLoss widens the span to hold an entry that cannot be read. It is saved when the cursor passes that entry.
// The caller holds the lock.
func (o *outbox) noteLoss(number uint64) {
	if number >= o.Stored.Next && number < o.lossesNotedTo {
		return
	}
	from := o.Stored.Reached
	if number < o.Stored.Next {
		from = time.Time{} // it was set aside, and may be of any age
	}
	if o.Stored.LostUntil.IsZero() || from.Before(o.Stored.LostFrom) {
		o.Stored.LostFrom = from
	}
	following, until := o.readableAfter(number)
	if until.After(o.Stored.LostUntil) {
		o.Stored.LostUntil = until
	}
	o.lossesNotedTo = max(o.lossesNotedTo, following)
}

// readableAfter gives the next entry that is still there and when it was added, or else the log's end and the present.
func (o *outbox) readableAfter(number uint64) (following uint64, added time.Time) {
	end, _ := o.Log.End()
	for following = number + 1; following < end; following++ {
		if entry, found := o.read(following); found {
			return following, entry.Added
		}
	}
	return end, time.Now()
}

// markLost moves past an entry that cannot be sent, because it cannot be read.
func (o *outbox) markLost(number uint64) {
	o.runner.CountDropped(1)
	o.mu.Lock()
	o.noteLoss(number)
	o.mu.Unlock()
	// Passed without its incident, which so goes on showing as undelivered.
	o.markDelivered(logEntry{number: number})
}

// MayHaveLost reports whether an incident's newest event may be among those that were lost.
func (o *outbox) MayHaveLost(record *alert.Record) bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.scan()
	from := o.Stored.LostFrom.Add(-stepSlack)
	if record.Incident.State != alert.Closed {
		from = time.Time{} // its event may have been queued again long after its step, as for a new sink
	}
	return record.Step.Time.After(from) && !record.Step.Time.After(o.Stored.LostUntil)
}
