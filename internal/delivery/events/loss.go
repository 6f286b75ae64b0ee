package events

import (
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/store"
)

// An entry that is lost cannot say whose it was. But the log is in the order of time, so its neighbours say when it was added.
// The sink keeps each such span with its cursor, and vouches for no incident whose newest event may be from then.

const (
	// stepSlack is the longest that an incident's step may come before its entry in the log.
	stepSlack = time.Minute
	// maxLostSpans are kept apart. Beyond that, the oldest two become one.
	maxLostSpans = 32
)

// noteLoss keeps a span that holds an entry which cannot be read. It is saved when the cursor passes that entry.
// The caller holds the lock.
func (o *outbox) noteLoss(number uint64) {
	if number >= o.notedFrom && number < o.notedTo {
		return
	}
	var span store.Span
	o.notedFrom, span.From = o.startOfLoss(number)
	o.notedTo, span.Until = o.readableAfter(number)
	o.Stored.Lost = withSpan(o.Stored.Lost, span)
}

// startOfLoss gives the first of the run of lost entries that holds number, and when the entry before that was added.
func (o *outbox) startOfLoss(number uint64) (first uint64, added time.Time) {
	if number < o.Stored.Next {
		return number, time.Time{} // it was set aside, and may be of any age
	}
	for first = number; first > o.Stored.Next; first-- {
		if entry, found := o.read(first - 1); found {
			return first, entry.Added
		}
	}
	return first, o.Stored.Reached
}

// withSpan gives a new list, since the store shares the old one. Spans that overlap become one.
func withSpan(spans []store.Span, added store.Span) (joined []store.Span) {
	all := append(slices.Clone(spans), added)
	slices.SortFunc(all, func(a, b store.Span) int { return a.From.Compare(b.From) })
	for _, span := range all {
		last := len(joined) - 1
		if last < 0 || span.From.After(joined[last].Until) {
			joined = append(joined, span)
		} else if span.Until.After(joined[last].Until) {
			joined[last].Until = span.Until
		}
	}
	if len(joined) > maxLostSpans {
		joined[1].From = joined[0].From
		joined = joined[1:]
	}
	return joined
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
	return slices.ContainsFunc(o.Stored.Lost, func(span store.Span) bool {
		from := span.From.Add(-stepSlack)
		if record.Incident.State != alert.Closed {
			from = time.Time{} // its event may have been queued again long after its step, as for a new sink
		}
		return record.Step.Time.After(from) && !record.Step.Time.After(span.Until)
	})
}
