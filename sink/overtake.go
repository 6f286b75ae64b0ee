package sink

import (
	"maps"
	"slices"
	"sync"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert"
)

const (
	// A signal overtakes only a backlog that is longer than this.
	shortBacklog = 16
	// maxOvertaking casualties are remembered. The signals of any further ones wait their turn.
	maxOvertaking = 10_000
)

// overtaking lets the first distress signal of each casualty go ahead of an uplink's backlog, which takes
// a round trip for each signal. The casualty's other signals stay in order behind it.
type overtaking struct {
	mu sync.Mutex
	// latest has the entry number of each casualty's latest distress or cancel in the backlog.
	latest map[classify.MMSI]uint64
	// firsts has the numbers of the entries that may overtake, in order.
	firsts []uint64
	// freshFrom is the first entry that came after the latest failure to send.
	freshFrom uint64
}

// note takes a signal that has been given an entry number.
func (o *overtaking) note(m *alert.Message, number uint64) {
	casualty := m.Sender.MMSI
	if m.Casualty.Known {
		casualty = m.Casualty.MMSI
	}
	level := m.Signal.Level
	if level != alert.Distress && level != alert.Cancel {
		return
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	_, isWaiting := o.latest[casualty]
	if !isWaiting && len(o.latest) == maxOvertaking {
		return
	}
	if o.latest == nil {
		o.latest = map[classify.MMSI]uint64{}
	}
	o.latest[casualty] = number
	// A distress must not overtake its casualty's cancel, which would then seem to end it.
	if level == alert.Distress && !isWaiting {
		o.firsts = append(o.firsts, number)
	}
}

// choose gives the entry to send next, of those from oldest up to end. What was heard since the link came back goes first.
func (o *overtaking) choose(oldest, end uint64) uint64 {
	o.mu.Lock()
	defer o.mu.Unlock()
	if end-oldest <= shortBacklog {
		return oldest
	}
	for _, from := range []uint64{max(o.freshFrom, oldest), oldest} {
		at, _ := slices.BinarySearch(o.firsts, from)
		if at < len(o.firsts) && o.firsts[at] < end {
			return o.firsts[at]
		}
	}
	return oldest
}

func (o *overtaking) sent(number uint64) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if at, found := slices.BinarySearch(o.firsts, number); found {
		o.firsts = slices.Delete(o.firsts, at, at+1)
	}
}

func (o *overtaking) failed(end uint64) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.freshFrom = end
}

// reset says that every entry before end has been sent.
func (o *overtaking) reset(end uint64) {
	o.mu.Lock()
	defer o.mu.Unlock()
	maps.DeleteFunc(o.latest, func(_ classify.MMSI, number uint64) bool { return number < end })
	// An entry can be sent before it is noted.
	o.firsts = slices.DeleteFunc(o.firsts, func(number uint64) bool { return number < end })
}
