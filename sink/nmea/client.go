package nmea

import (
	"context"
	"errors"
	"io"
	"net"
	"time"

	"github.com/shorewatch/shorewatch/sink"
)

const checkEvery = time.Second

// keepAlive finds a dead link within half a minute, also while nothing is sent.
var keepAlive = net.KeepAliveConfig{Enable: true, Idle: 15 * time.Second, Interval: 5 * time.Second, Count: 3}

// Client connects to a plotter.
type Client struct {
	Format
	Address string

	conn net.Conn
	gone chan struct{} // closed when conn has ended
}

// connect makes a connection unless there is a live one, and replays the open distresses on it.
func (c *Client) connect(ctx context.Context) error {
	if c.conn != nil {
		select {
		case <-c.gone:
			_ = c.Close() // the plotter has closed it already
		default:
			return nil
		}
	}
	dialer := net.Dialer{KeepAliveConfig: keepAlive, Control: limitUnacknowledged}
	conn, err := dialer.DialContext(ctx, "tcp", c.Address)
	if err != nil {
		return err
	}
	gone := make(chan struct{})
	c.conn, c.gone = conn, gone
	go func() {
		defer close(gone)
		_, _ = io.Copy(io.Discard, conn) // reading only detects that the connection has ended
	}()
	return c.write(ctx, c.replay())
}

func (c *Client) write(ctx context.Context, text []byte) error {
	conn := c.conn
	// Closing the connection interrupts a write that outlasts ctx.
	stopWatching := context.AfterFunc(ctx, func() { _ = conn.Close() })
	defer stopWatching()
	if _, err := conn.Write(text); err != nil {
		_ = c.Close() // the write's error says more
		return err
	}
	return nil
}

// SendBatch implements [sink.MessageDestination].
func (c *Client) SendBatch(ctx context.Context, batch *sink.Batch) error {
	if err := c.connect(ctx); err != nil {
		return err
	}
	return c.write(ctx, batch.Data)
}

// Check implements [sink.Destination].
func (c *Client) Check(ctx context.Context) (time.Duration, error) { return checkEvery, c.connect(ctx) }

// Close implements [sink.Destination].
func (c *Client) Close() error {
	if c.conn == nil {
		return nil
	}
	err := c.conn.Close()
	<-c.gone
	c.conn = nil
	if errors.Is(err, net.ErrClosed) {
		return nil
	}
	return err
}
