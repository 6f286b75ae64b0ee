package sink

import (
	"container/list"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/shorewatch/shorewatch/internal/store"
)

const (
	// A sink has a backlog once it has failed, or an event has waited this long, or this many wait.
	backlogAge, backlogSize = 2 * time.Second, 64
	// The backlog itself is on disk. These bound what is known of it in memory.
	maxFollowed, maxRefused = 100_000, 10_000
)

type item struct {
	number uint64
	store.Entry
}

// latest is an incident's newest undelivered event.
type latest struct {
	number uint64
	urgent *list.Element
}

// outbox is one sink's view of the event log: what it still has to get, and in which order.
type outbox struct {
	key     string
	log     *store.Log
	dropped *atomic.Uint64

	mu      sync.Mutex
	place   store.Place // only Next and Refused change, so the rest is read without the lock
	scanned uint64
	pending int
	behind  bool
	// passed holds the entries from place.Next on that are delivered or set aside.
	passed     map[uint64]bool
	incidents  map[string]latest
	urgent     list.List // the ids of open distress in incidents, oldest first
	fromNewest bool
	// refusedUrgent holds the newest event of each open distress for which that is set aside.
	refusedUrgent map[string]uint64
}

func newOutbox(key string, log *store.Log, place store.Place, dropped *atomic.Uint64) *outbox {
	// What was set aside ahead of the place is found again by scanning.
	place.Refused = slices.DeleteFunc(slices.Clone(place.Refused), func(number uint64) bool { return number >= place.Next })
	end, _ := log.End()
	return &outbox{
		key: key, log: log, dropped: dropped, place: place, scanned: place.Next, pending: len(place.Refused), behind: place.Next < end,
		passed: map[uint64]bool{}, incidents: map[string]latest{}, refusedUrgent: map[string]uint64{},
	}
}

// recallRefused follows the incidents whose newest event was set aside before this outbox was made.
func (o *outbox) recallRefused(present Incidents) {
	for _, number := range o.place.Refused {
		entry, _ := o.log.Read(number)
		event, readable := entry.Event()
		if record, found := present.Get(entry.Incident); !readable || !found || record.Step.ID != event.ID {
			continue
		}
		if o.incidents[entry.Incident] = (latest{number: number}); entry.Urgent {
			o.refusedUrgent[entry.Incident] = number
		}
	}
}

// scan looks at the entries that are new since the last call.
func (o *outbox) scan() {
	for end, _ := o.log.End(); o.scanned < end; o.scanned++ {
		entry, found := o.log.Read(o.scanned)
		if !found {
			o.dropped.Add(1)
		}
		if !found || !o.place.Wants(o.key, &entry) {
			continue
		}
		o.pending++
		o.unfollow(entry.Incident)
		if len(o.incidents) == maxFollowed {
			if !entry.Urgent || o.urgent.Len() == 0 {
				continue
			}
			o.unfollow(idOf(o.urgent.Front()))
		}
		newest := latest{number: o.scanned}
		if entry.Urgent {
			newest.urgent = o.urgent.PushBack(entry.Incident)
		}
		o.incidents[entry.Incident] = newest
	}
}

func idOf(element *list.Element) string {
	id, _ := element.Value.(string)
	return id
}

func (o *outbox) unfollow(id string) {
	if element := o.incidents[id].urgent; element != nil {
		o.urgent.Remove(element)
	}
	delete(o.incidents, id)
	delete(o.refusedUrgent, id)
}

func (o *outbox) count() (pending, refused int) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.scan()
	return o.pending, len(o.place.Refused)
}

func (o *outbox) refusesDistress() bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	return len(o.refusedUrgent) > 0
}

func (o *outbox) fellBehind() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.behind = true
}

// wanted reads an entry that the sink still has to get.
func (o *outbox) wanted(number uint64) (item, bool) {
	if o.passed[number] {
		return item{}, false
	}
	entry, found := o.log.Read(number)
	return item{number, entry}, found && o.place.Wants(o.key, &entry)
}

// head moves the place up to the oldest event that waits, and gives it.
func (o *outbox) head() (it item, found bool) {
	start := o.place.Next
	for ; o.place.Next < o.scanned; o.place.Next++ {
		if it, found = o.wanted(o.place.Next); found {
			break
		}
		delete(o.passed, o.place.Next)
	}
	if o.place.Next != start {
		o.log.SetPlace(o.key, o.place)
	}
	if !found {
		// Entries that a failing disk lost after they were counted are gone for good.
		o.dropped.Add(uint64(max(0, o.pending-len(o.place.Refused))))
		o.pending, o.behind = len(o.place.Refused), false
	}
	return it, found
}

// pick gives the event to send now.
func (o *outbox) pick() (item, bool) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.scan()
	head, found := o.head()
	if !found {
		return item{}, false
	}
	o.behind = o.behind || o.pending-len(o.place.Refused) > backlogSize || time.Since(head.Added) > backlogAge
	if o.behind && o.urgent.Len() > 0 {
		// From both ends in turn: in a flood, the real distress may be the first or the last.
		element := o.urgent.Front()
		if o.fromNewest = !o.fromNewest; o.fromNewest {
			element = o.urgent.Back()
		}
		if it, found := o.wanted(o.incidents[idOf(element)].number); found {
			return it, true
		}
		o.unfollow(idOf(element))
	}
	return head, true
}

// other gives the nth waiting event apart from one, or the last if there are fewer, and which it is.
func (o *outbox) other(except item, nth int) (last item, reached int) {
	o.mu.Lock()
	defer o.mu.Unlock()
	for number := o.place.Next; number < o.scanned && reached < nth; number++ {
		if it, found := o.wanted(number); found && number != except.number {
			last, reached = it, reached+1
		}
	}
	return last, reached
}

func (o *outbox) done(it item) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if at := slices.Index(o.place.Refused, it.number); at >= 0 {
		o.place.Refused = slices.Concat(o.place.Refused[:at], o.place.Refused[at+1:])
		o.log.SetPlace(o.key, o.place)
		o.pending--
	} else if it.number == o.place.Next || len(o.passed) < maxFollowed { // otherwise it goes once more, in its turn
		o.passed[it.number] = true
		o.pending--
	}
	if o.incidents[it.Incident].number == it.number {
		o.unfollow(it.Incident)
	}
	o.head()
}

// setAside lets the events after this one go first.
func (o *outbox) setAside(it item) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if len(o.place.Refused) == maxRefused {
		return
	}
	o.passed[it.number], o.place.Refused = true, append(slices.Clip(o.place.Refused), it.number)
	if newest := o.incidents[it.Incident]; newest.number == it.number && newest.urgent != nil {
		o.urgent.Remove(newest.urgent)
		o.incidents[it.Incident] = latest{number: it.number}
		o.refusedUrgent[it.Incident] = it.number
	}
	o.log.SetPlace(o.key, o.place)
}

// nextRound gives the refused events to try again: each distress, and one of the rest in turn.
func (o *outbox) nextRound() []uint64 {
	o.mu.Lock()
	defer o.mu.Unlock()
	if len(o.place.Refused) == 0 {
		return nil
	}
	number := o.place.Refused[0]
	o.place.Refused = slices.Concat(o.place.Refused[1:], []uint64{number})
	return append(slices.DeleteFunc(slices.Sorted(maps.Values(o.refusedUrgent)), func(other uint64) bool { return other == number }), number)
}

// waitsFor reports whether an incident's newest event is undelivered.
func (o *outbox) waitsFor(id string) bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.scan()
	_, followed := o.incidents[id]
	return followed || len(o.incidents) == maxFollowed || o.log.Holds(id, o.scanned)
}
