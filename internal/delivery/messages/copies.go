package messages

import (
	"bytes"
	"hash/maphash"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
)

// maxRemembered messages fill one generation. With more than that in a window, some copies get through.
const maxRemembered = 200_000

// copies recognises a message that another receiver has given already. It keeps two
// generations of hashes, and forgets the older one whole, so that nothing expires one by one.
type copies struct {
	window time.Duration
	seed   maphash.Seed
	// The durations below count from origin.
	origin       time.Time
	currentBegan time.Duration
	// current and previous hold when each message was let through.
	current, previous map[uint64]time.Duration
}

func newCopies(window time.Duration) *copies {
	return &copies{
		window:   window,
		seed:     maphash.MakeSeed(),
		origin:   time.Now(),
		current:  map[uint64]time.Duration{},
		previous: map[uint64]time.Duration{},
	}
}

// record remembers a message, unless it is a copy of one that was let through within the window.
func (c *copies) record(m *alert.Message) (isCopy bool) {
	now, key := m.Arrived.Sub(c.origin), c.key(m)
	at, known := c.current[key]
	if !known {
		at, known = c.previous[key]
	}
	if known && now-at < c.window {
		return true
	}
	if now-c.currentBegan >= c.window || len(c.current) == maxRemembered {
		c.current, c.previous = c.previous, c.current
		c.currentBegan = now
		clear(c.current)
	}
	c.current[key] = now
	return false
}

// key leaves out what differs between receivers: talker, sequence id, channel and checksum.
func (c *copies) key(m *alert.Message) (key uint64) {
	if m.DSC == nil {
		return maphash.Bytes(c.seed, m.AIS.Bytes())
	}
	for sentence := range m.Sentences() {
		fields, _, _ := bytes.Cut(sentence[3:], []byte("*"))
		key = key*31 + maphash.Bytes(c.seed, fields)
	}
	return key + uint64(m.Signal.Level) // a good copy must get through after one with a bad checksum
}
