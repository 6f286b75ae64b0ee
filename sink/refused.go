package sink

import (
	"maps"
	"slices"
)

// An event that the destination keeps refusing, while it takes others, is set aside:
// the cursor moves past it, and it is retried from the list in store.Cursor.Refused.

// maxRefused bounds that list. Once it is full, a refused event holds up the events behind it.
const maxRefused = 10_000

// setAside lets the events after this one go first.
func (o *outbox) setAside(entry logEntry) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if len(o.stored.Refused) == maxRefused {
		return
	}
	o.passed[entry.number] = true
	o.stored.Refused = append(slices.Clip(o.stored.Refused), entry.number)
	o.save()
	if o.priorities.isNewest(entry) {
		o.markNewestRefused(entry)
	}
}

// markNewestRefused records that the event set aside is its incident's newest.
func (o *outbox) markNewestRefused(entry logEntry) {
	o.priorities.demote(entry)
	if entry.Urgent {
		o.refusedDistress[entry.Incident] = entry.number
	}
}

// recallRefused finds the incidents whose newest event was set aside before a restart or a reload.
func (o *outbox) recallRefused(incidents Incidents) {
	for _, number := range o.stored.Refused {
		entry, _ := o.log.Read(number) // a lost entry is not readable
		event, readable := entry.Event()
		record, found := incidents.Get(entry.Incident)
		if readable && found && record.Step.ID == event.ID {
			o.markNewestRefused(logEntry{Entry: entry, number: number})
		}
	}
}

// removeRefused takes an event off the list, and reports whether it was on it. The caller holds the lock.
func (o *outbox) removeRefused(number uint64) bool {
	at := slices.Index(o.stored.Refused, number)
	if at < 0 {
		return false
	}
	// The store shares the slice, so it is copied and not changed in place.
	o.stored.Refused = slices.Concat(o.stored.Refused[:at], o.stored.Refused[at+1:])
	o.save()
	return true
}

// nextRetries returns the refused events to try now: the newest of each open distress, and one other in turn.
func (o *outbox) nextRetries() []uint64 {
	o.mu.Lock()
	defer o.mu.Unlock()
	if len(o.stored.Refused) == 0 {
		return nil
	}
	inTurn := o.stored.Refused[0]
	o.stored.Refused = slices.Concat(o.stored.Refused[1:], []uint64{inTurn})

	distress := slices.Sorted(maps.Values(o.refusedDistress))
	distress = slices.DeleteFunc(distress, func(number uint64) bool { return number == inTurn })
	return append(distress, inTurn)
}

// refusesDistress reports whether the newest event of an open distress is set aside.
func (o *outbox) refusesDistress() bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	return len(o.refusedDistress) > 0
}
