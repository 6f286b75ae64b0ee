package testkit

import (
	"net"
	"sync/atomic"
	"testing"
)

// Relay is a link to a server that a test can cut.
type Relay struct {
	Address string

	cut, silent, dropNext atomic.Bool
	conns                 Recorder[*relayed]
}

// relayed is one connection through a relay.
type relayed struct {
	near, far net.Conn
	// silent is set once nothing gets through any more, not even a hang-up.
	silent atomic.Bool
}

// NewRelay gives a working link to a TCP server on loopback.
func NewRelay(t testing.TB, to string) *Relay {
	return NewRelayOn(t, Must(net.Listen("tcp", "127.0.0.1:0")), func() (net.Conn, error) { return net.Dial("tcp", to) })
}

// NewRelayOn gives a working link from a listener on any network to whatever dial reaches.
func NewRelayOn(t testing.TB, listener net.Listener, dial func() (net.Conn, error)) *Relay {
	r := &Relay{Address: listener.Addr().String()}
	t.Cleanup(func() {
		_ = listener.Close()
		r.Cut()
	})
	go func() {
		for {
			near, err := listener.Accept()
			if err != nil {
				return
			}
			r.connect(near, dial)
		}
	}()
	return r
}

func (r *Relay) connect(near net.Conn, dial func() (net.Conn, error)) {
	if r.dropNext.Swap(false) || r.cut.Load() {
		_ = near.Close()
		return
	}
	far, err := dial()
	if err != nil {
		_ = near.Close()
		return
	}
	c := &relayed{near: near, far: far}
	r.conns.Add(c)
	if r.cut.Load() { // it was cut during the dial
		c.close()
	}
	if r.silent.Load() {
		c.silent.Store(true)
	}
	go c.carry(near, far)
	go c.carry(far, near)
}

func (c *relayed) carry(to, from net.Conn) {
	buffer := make([]byte, 32<<10)
	for {
		count, err := from.Read(buffer)
		if err == nil && !c.silent.Load() {
			_, err = to.Write(buffer[:count])
		}
		if err != nil {
			break
		}
	}
	if !c.silent.Load() {
		c.close()
	}
}

func (c *relayed) close() { _, _ = c.near.Close(), c.far.Close() }

// Cut ends every connection, and refuses new ones.
func (r *Relay) Cut() {
	r.cut.Store(true)
	for _, c := range r.conns.All() {
		c.close()
	}
}

// Silence loses whatever is sent, and tells neither end, as a mobile link does. Mending does not revive those connections.
func (r *Relay) Silence() {
	r.silent.Store(true)
	for _, c := range r.conns.All() {
		c.silent.Store(true)
	}
}

// DropNext hangs up on the next connection only.
func (r *Relay) DropNext() { r.dropNext.Store(true) }

// Mend lets new connections through again.
func (r *Relay) Mend() {
	r.cut.Store(false)
	r.silent.Store(false)
}
