package coast

import (
	"context"
	"sync"
	"time"
)

// longestCatchUp bounds how long a backlog, or a broker that does not answer, can hold back a page.
const longestCatchUp = 3 * time.Second

// CatchUp is the short time in which a hub reads the signals and actions that it has missed.
// The zero value is ready, and safe for concurrent use.
type CatchUp struct {
	mu   sync.Mutex
	over context.Context // nil outside a catch-up
	end  context.CancelFunc
}

// Begin starts a catch-up. Further calls do nothing until End is called, even after the timeout, so that they cannot hold pages back for longer.
func (c *CatchUp) Begin() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.over == nil {
		c.over, c.end = context.WithTimeout(context.Background(), longestCatchUp)
	}
}

// End says that the hub has caught up, or has lost its connection.
func (c *CatchUp) End() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.over != nil {
		c.end()
		c.over = nil
	}
}

// Wait returns when the catch-up has ended or timed out, and at once if there is none.
func (c *CatchUp) Wait(ctx context.Context) {
	c.mu.Lock()
	over := c.over
	c.mu.Unlock()
	if over != nil {
		select {
		case <-over.Done():
		case <-ctx.Done():
		}
	}
}
