// Package delivery is the one runner behind every sink. A [Feed] chooses what goes next, and the
// [Runner] decides when: it times each attempt, retries, pauses and keeps the sink's status.
//
// Distress goes first. Each feed sends a distress ahead of its backlog, and tells the runner of it.
// For a distress the runner cuts its backoff short, and limits a pause to one minute.
package delivery

import (
	"cmp"
	"context"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/cenkalti/backoff/v5"
)

// The backoff between failed attempts. With its jitter, the longest stays under ten seconds.
const (
	firstBackoff   = 100 * time.Millisecond
	longestBackoff = 8 * time.Second
	jitter         = 0.2
)

// Feed is where a sink's work waits. Backlog may be called from any goroutine, the rest only from the runner's.
type Feed interface {
	// Deliver sends what is next, through [Runner.Attempt]. If nothing waits, it reports idle.
	Deliver(ctx context.Context) (idle bool, err error)
	// Postpone is called in place of Deliver while the destination has asked for a pause.
	Postpone()
	// Ready gives channels that yield when there may be more, or more that is urgent.
	Ready() (more, urgent <-chan struct{})
	Backlog() Backlog
}

// Backlog describes what waits in a feed.
type Backlog struct {
	Pending int
	// Distress is set if a distress may be among it.
	Distress bool
	Notice   string
	// Fault puts the sink down, though its latest attempt may have worked.
	Fault error
}

// Destination is what the runner itself needs of a destination.
type Destination interface {
	Check(ctx context.Context) (again time.Duration, err error)
	Close() error
}

// Noticer is a destination that may have something to say while it is up. Notice is called from any goroutine.
type Noticer interface {
	Notice() string
}

// Runner delivers one feed to one destination, on its own goroutine.
type Runner struct {
	// Key names the sink in the store.
	Key    string
	Logger *slog.Logger
	// Timeout bounds one attempt. Zero means [DefaultTimeout], which grows for a destination that is slow to answer.
	Timeout time.Duration
	// Delivered, if set, is told how long each event, batch or page had waited.
	Delivered func(waited time.Duration)
	// IdleFor can lengthen the time after which an idle feed is asked again, though its channels yield nothing.
	IdleFor time.Duration

	feed Feed

	sent, dropped, failures atomic.Uint64

	// After stop the runner delivers what it still can. abort also ends the attempt that runs.
	stopping    context.Context
	stop, abort context.CancelFunc
	finished    chan struct{}

	// Only the runner's goroutine uses these.
	waitTimer    *time.Timer
	attemptCtx   context.Context
	attemptTimer *time.Timer
	grownTimeout time.Duration // or zero
	pauseBegan   time.Time
	pauseAsked   time.Duration

	mu                sync.Mutex
	sendErr, checkErr error
	// attemptBegan is zero between attempts. attemptLimit is the timeout of the one that runs.
	attemptBegan time.Time
	attemptLimit time.Duration
	lastSent     time.Time
}

// Start begins delivering. The runner closes the destination when it stops.
func (r *Runner) Start(feed Feed, destination Destination) {
	ctx, abort := context.WithCancel(context.Background())
	r.feed, r.abort = feed, abort
	r.stopping, r.stop = context.WithCancel(ctx)
	r.finished, r.waitTimer = make(chan struct{}), time.NewTimer(0)
	go func() {
		defer close(r.finished)
		r.run(ctx, destination)
		if err := destination.Close(); err != nil {
			r.Logger.Warn("closing the sink failed", "reason", err)
		}
	}()
}

// Stop delivers what waits for as long as that works, but no longer than patience.
func (r *Runner) Stop(patience time.Duration) {
	if r.stop == nil {
		return // never started
	}
	r.stop()
	deadline := time.AfterFunc(patience, r.abort)
	defer deadline.Stop()
	defer r.abort()
	select {
	case <-r.finished:
	case <-time.After(patience + time.Second): // a write to a file or a pipe cannot be interrupted
		r.Logger.Error("the sink hangs, and is abandoned")
	}
}

