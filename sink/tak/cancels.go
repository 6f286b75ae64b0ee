package tak

import (
	"encoding/json"
	"slices"

	"github.com/shorewatch/shorewatch/internal/coast"
)

const (
	// A cancel is repeated in this many refreshes. By the last, a dead connection would have been noticed.
	cancelRounds = 4
	maxCancels   = 1000
)

// cancels holds the closed incidents whose cancel is still being repeated, also across restarts.
// Nothing confirms a cancel, and a TAK server that has missed one repeats the emergency for ever.
type cancels struct {
	memos coast.Memos
	name  string

	ids []string // the oldest first
	// rounds counts how often each was repeated on the present connection. It is nil before load.
	rounds map[string]int
}

// load waits for the first attempt. When a reload makes this sink, the one it replaces may still be saving cancels.
func (c *cancels) load() {
	if c.rounds == nil {
		_ = json.Unmarshal(c.memos.Memo(c.name), &c.ids) // a new sink has none
		c.rounds = map[string]int{}
	}
}

func (c *cancels) save() {
	encoded, _ := json.Marshal(c.ids) // it holds only text
	c.memos.SetMemo(c.name, encoded)
}

func (c *cancels) add(id string) {
	if slices.Contains(c.ids, id) {
		return
	}
	if len(c.ids) >= maxCancels {
		c.remove(c.ids[0])
	}
	c.ids = append(c.ids, id)
	c.save()
}

func (c *cancels) remove(id string) {
	c.ids = slices.DeleteFunc(c.ids, func(other string) bool { return other == id })
	delete(c.rounds, id)
}

// repeated counts one round, and forgets a cancel that has had them all.
func (c *cancels) repeated(id string) {
	c.rounds[id]++
	if c.rounds[id] >= cancelRounds {
		c.remove(id)
		c.save()
	}
}

func (c *cancels) startCountingAgain() { clear(c.rounds) }
