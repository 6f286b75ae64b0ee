package daemon

import (
	"cmp"
	"context"
	"net"
	"time"
)

const (
	tickEvery = time.Second
	// A tick that comes more than longestDelay late means that the whole machine was paused.
	longestDelay = 9 * time.Second
)

// Machine is what the daemon runs on. The zero value is the real one, and a simulation gives its own.
type Machine struct {
	// Dial makes the connections to receivers, brokers, sinks and the heartbeat's switch. UDP, MQTT over a WebSocket
	// and the ending of alerts for a sink that was removed during a stop always use the real network.
	Dial func(ctx context.Context, network, address string) (net.Conn, error)
	// Listen opens the console's port.
	Listen func(network, address string) (net.Listener, error)
	// Now stands in for [time.Now]. Like it, it must give a monotonic reading beside the wall clock's.
	Now func() time.Time
	// Tick is how often the timers run. It must stay well under stuckAfter.
	Tick time.Duration
	// DiskFault is asked before each write to the store, which fails with its error.
	DiskFault func() error
}

func (m *Machine) now() time.Time {
	if m.Now == nil {
		return time.Now()
	}
	return m.Now()
}

func (m *Machine) tick() time.Duration { return cmp.Or(m.Tick, tickEvery) }

// wasPaused reports whether the machine stood still in the span between two ticks.
func (m *Machine) wasPaused(span time.Duration) bool { return span > m.tick()+longestDelay }
