package events

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/shorewatch/shorewatch/internal/delivery"
	"github.com/shorewatch/shorewatch/internal/store"
)

const (
	// A sink has a backlog once an attempt has failed, an event has waited for backlogAge, or more than backlogSize wait.
	backlogAge  = 2 * time.Second
	backlogSize = 64
	// maxIndexed bounds the incidents whose newest event is known in memory. The backlog itself is on disk.
	maxIndexed = 100_000
	// maxRefused bounds the events that are set aside. Beyond that, a refused event holds up those behind it.
	maxRefused = 10_000
)

var errRefusesDistress = errors.New("the destination keeps refusing a distress, though it takes other events")

// logEntry is an entry of the event log, with its position.
type logEntry struct {
	store.Entry
	number uint64
}

// outbox is what one sink still has to get from the event log, and in which order.
// What overtakes a backlog is the newest event of each open distress.
type outbox struct {
	runner *delivery.Runner

	mu sync.Mutex
	// Of Stored only Next, Refused, Reached and Lost change, so its other fields may be read without the lock.
	delivery.Cursor
	// scanned is the first entry that has not been counted yet.
	scanned uint64
	// The last run of lost entries that was noted starts at notedFrom, and ends before notedTo.
	notedFrom, notedTo uint64
	// pending counts the undelivered events, including those set aside.
	pending int
	// newest has the number of each incident's newest undelivered event.
	newest map[string]uint64
	// refusedDistress holds the events that would overtake, but are set aside.
	refusedDistress        delivery.Numbers
	hasBacklog, fromNewest bool
}

func newOutbox(runner *delivery.Runner, log *store.Log, stored store.Cursor, incidents Incidents) *outbox {
	// Events that were set aside ahead of the cursor are found again by scanning.
	aheadOfCursor := func(number uint64) bool { return number >= stored.Next }
	stored.Refused = slices.DeleteFunc(slices.Clone(stored.Refused), aheadOfCursor)
	end, _ := log.End()
	o := &outbox{
		runner:     runner,
		Cursor:     delivery.Cursor{Key: runner.Key, Log: log, Stored: stored},
		scanned:    stored.Next,
		pending:    len(stored.Refused),
		newest:     map[string]uint64{},
		hasBacklog: stored.Next < end,
	}
	for _, number := range stored.Refused {
		entry, _ := o.read(number)
		event, readable := entry.Event()
		record, found := incidents.Get(entry.Incident)
		if readable && found && record.Step.ID == event.ID {
			o.index(entry, &o.refusedDistress)
		}
	}
	return o
}

// read gives an empty entry if it was lost to a failing disk.
func (o *outbox) read(number uint64) (_ logEntry, found bool) {
	entry, found := o.Log.Read(number)
	return logEntry{Entry: entry, number: number}, found
}

// waiting reads an entry, and reports whether the sink still has to get it.
func (o *outbox) waiting(number uint64) (logEntry, bool) {
	if o.Passed(number) {
		return logEntry{}, false
	}
	entry, found := o.read(number)
	return entry, found && o.wants(&entry.Entry)
}

// scan counts and indexes the entries that were added since the last call. The caller holds the lock.
func (o *outbox) scan() {
	for end, _ := o.Log.End(); o.scanned < end; o.scanned++ {
		entry, found := o.read(o.scanned)
		switch {
		case !found:
			o.runner.CountDropped(1)
			o.noteLoss(o.scanned)
		case o.wants(&entry.Entry):
			o.pending++
			o.forget(entry.Incident)
			// In a full index a distress takes the place of the oldest one, and nothing else gets in.
			for o.isFull() && entry.Urgent && len(o.Distress) > 0 {
				oldest, _ := o.read(o.Distress[0])
				o.Distress.Remove(oldest.number)
				o.forget(oldest.Incident)
			}
			if !o.isFull() {
				o.index(entry, &o.Distress)
			}
		}
	}
}

func (o *outbox) isFull() bool { return len(o.newest) >= maxIndexed }

// index records an incident's newest event, and puts it among the given distress if it is one.
func (o *outbox) index(entry logEntry, distress *delivery.Numbers) {
	o.newest[entry.Incident] = entry.number
	if entry.Urgent {
		distress.Add(entry.number)
	}
}

func (o *outbox) isNewest(entry logEntry) bool {
	number, found := o.newest[entry.Incident]
	return found && number == entry.number
}

func (o *outbox) forget(incident string) {
	if number, found := o.newest[incident]; found {
		o.Distress.Remove(number)
		o.refusedDistress.Remove(number)
		delete(o.newest, incident)
	}
}

