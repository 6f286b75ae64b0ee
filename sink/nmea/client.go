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

// Client connects to a console.
type Client struct {
	Format
	Address string

	conn net.Conn
	gone chan struct{}
}

func (c *Client) connect(ctx context.Context) error {
	if c.conn != nil {
		select {
		case <-c.gone:
			_ = c.Close() // the console has closed it already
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
		_, _ = io.Copy(io.Discard, conn) // only the end matters
	}()
	return c.write(ctx, c.replay())
}

func (c *Client) write(ctx context.Context, text []byte) error {
	conn := c.conn
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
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
	if c.conn = nil; errors.Is(err, net.ErrClosed) {
		return nil
	}
	return err
}
