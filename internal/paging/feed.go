package paging

import (
	"context"
	"time"

	"github.com/shorewatch/shorewatch/internal/delivery"
)

// A pager that nothing wakes looks for work all the same, once in idleTicks.
const idleTicks = 4

// Feed is a pager as a [delivery.Feed]. It is also its own [delivery.Destination].
type Feed struct {
	*Pager
	Runner *delivery.Runner
}

func (f *Feed) Ready() (more, urgent <-chan struct{}) { return nil, f.Woken() }

// IdleFor implements [delivery.Idler].
func (f *Feed) IdleFor() time.Duration { return idleTicks * f.chain.TickEvery }

// Deliver gives the pager's fault even when it has tried nothing, so that the sink stays down for as long as that lasts.
func (f *Feed) Deliver(ctx context.Context) (idle bool, err error) {
	attempt := f.Next(ctx)
	if attempt == nil {
		return true, f.Fault()
	}
	err = f.Runner.Attempt(ctx, attempt.Run)
	if err != nil && ctx.Err() != nil {
		return false, err // being stopped is no fault of the service
	}
	attempt.Finish(err)
	if due, isPage := attempt.Page(); isPage && err == nil {
		f.Runner.CountSent(1, due)
	}
	return false, f.Fault()
}

// Check has nothing to do: the pager tests its link by itself.
func (f *Feed) Check(context.Context) (time.Duration, error) { return time.Hour, nil }
