package sink

import (
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/shorewatch/shorewatch/internal/store"
)

// A sink has a backlog once an attempt has failed, an event has waited for backlogAge, or more than backlogSize wait.
const (
	backlogAge  = 2 * time.Second
	backlogSize = 64
)

// outbox is what one sink still has to get from the event log. It joins three parts under one lock:
// the sink's position in the log (cursor.go), what goes first (priority.go) and what is set aside (refused.go).
type outbox struct {
	dropped *atomic.Uint64

	mu sync.Mutex
	cursor
	priorities priorities
	// refusedDistress holds, by incident id, the newest event of each open distress for which that event is set aside.
	refusedDistress map[string]uint64
	// pending counts the undelivered events, including those set aside.
	pending    int
	hasBacklog bool
}

func newOutbox(key string, log *store.Log, stored store.Cursor, dropped *atomic.Uint64) *outbox {
	// Events that were set aside ahead of the cursor are found again by scanning.
	aheadOfCursor := func(number uint64) bool { return number >= stored.Next }
	stored.Refused = slices.DeleteFunc(slices.Clone(stored.Refused), aheadOfCursor)
	end, _ := log.End()
	return &outbox{
		dropped:         dropped,
		cursor:          newCursor(key, log, stored),
		priorities:      priorities{newest: map[string]newestEvent{}},
		refusedDistress: map[string]uint64{},
		pending:         len(stored.Refused),
		hasBacklog:      stored.Next < end,
	}
}

// scan counts and indexes the entries that were added since the last call. The caller holds the lock.
func (o *outbox) scan() {
	for end, _ := o.log.End(); o.scanned < end; o.scanned++ {
		entry, found := o.log.Read(o.scanned)
		switch {
		case !found:
			o.dropped.Add(1)
		case o.stored.Wants(o.key, &entry):
			o.pending++
			o.priorities.add(logEntry{Entry: entry, number: o.scanned})
			delete(o.refusedDistress, entry.Incident)
		}
	}
}

// oldest advances the cursor and returns the oldest waiting event. The caller holds the lock.
func (o *outbox) oldest() (logEntry, bool) {
	entry, found := o.advance()
	if !found {
		// Whatever was counted but is no longer in the log was lost to a failing disk.
		refused := len(o.stored.Refused)
		o.dropped.Add(uint64(max(0, o.pending-refused)))
		o.pending = refused
		o.hasBacklog = false
	}
	return entry, found
}

// next returns the event to send now: the oldest, unless there is a backlog with a distress in it.
func (o *outbox) next() (logEntry, bool) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.scan()
	oldest, found := o.oldest()
	if !found {
		return logEntry{}, false
	}
	if o.pending-len(o.stored.Refused) > backlogSize || time.Since(oldest.Added) > backlogAge {
		o.hasBacklog = true
	}
	if !o.hasBacklog {
		return oldest, true
	}
	if incident, number, found := o.priorities.next(); found {
		if distress, found := o.waiting(number); found {
			return distress, true
		}
		o.priorities.forget(incident) // lost to a failing disk
	}
	return oldest, true
}

// probeCandidate returns the nth waiting event other than one that failed, as [cursor.lookAhead] does.
func (o *outbox) probeCandidate(n int, failed logEntry) (entry logEntry, count int) {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.lookAhead(n, failed.number)
}

func (o *outbox) markFailed() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.hasBacklog = true
}

func (o *outbox) markDelivered(entry logEntry) {
	o.mu.Lock()
	defer o.mu.Unlock()
	settled := o.removeRefused(entry.number)
	if !settled {
		settled = o.pass(entry.number)
	}
	if settled {
		o.pending--
	}
	if o.priorities.isNewest(entry) {
		o.priorities.forget(entry.Incident)
		delete(o.refusedDistress, entry.Incident)
	}
	o.oldest()
}

func (o *outbox) count() (pending, refused int) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.scan()
	return o.pending, len(o.stored.Refused)
}

// waitsFor reports whether an incident's newest event is undelivered. When the index is full it cannot tell, and says yes.
func (o *outbox) waitsFor(incident string) bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.scan()
	_, indexed := o.priorities.newest[incident]
	return indexed || o.priorities.full() || o.log.Holds(incident, o.scanned)
}

// holdsDistress reports whether the newest event of an open distress is undelivered.
func (o *outbox) holdsDistress() bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.scan()
	return o.priorities.distress.Len() > 0 || len(o.refusedDistress) > 0
}