func (r *Runner) run(ctx context.Context, destination Destination) {
	retry := &backoff.ExponentialBackOff{InitialInterval: firstBackoff, RandomizationFactor: jitter, Multiplier: 2, MaxInterval: longestBackoff}
	var checkAt time.Time
	for {
		stopping := r.stopping.Err() != nil
		began := time.Now()
		more, urgent := r.feed.Ready()
		if r.pauseAsked > 0 {
			r.feed.Postpone()
			if left := r.PauseLeft(); left > 0 {
				if stopping {
					return
				}
				r.Sleep(left, nil, urgent) // a new distress shortens the pause
				continue
			}
			r.pauseAsked = 0
		}
		idle, err := r.feed.Deliver(ctx)
		noProgress := idle || err != nil
		if (stopping && noProgress) || ctx.Err() != nil {
			return
		}
		r.setFault(&r.sendErr, err)
		if err == nil && !stopping && !began.Before(checkAt) {
			checkAt = r.check(ctx, destination, retry)
		}
		switch {
		case err != nil:
			checkAt = time.Time{}
			// Something urgent cuts the backoff short, but a flood of it must not make the retries spin.
			r.Sleep(firstBackoff, nil, nil)
			r.Sleep(retry.NextBackOff()-time.Since(began), nil, urgent)
		case idle:
			r.Sleep(min(time.Until(checkAt), max(r.IdleFor, longestBackoff/2)), more, urgent)
		default:
			retry.Reset()
		}
	}
}

// check calls the destination's Check, and returns when to call it again.
func (r *Runner) check(ctx context.Context, destination Destination, retry backoff.BackOff) (next time.Time) {
	var again time.Duration
	began := time.Now()
	err := r.call(ctx, func(ctx context.Context) (err error) {
		again, err = destination.Check(ctx)
		return err
	})
	if ctx.Err() == nil {
		r.setFault(&r.checkErr, err)
	}
	if err != nil {
		// Some destinations send the open distress again in their check, so it gets the shorter limit.
		r.pauseAsked = min(r.pauseAsked, longestDistressPause)
		return began.Add(retry.NextBackOff())
	}
	retry.Reset()
	return time.Now().Add(again)
}

// Sleep returns after longest, when either channel yields, or when the runner is stopped.
func (r *Runner) Sleep(longest time.Duration, more, urgent <-chan struct{}) {
	r.waitTimer.Reset(longest)
	select {
	case <-r.waitTimer.C:
	case <-more:
	case <-urgent:
	case <-r.stopping.Done():
	}
}

// Wake makes a channel with a buffer of one yield, without waiting for its reader.
func Wake(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// Status is how a runner fares. Fault is nil while the sink is up.
type Status struct {
	Fault                   error
	Sent, Dropped, Failures uint64
	LastSent                time.Time
}

// Status may be called from any goroutine.
func (r *Runner) Status() Status {
	r.mu.Lock()
	defer r.mu.Unlock()
	fault := cmp.Or(r.sendErr, r.checkErr)
	if fault == nil && !r.attemptBegan.IsZero() && time.Since(r.attemptBegan) > r.attemptLimit {
		fault = timeoutError(r.attemptLimit)
	}
	return Status{Fault: fault, Sent: r.sent.Load(), Dropped: r.dropped.Load(), Failures: r.failures.Load(), LastSent: r.lastSent}
}

// CountSent records a success, for items that had waited since a time.
func (r *Runner) CountSent(count int, since time.Time) {
	r.sent.Add(uint64(count))
	now := time.Now()
	if r.Delivered != nil {
		r.Delivered(max(0, now.Sub(since)))
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.lastSent = now
}

// CountDropped records items that will never be sent. It may be called from any goroutine.
func (r *Runner) CountDropped(count int) {
	if count > 0 {
		r.dropped.Add(uint64(count))
	}
}

// setFault sets r.sendErr or r.checkErr, and logs when the sink goes down or comes up.
func (r *Runner) setFault(which *error, err error) {
	r.mu.Lock()
	before := cmp.Or(r.sendErr, r.checkErr)
	*which = err
	after := cmp.Or(r.sendErr, r.checkErr)
	r.mu.Unlock()
	if before == nil && after != nil {
		r.Logger.Error("sink is down", "reason", after)
	} else if before != nil && after == nil {
		r.Logger.Info("sink is up")
	}
}
