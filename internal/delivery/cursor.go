package delivery

import (
	"slices"

	"github.com/shorewatch/shorewatch/internal/store"
)

// maxPassed bounds the entries that are remembered as delivered ahead of a cursor.
const maxPassed = 100_000

// Cursor is a sink's position in a log on disk. It moves only past entries that
// have been dealt with, so a crash repeats entries and never skips one.
type Cursor struct {
	Key    string
	Log    *store.Log
	Stored store.Cursor
	// Distress holds the entries that overtake a backlog. The feed says which those are.
	Distress Numbers
	// passed holds the entries beyond Stored.Next that were dealt with out of order.
	passed Numbers
}

// Save writes the position to the store.
func (c *Cursor) Save() { c.Log.SetCursor(c.Key, c.Stored) }

// Passed reports whether an entry beyond the cursor has been dealt with.
func (c *Cursor) Passed(number uint64) bool { return c.passed.Has(number) }

// Pass records that an entry has been dealt with; the caller then saves. It reports false
// if too many are remembered already: that entry is sent again when the cursor reaches it.
func (c *Cursor) Pass(number uint64) bool {
	c.Distress.Remove(number)
	if number != c.Stored.Next && len(c.passed) >= maxPassed {
		return false
	}
	c.passed.Add(number)
	for c.passed.Remove(c.Stored.Next) {
		c.Stored.Next++
	}
	return true
}

// Numbers is a set of entries' numbers, in rising order.
type Numbers []uint64

// Has reports whether a number is in the set.
func (n Numbers) Has(number uint64) bool {
	_, found := slices.BinarySearch(n, number)
	return found
}

// Add puts a number in the set.
func (n *Numbers) Add(number uint64) {
	if at, found := slices.BinarySearch(*n, number); !found {
		*n = slices.Insert(*n, at, number)
	}
}

// Remove takes a number out, and reports whether it was there.
func (n *Numbers) Remove(number uint64) bool {
	at, found := slices.BinarySearch(*n, number)
	if found && at == 0 {
		*n = (*n)[1:] // the usual case, which need not move the rest
	} else if found {
		*n = slices.Delete(*n, at, at+1)
	}
	return found
}
