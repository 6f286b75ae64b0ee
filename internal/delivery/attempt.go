package delivery

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"
)

const (
	// DefaultTimeout bounds an attempt, unless the operator has set a timeout.
	DefaultTimeout = 10 * time.Second
	// longestTimeout is how far the default grows for a destination that is slow to answer.
	longestTimeout = time.Minute
)

// Package sink exports these errors to destinations, and says what they mean.
var (
	ErrRefused    = errors.New("refused")
	ErrUnanswered = errors.New("sent but not answered")
)

// Attempt sends something. If the answer is quick, a timeout that had grown goes back to the default.
func (r *Runner) Attempt(ctx context.Context, send func(context.Context) error) error {
	began := time.Now()
	err := r.call(ctx, send)
	if err == nil && time.Since(began) < DefaultTimeout/2 {
		r.grownTimeout = 0
	}
	return err
}

// call makes one call to the destination, within the timeout.
func (r *Runner) call(ctx context.Context, method func(context.Context) error) error {
	// One context is reused until it times out, so that an attempt allocates nothing.
	if r.attemptCtx == nil {
		attemptCtx, cancel := context.WithCancel(ctx)
		r.attemptCtx, r.attemptTimer = attemptCtx, time.AfterFunc(r.timeout(), cancel)
	}
	r.attemptTimer.Reset(r.timeout())
	r.setAttemptBegan(time.Now())
	err := method(r.attemptCtx)
	r.setAttemptBegan(time.Time{})
	inTime := r.attemptTimer.Stop()
	if !inTime {
		r.attemptCtx = nil
	}
	if err == nil {
		return nil
	}
	r.failures.Add(1)
	r.beginPause(err)
	if inTime {
		return err
	}
	return r.timedOut(err)
}

// timedOut explains an attempt that ran out of time, and sets the timeout of the next.
func (r *Runner) timedOut(err error) error {
	explained := timeoutError(r.timeout())
	switch {
	case !errors.Is(err, ErrUnanswered):
		r.grownTimeout = 0 // the link is down, and waiting longer would only delay the retry
	case r.Timeout != 0:
		explained = fmt.Errorf("%w; if the destination is only slow, raise this sink's timeout", explained)
	default:
		r.grownTimeout = min(2*r.timeout(), longestTimeout)
	}
	if errors.Is(err, context.Canceled) {
		return explained
	}
	return fmt.Errorf("%w: %w", explained, err) // the destination may know why
}

func (r *Runner) timeout() time.Duration { return cmp.Or(r.Timeout, r.grownTimeout, DefaultTimeout) }

func timeoutError(limit time.Duration) error { return fmt.Errorf("no answer within %v", limit) }

func (r *Runner) setAttemptBegan(at time.Time) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.attemptBegan, r.attemptLimit = at, r.timeout()
}
