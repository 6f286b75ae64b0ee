package daemontest

import (
	"context"
	"fmt"
	"io"
	"net"
	"strings"
	"sync"
	"syscall"
	"testing/synctest"
	"time"

	"github.com/shorewatch/shorewatch/internal/testkit/pagetest"
)

// Receiver serves NMEA to one tcp input of its station. It starts up.
type Receiver struct {
	name, address string

	mu sync.Mutex
	// conn is the latest connection, or nil.
	conn net.Conn
	// back is nil while the receiver is up. It closes when that comes back.
	back chan struct{}
}

// Receiver gives the station's receiver of this name, which is new the first time.
func (s *Station) Receiver(name string) *Receiver {
	for _, r := range s.receivers.All() {
		if r.name == name {
			return r
		}
	}
	r := &Receiver{name: name, address: fmt.Sprintf("127.0.0.2:%d", 10110+len(s.receivers.All()))}
	s.receivers.Add(r)
	return r
}

func (s *Station) receiverAt(address string) *Receiver {
	for _, r := range s.receivers.All() {
		if r.address == address {
			return r
		}
	}
	return nil
}

// Input gives an entry of the configuration's list of inputs. more holds further keys, or is "".
func (r *Receiver) Input(more string) string {
	return fmt.Sprintf("- {name: %s, type: tcp, address: %q, %s}\n", r.name, r.address, more)
}

// Send sends sentences, each with its line's end, and reports whether a daemon was connected to take them.
func (r *Receiver) Send(sentences ...string) (taken bool) {
	taken = r.write(strings.Join(sentences, ""))
	synctest.Wait()
	return taken
}

// Connected reports whether a daemon is connected.
func (r *Receiver) Connected() bool { return r.write("") }

func (r *Receiver) write(text string) (taken bool) {
	r.mu.Lock()
	conn := r.conn
	r.mu.Unlock()
	if conn == nil {
		return false
	}
	_, err := io.WriteString(conn, text)
	return err == nil
}

// SetUp with false drops the connection and refuses new ones. With true it lets the daemon connect again, which takes that up to 2 s.
func (r *Receiver) SetUp(up bool) {
	r.mu.Lock()
	if up && r.back != nil {
		close(r.back)
		r.back = nil
	} else if !up && r.back == nil {
		r.back = make(chan struct{})
	}
	r.mu.Unlock()
	if !up {
		r.hangUp()
	}
	synctest.Wait()
}

func (r *Receiver) hangUp() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.conn != nil {
		_ = r.conn.Close() // a pipe always closes
	}
}

// accept gives the daemon's end of a new connection. A refusal takes a tick, so that a long outage is quick to simulate.
func (r *Receiver) accept(ctx context.Context, tick time.Duration) (net.Conn, error) {
	r.mu.Lock()
	back := r.back
	r.mu.Unlock()
	if back != nil && tick > 0 {
		select {
		case <-back:
		case <-time.After(tick):
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.back != nil {
		return nil, syscall.ECONNREFUSED
	}
	near, far := pagetest.Pipe()
	r.conn = far
	return near, nil
}
