// Package stream is TCP for sinks whose protocol has no answer, so that only the connection can show a fault.
package stream

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"io"
	"net"
	"time"
)

// keepAlive finds a dead link within half a minute, also while nothing is sent.
var keepAlive = net.KeepAliveConfig{Enable: true, Idle: 15 * time.Second, Interval: 5 * time.Second, Count: 3}

// Dialer makes connections. A nil one uses the real network, where they end when their link is dead.
type Dialer func(ctx context.Context, network, address string) (net.Conn, error)

// DialContext is as [net.Dialer.DialContext].
func (d Dialer) DialContext(ctx context.Context, network, address string) (net.Conn, error) {
	if d != nil {
		return d(ctx, network, address)
	}
	dialer := net.Dialer{KeepAliveConfig: keepAlive, Control: limitUnacknowledged}
	return dialer.DialContext(ctx, network, address)
}

// Encrypt starts TLS on a new connection to a host, and closes the connection if that fails. config may be nil.
func Encrypt(ctx context.Context, conn net.Conn, config *tls.Config, host string) (net.Conn, error) {
	config = cmp.Or(config.Clone(), new(tls.Config))
	config.ServerName = cmp.Or(config.ServerName, host)
	encrypted := tls.Client(conn, config)
	if err := encrypted.HandshakeContext(ctx); err != nil {
		_ = conn.Close() // the handshake's error says more
		return nil, err
	}
	return encrypted, nil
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
