// Package sink tells people. A destination makes one attempt; the queues,
// timeouts, retries and counts around it are here, once. Each sink has its own
// goroutine, so one that hangs delays neither the inputs nor another sink.
package sink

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
	firstPause   = 100 * time.Millisecond
	longestPause = 8 * time.Second
	jitter       = 0.2
)

// Destination is the part that each type of sink writes for itself. Its methods, and those that
// send, are called from one goroutine, and Close last.
type Destination interface {
	// Check keeps the link up while there is nothing to send, so that a dead one
	// shows before an alert comes. It returns how soon to call it again.
	Check(ctx context.Context) (again time.Duration, err error)
	Close() error
}

// Options are what every sink has.
type Options struct {
	Name, Type string
	// Target tells apart the destinations of a sink that has several. Each has a Sink of its own.
	Target string
	// Timeout bounds one attempt. The default is ten seconds, and grows to a minute for a destination that is slow to answer.
	Timeout time.Duration
	Logger  *slog.Logger
	// Delivered, if set, is told how long each event or batch had waited.
	Delivered func(waited time.Duration)
}

// Key names the sink's cursor in the store.
func (o Options) Key() string {
	if o.Target == "" {
		return o.Name
	}
	return o.Name + " " + o.Target
}

// feed is where a sink's work waits.
type feed interface {
	// deliver sends what is next. If nothing waits, it reports idle.
	deliver(ctx context.Context) (idle bool, err error)
	// ready gives channels that yield when there may be more, or more that is urgent.
	ready() (more, urgent <-chan struct{})
	// backlog gives the count of what waits, and anything to be said about it.
	backlog() (pending int, notice string)
}

// Sink delivers one feed to one destination.
type Sink struct {
	Options
	destination Destination
	feed        feed
	messages    *messageFeed // nil in an incident sink
	events      *eventFeed   // nil in a message sink, and in one that pages
	pages       *pageFeed    // nil unless the sink pages

	sent, dropped, failures atomic.Uint64

	// Only the sink's own goroutine uses these.
	attemptCtx   context.Context
	attemptTimer *time.Timer
	pause        requestedPause

	timeoutIsFixed bool // the operator has set it
	abort          context.CancelFunc
	stop, finished chan struct{}

	mu                sync.Mutex
	sendErr, checkErr error
	timeout           time.Duration // of the next attempt; only the sink's own goroutine changes it
	attemptBegan      time.Time
	lastSent          time.Time
}

func newSink(options Options, destination Destination) *Sink {
	timeoutIsFixed := options.Timeout != 0
	options.Timeout = cmp.Or(options.Timeout, defaultTimeout)
	options.Logger = options.Logger.With("sink", options.Key())
	return &Sink{
		Options:        options,
		destination:    destination,
		timeout:        options.Timeout,
		timeoutIsFixed: timeoutIsFixed,
		stop:           make(chan struct{}),
		finished:       make(chan struct{}),
	}
}

// Start begins delivering.
func (s *Sink) Start() {
	ctx, abort := context.WithCancel(context.Background())
	s.abort = abort
	go func() {
		defer close(s.finished)
		s.run(ctx)
		if err := s.destination.Close(); err != nil {
			s.Logger.Warn("closing the sink failed", "reason", err)
		}
	}()
}

// Stop delivers what waits for as long as that works, but no longer than patience.
func (s *Sink) Stop(patience time.Duration) {
	close(s.stop)
	deadline := time.AfterFunc(patience, s.abort)
	defer deadline.Stop()
	defer s.abort()
	select {
	case <-s.finished:
	case <-time.After(patience + time.Second): // a write to a file or a pipe cannot be interrupted
		s.Logger.Error("the sink hangs, and is abandoned")
	}
}

// run delivers until the sink is stopped.
func (s *Sink) run(ctx context.Context) {
	retry := &backoff.ExponentialBackOff{
		InitialInterval:     firstPause,
		RandomizationFactor: jitter,
		Multiplier:          2,
		MaxInterval:         longestPause,
	}
	timer := time.NewTimer(0)
	defer timer.Stop()
	var checkAt time.Time
	for {
		stopping := isClosed(s.stop)
		began := time.Now()
		more, urgent := s.feed.ready()
		if left := s.pauseLeft(); left > 0 {
			if stopping {
				return
			}
			s.wait(timer, left, nil, urgent) // a new distress shortens the pause
			continue
		}
		idle, err := s.feed.deliver(ctx)
		if stopping && (idle || err != nil) || ctx.Err() != nil {
			return
		}
		s.setFault(&s.sendErr, err)
		if err == nil && !stopping && !began.Before(checkAt) {
			checkAt = s.check(ctx, retry)
		}
		switch {
		case err != nil:
			checkAt = time.Time{}
			// Something urgent cuts the backoff short, but a flood of it must not make the retries spin.
			s.wait(timer, firstPause, nil, nil)
			s.wait(timer, retry.NextBackOff()-time.Since(began), nil, urgent)
		case idle:
			s.wait(timer, min(time.Until(checkAt), longestPause/2), more, urgent)
		default:
			retry.Reset()
		}
	}
}

// check calls the destination's Check, and returns when to call it again.
func (s *Sink) check(ctx context.Context, retry backoff.BackOff) (next time.Time) {
	var again time.Duration
	began := time.Now()
	err := s.call(ctx, func(ctx context.Context) (err error) {
		again, err = s.destination.Check(ctx)
		return err
	})
	if ctx.Err() == nil {
		s.setFault(&s.checkErr, err)
	}
	if err != nil {
		// A check may be what sends the open distress again, so it gets the shorter limit.
		s.pause.length = min(s.pause.length, distressRetryAfter)
		return began.Add(retry.NextBackOff())
	}
	retry.Reset()
	return time.Now().Add(again)
}

// wait returns after longest, when either channel yields, or when the sink is stopped.
func (s *Sink) wait(timer *time.Timer, longest time.Duration, more, urgent <-chan struct{}) {
	timer.Reset(longest)
	select {
	case <-timer.C:
	case <-more:
	case <-urgent:
	case <-s.stop:
	}
}

func isClosed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}
