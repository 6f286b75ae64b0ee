package daemontest

import (
	"sync/atomic"
	"time"
	"unsafe"
)

// outsideBubble has a monotonic reading, which no time taken inside a bubble has.
var outsideBubble = time.Now()

// readings is how a [time.Time] with a monotonic reading begins.
type readings struct {
	_         uint64
	monotonic int64
}

// clock gives times as a real machine does: each has a wall reading, which can be stepped, and a monotonic one, which cannot.
// So the daemon's sums and comparisons come out as they would there, and a time that it stores loses the monotonic reading.
type clock struct {
	ahead atomic.Int64
}

func (c *clock) now() time.Time {
	elapsed := time.Now()
	wall := elapsed.Add(time.Duration(c.ahead.Load()))
	now := outsideBubble.Add(wall.Sub(outsideBubble))
	// Package time has no way to set the two readings apart. A test checks that this one still works.
	(*readings)(unsafe.Pointer(&now)).monotonic = elapsed.UnixNano()
	return now
}

// StepWallClock makes the station's wall clock jump, whether or not the daemon runs. Timers and elapsed time do not.
//
// The step reaches the inputs' stamps, the watch, paging, operators' actions, regular drills, the status and the
// pruning of closed incidents. It does not reach the log's own times, the heartbeat, the list of a hub's stations,
// or the queues and cursors of sinks that do not page: those stay on the bubble's time.
func (s *Station) StepWallClock(d time.Duration) { s.clock.ahead.Add(int64(d)) }

// WallClock gives the time that the station believes it is.
func (s *Station) WallClock() time.Time { return s.clock.now().UTC() }
