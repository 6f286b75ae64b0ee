package sink

import (
	"bytes"
	"hash/maphash"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
)

// maxRemembered messages fill one of the two generations. Past it the window shortens, and copies get through.
const maxRemembered = 200_000

// copies recognises a message that another receiver has given already.
type copies struct {
	window        time.Duration
	seed          maphash.Seed
	origin        time.Time
	began         time.Duration
	young, mature map[uint64]time.Duration // when each was let through, since origin
}

func newCopies(window time.Duration) *copies {
	return &copies{window: window, seed: maphash.MakeSeed(), origin: time.Now(), young: map[uint64]time.Duration{}, mature: map[uint64]time.Duration{}}
}

func (c *copies) seen(m *alert.Message) bool {
	now, key := m.Arrived.Sub(c.origin), c.key(m)
	at, known := c.young[key]
	if !known {
		at, known = c.mature[key]
	}
	if known && now-at < c.window {
		return true
	}
	if now-c.began >= c.window || len(c.young) == maxRemembered {
		c.young, c.mature, c.began = c.mature, c.young, now
		clear(c.young)
	}
	c.young[key] = now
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
	return key + uint64(m.Signal.Level) // a sound copy is news after one with a bad checksum
}
