// Package sleep waits in a way that a context can cut short.
package sleep

import (
	"context"
	"time"
)

// For waits for a time, and reports whether the context is still alive.
func For(ctx context.Context, span time.Duration) (alive bool) {
	select {
	case <-time.After(span):
		return true
	case <-ctx.Done():
		return false
	}
}
