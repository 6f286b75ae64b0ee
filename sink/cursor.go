package sink

import (
	"github.com/shorewatch/shorewatch/internal/store"
)

// maxPassed bounds the entries that are remembered as delivered ahead of the cursor.
const maxPassed = 100_000

// logEntry is an entry of the event log, with its position.
type logEntry struct {
	store.Entry
	number uint64
}

// cursor is a sink's position in the event log. It moves only past entries that are
// delivered, set aside or not for this sink, so a crash repeats events and never skips one.
type cursor struct {
	key string
	log *store.Log
	// Only stored.Next and stored.Refused change, so the other fields may be read without the outbox's lock.
	stored store.Cursor
	// scanned is the first entry that the outbox has not counted yet.
	scanned uint64
	// passed holds the entries from stored.Next on that were delivered or set aside out of order.
	passed map[uint64]bool
}

func newCursor(key string, log *store.Log, stored store.Cursor) cursor {
	return cursor{key: key, log: log, stored: stored, scanned: stored.Next, passed: map[uint64]bool{}}
}

func (c *cursor) save() { c.log.SetCursor(c.key, c.stored) }

// waiting reads an entry, and reports whether the sink still has to get it.
func (c *cursor) waiting(number uint64) (logEntry, bool) {
	if c.passed[number] {
		return logEntry{}, false
	}
	entry, found := c.log.Read(number)
	return logEntry{Entry: entry, number: number}, found && c.stored.Wants(c.key, &entry)
}

// advance moves the cursor to the oldest waiting event, and returns that event.
func (c *cursor) advance() (oldest logEntry, found bool) {
	start := c.stored.Next
	for c.stored.Next < c.scanned {
		oldest, found = c.waiting(c.stored.Next)
		if found {
			break
		}
		delete(c.passed, c.stored.Next)
		c.stored.Next++
	}
	if c.stored.Next != start {
		c.save()
	}
	return oldest, found
}

// pass lets the cursor skip a delivered entry. It reports false if too many
// are remembered already: that entry is then sent again when the cursor reaches it.
func (c *cursor) pass(number uint64) bool {
	if number != c.stored.Next && len(c.passed) >= maxPassed {
		return false
	}
	c.passed[number] = true
	return true
}

// lookAhead returns the nth waiting event, not counting the one numbered skip.
// If fewer are waiting it returns the last. count says how many it went through.
func (c *cursor) lookAhead(n int, skip uint64) (last logEntry, count int) {
	for number := c.stored.Next; number < c.scanned && count < n; number++ {
		entry, found := c.waiting(number)
		if found && number != skip {
			last = entry
			count++
		}
	}
	return last, count
}
