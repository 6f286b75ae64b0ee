package testkit

import (
	"io"
	"net"
	"sync/atomic"
	"testing"
)

// Relay is a link to a TCP server that a test can cut.
type Relay struct {
	Address  string
	cut      atomic.Bool
	dropNext atomic.Bool
	conns    Recorder[net.Conn]
}

// NewRelay gives a working link.
func NewRelay(t testing.TB, to string) *Relay {
	listener := Must(net.Listen("tcp", "127.0.0.1:0"))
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
			r.conns.Add(near)
			drop := r.dropNext.Swap(false)
			if drop {
				_ = near.Close()
				continue
			}
			far, err := net.Dial("tcp", to)
			if err != nil {
				_ = near.Close()
				continue
			}
			go r.carry(near, far)
			go r.carry(far, near)
		}
	}()
	return r
}

func (r *Relay) carry(to, from net.Conn) {
	if !r.cut.Load() {
		_, _ = io.Copy(to, from) // either end may break
	}
	_, _ = to.Close(), from.Close()
}

// Cut ends every connection, and refuses new ones.
func (r *Relay) Cut() {
	r.cut.Store(true)
	for _, conn := range r.conns.All() {
		_ = conn.Close()
	}
}

// DropNext hangs up on the next connection only.
func (r *Relay) DropNext() { r.dropNext.Store(true) }

// Mend lets connections through again.
func (r *Relay) Mend() { r.cut.Store(false) }
