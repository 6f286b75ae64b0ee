// Package stream is TCP for sinks whose protocol has no answer, so that only the connection can show a fault.
package stream

import (
	"cmp"
	"context"
	"errors"
	"io"
	"net"
	"time"
)

// keepAlive finds a dead link within half a minute, also while nothing is sent.
var keepAlive = net.KeepAliveConfig{Enable: true, Idle: 15 * time.Second, Interval: 5 * time.Second, Count: 3}

// Dialer makes connections that end when their link is dead.
func Dialer() *net.Dialer {
	return &net.Dialer{KeepAliveConfig: keepAlive, Control: limitUnacknowledged}
}

// Listen accepts connections that end when their link is dead.
func Listen(ctx context.Context, address string) (net.Listener, error) {
	config := net.ListenConfig{KeepAliveConfig: keepAlive, Control: limitUnacknowledged}
	return config.Listen(ctx, "tcp", address)
}

// Conn is a connection that is only written to. What the other end sends is read and discarded.
type Conn struct {
	conn    net.Conn
	ended   chan struct{}
	readErr error // set before ended is closed
}

// New takes over a connection.
func New(conn net.Conn) *Conn {
	c := &Conn{conn: conn, ended: make(chan struct{})}
	go func() {
		defer close(c.ended)
		_, c.readErr = io.Copy(io.Discard, conn)
	}()
	return c
}

// Ended is closed when the connection has ended.
func (c *Conn) Ended() <-chan struct{} { return c.ended }

// Err says why the connection has ended. It is nil while the connection lasts.
func (c *Conn) Err() error {
	select {
	case <-c.ended:
	default:
		return nil
	}
	return cmp.Or(c.readErr, errors.New("the other end closed the connection"))
}

// Write closes the connection if it fails or outlasts ctx.
func (c *Conn) Write(ctx context.Context, text []byte) error {
	stopWatching := context.AfterFunc(ctx, func() { _ = c.conn.Close() })
	defer stopWatching()
	_, err := c.conn.Write(text)
	if err != nil {
		_ = c.Close() // the write's error says more
	}
	return err
}

// Close may be called more than once, and on nil.
func (c *Conn) Close() error {
	if c == nil {
		return nil
	}
	err := c.conn.Close()
	<-c.ended
	if errors.Is(err, net.ErrClosed) {
		return nil
	}
	return err
}