// oldest moves the cursor to the oldest waiting event, and returns it. The caller holds the lock.
func (o *outbox) oldest() (entry logEntry, found bool) {
	start := o.Stored.Next
	for o.Stored.Next < o.scanned {
		var isThere bool
		if entry, isThere = o.read(o.Stored.Next); isThere {
			o.Stored.Reached = entry.Added
		} else {
			o.noteLoss(entry.number)
		}
		if found = isThere && o.wants(&entry.Entry); found {
			break
		}
		o.Pass(entry.number)
	}
	if o.Stored.Next != start {
		o.Save()
	}
	if !found {
		// Whatever was counted but is no longer in the log was lost to a failing disk.
		o.runner.CountDropped(o.pending - len(o.Stored.Refused))
		o.pending, o.hasBacklog = len(o.Stored.Refused), false
	}
	return entry, found
}

// next returns the event to send now: the oldest, unless there is a backlog with a distress in it.
func (o *outbox) next(lastFailed bool) (logEntry, bool) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.scan()
	oldest, found := o.oldest()
	if !found {
		return logEntry{}, false
	}
	if lastFailed || o.pending-len(o.Stored.Refused) > backlogSize || time.Since(oldest.Added) > backlogAge {
		o.hasBacklog = true
	}
	if !o.hasBacklog || len(o.Distress) == 0 {
		return oldest, true
	}
	// Take from both ends in turn, because in a flood of false ones the real distress may be the first or the last.
	o.fromNewest = !o.fromNewest
	number := o.Distress[0]
	if o.fromNewest {
		number = o.Distress[len(o.Distress)-1]
	}
	if distress, found := o.waiting(number); found {
		return distress, true
	}
	o.Distress.Remove(number) // lost to a failing disk; its incident goes on showing as undelivered
	return oldest, true
}

// lookAhead returns the nth waiting event, not counting the one numbered skip.
// If fewer are waiting it returns the last. count says how many it went through.
func (o *outbox) lookAhead(n int, skip uint64) (last logEntry, count int) {
	o.mu.Lock()
	defer o.mu.Unlock()
	for number := o.Stored.Next; number < o.scanned && count < n; number++ {
		if entry, found := o.waiting(number); found && number != skip {
			last = entry
			count++
		}
	}
	return last, count
}

func (o *outbox) markDelivered(entry logEntry) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if at := slices.Index(o.Stored.Refused, entry.number); at >= 0 {
		// The store shares the slice, so it is copied and not changed in place.
		o.Stored.Refused = slices.Concat(o.Stored.Refused[:at], o.Stored.Refused[at+1:])
		o.pending--
	} else if o.Pass(entry.number) {
		o.pending--
	}
	if o.isNewest(entry) {
		o.forget(entry.Incident)
	}
	o.Save()
	o.oldest()
}

// setAside moves the cursor past an event that the destination keeps refusing. It is retried from Stored.Refused.
func (o *outbox) setAside(entry logEntry) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if len(o.Stored.Refused) == maxRefused || !o.Pass(entry.number) {
		return
	}
	o.Stored.Refused = append(slices.Clip(o.Stored.Refused), entry.number)
	o.Save()
	if o.isNewest(entry) {
		o.index(entry, &o.refusedDistress)
	}
}

// nextRetries returns the refused events to try now: the newest of each open distress, and one other in turn.
func (o *outbox) nextRetries() []uint64 {
	o.mu.Lock()
	defer o.mu.Unlock()
	if len(o.Stored.Refused) == 0 {
		return nil
	}
	inTurn := o.Stored.Refused[0]
	o.Stored.Refused = slices.Concat(o.Stored.Refused[1:], []uint64{inTurn})
	distress := slices.Clone(o.refusedDistress)
	distress.Remove(inTurn)
	return append(distress, inTurn)
}

// hasFollower reports whether another event of the same incident is still to be sent after this one.
// If urgent is set, that event must also be one that overtakes a backlog.
func (o *outbox) hasFollower(entry logEntry, urgent bool) bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.scan()
	newest, found := o.newest[entry.Incident]
	if !found || newest == entry.number {
		return false
	}
	return !urgent || o.Distress.Has(newest) || o.refusedDistress.Has(newest)
}

// WaitsFor reports whether an incident's newest event is undelivered. When the index is full it cannot tell, and says yes.
func (o *outbox) WaitsFor(incident string) bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.scan()
	_, indexed := o.newest[incident]
	return indexed || o.isFull() || o.Log.Holds(incident, o.scanned)
}

func (o *outbox) Backlog() delivery.Backlog {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.scan()
	backlog := delivery.Backlog{Pending: o.pending, Distress: len(o.Distress)+len(o.refusedDistress) > 0}
	if refused := len(o.Stored.Refused); refused > 0 {
		backlog.Notice = fmt.Sprintf("the destination keeps refusing %d of the events; they are tried again in turn", refused)
	}
	if len(o.refusedDistress) > 0 {
		backlog.Fault = errRefusesDistress
	}
	return backlog
}
