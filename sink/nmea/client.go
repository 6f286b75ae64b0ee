package nmea

import (
	"context"
	"time"

	"github.com/shorewatch/shorewatch/sink"
	"github.com/shorewatch/shorewatch/sink/internal/stream"
)

const checkEvery = time.Second

// Client connects to a plotter.
type Client struct {
	Format
	Address string

	dialer stream.Dialer
	conn   *stream.Conn
}

// connect makes a connection unless there is a live one, and replays the open distresses on it.
func (c *Client) connect(ctx context.Context) error {
	if c.conn != nil && c.conn.Err() == nil {
		return nil
	}
	_ = c.Close() // any earlier connection has ended already
	conn, err := c.dialer.DialContext(ctx, "tcp", c.Address)
	if err != nil {
		return err
	}
	c.conn = stream.New(conn)
	return c.conn.Write(ctx, c.replay())
}

// SendBatch implements [sink.MessageDestination].
func (c *Client) SendBatch(ctx context.Context, batch *sink.Batch) error {
	if err := c.connect(ctx); err != nil {
		return err
	}
	return c.conn.Write(ctx, batch.Data)
}

// Check implements [sink.Destination].
func (c *Client) Check(ctx context.Context) (time.Duration, error) { return checkEvery, c.connect(ctx) }

// Close implements [sink.Destination].
func (c *Client) Close() error { return c.conn.Close() }
