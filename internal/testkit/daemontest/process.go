package daemontest

import (
	"context"
	"errors"
	"maps"
	"net"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
	"time"
)

var errDead = errors.New("the process has ended")

// process is all that one run of the daemon has of the world: its connections, its disk and its log.
type process struct {
	station *Station
	tick    time.Duration
	dead    atomic.Bool
	// attentive is set while inputs may be told to stop, which they notice only when a read ends.
	attentive atomic.Bool

	mu          sync.Mutex
	connections map[*connection]bool
}

func newProcess(s *Station) *process {
	return &process{station: s, tick: s.Tick, connections: map[*connection]bool{}}
}

// die makes whatever the daemon does from now on come to nothing.
func (p *process) die() { p.dead.Store(true) }

// Write takes the daemon's log.
func (p *process) Write(line []byte) (int, error) {
	if p.dead.Load() {
		return len(line), nil
	}
	return p.station.Log.Write(line)
}

func (p *process) diskFault() error {
	if p.dead.Load() || p.station.diskFailing.Load() {
		return syscall.EIO
	}
	return nil
}

func (p *process) dial(ctx context.Context, network, address string) (_ net.Conn, err error) {
	if p.dead.Load() {
		return nil, errDead
	}
	c := &connection{process: p}
	if r := p.station.receiverAt(address); r != nil {
		c.toReceiver = true
		c.Conn, err = r.accept(ctx, p.tick)
	} else {
		c.Conn, err = p.station.network.Dial(ctx, network, address)
	}
	if err != nil {
		return nil, err
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.connections[c] = true
	return c, nil
}

func (p *process) openConnections() []*connection {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.Collect(maps.Keys(p.connections))
}

func (p *process) closeConnections() {
	for _, c := range p.openConnections() {
		_ = c.Close() // a pipe always closes
	}
}

// attentively does something during which the inputs' reads end as often as they ask to.
func (p *process) attentively(do func()) {
	p.attentive.Store(true)
	defer p.attentive.Store(false)
	for _, c := range p.openConnections() {
		if c.toReceiver {
			_ = c.SetReadDeadline(time.Now()) // a pipe takes any deadline
		}
	}
	do()
}

// connection is the daemon's end of one.
type connection struct {
	net.Conn
	process    *process
	toReceiver bool
}

func (c *connection) Write(data []byte) (int, error) {
	if c.process.dead.Load() {
		return 0, errDead
	}
	return c.Conn.Write(data)
}

// SetReadDeadline lets a quiet input sleep for a whole tick. It asks to be woken twice a second, which would be most of a simulation's work.
func (c *connection) SetReadDeadline(at time.Time) error {
	maySleep := c.toReceiver && !at.IsZero() && !c.process.attentive.Load()
	if nextTick := time.Now().Add(c.process.tick); maySleep && nextTick.After(at) {
		at = nextTick
	}
	return c.Conn.SetReadDeadline(at)
}

func (c *connection) Close() error {
	c.process.mu.Lock()
	delete(c.process.connections, c)
	c.process.mu.Unlock()
	return c.Conn.Close()
}
