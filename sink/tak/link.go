package tak

import (
	"context"
	"crypto/tls"
	"fmt"
	"net"
	"time"

	"github.com/shorewatch/shorewatch/sink/internal/stream"
)

const (
	// leastRefusalWait is added to the time that connecting took, to wait for a server's refusal.
	leastRefusalWait = 200 * time.Millisecond
	// A connection that ends sooner than this was turned away, and not lost.
	shortestConnection = 5 * time.Second
)

// link carries events to a TAK server or console.
type link interface {
	// open makes sure that the link is up. isNew says that what was sent before may not have arrived.
	open(ctx context.Context) (isNew bool, err error)
	send(ctx context.Context, event []byte) error
	close() error
}

// connection is a link over TCP, with or without TLS.
type connection struct {
	address   string
	useTLS    bool
	tlsConfig *tls.Config
	dialer    stream.Dialer

	conn      *stream.Conn
	connected time.Time
}

func (c *connection) open(ctx context.Context) (isNew bool, err error) {
	if c.conn != nil {
		if c.conn.Err() == nil {
			return false, nil
		}
		if time.Since(c.connected) < shortestConnection {
			return false, c.turnedAway()
		}
		_ = c.close() // it has ended already
	}
	began := time.Now()
	conn, err := c.dial(ctx)
	if err != nil {
		return false, err
	}
	c.conn, c.connected = stream.New(conn), time.Now()

	// With TLS 1.3, a server refuses a client's certificate only after the handshake has seemed to succeed.
	select {
	case <-c.conn.Ended():
		return false, c.turnedAway()
	case <-ctx.Done():
	case <-time.After(time.Since(began) + leastRefusalWait):
	}
	return true, nil
}

func (c *connection) dial(ctx context.Context) (net.Conn, error) {
	conn, err := c.dialer.DialContext(ctx, "tcp", c.address)
	if err != nil || !c.useTLS {
		return conn, err
	}
	host, _, _ := net.SplitHostPort(c.address) // it has just been dialled
	return stream.Encrypt(ctx, conn, c.tlsConfig, host)
}

func (c *connection) turnedAway() error {
	reason := c.conn.Err()
	_ = c.close() // it has ended already
	return fmt.Errorf("%s ended the connection at once, so check the port and the client certificate: %w", c.address, reason)
}

func (c *connection) send(ctx context.Context, event []byte) error { return c.conn.Write(ctx, event) }

func (c *connection) close() error {
	conn := c.conn
	c.conn = nil
	return conn.Close()
}

// datagrams is a link over UDP. Nothing tells whether an event arrives.
type datagrams struct {
	address string
	// peer is the address as it was last looked up.
	peer     string
	lookedUp time.Time
}

// open shows a name that cannot be found, or a network that is down, before there is an alert to send.
func (d *datagrams) open(ctx context.Context) (isNew bool, err error) {
	if d.peer != "" && time.Since(d.lookedUp) < refreshEvery {
		return false, nil
	}
	conn, err := new(net.Dialer).DialContext(ctx, "udp", d.address)
	if err != nil {
		return false, err
	}
	d.peer, d.lookedUp = conn.RemoteAddr().String(), time.Now()
	return false, conn.Close()
}

// send uses a new socket each time, since a socket fails a write to report that an earlier datagram was refused.
func (d *datagrams) send(ctx context.Context, event []byte) error {
	conn, err := new(net.Dialer).DialContext(ctx, "udp", d.peer)
	if err != nil {
		return err
	}
	defer conn.Close()
	_, err = conn.Write(event)
	return err
}

func (*datagrams) close() error { return nil }
