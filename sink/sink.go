// Package sink tells people. A destination makes one attempt; the queues,
// timeouts, retries and counts around it are here, once. Each sink has its own
// goroutine, so one that hangs delays neither the inputs nor another sink.
package sink

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/cenkalti/backoff/v5"
)

const (
	defaultTimeout = 10 * time.Second
	firstPause     = 100 * time.Millisecond
	// With its jitter, the longest pause stays under ten seconds.
	longestPause, jitter = 8 * time.Second, 0.2
)

// Destination is what every receiver's code has. Its methods, and those that
// send, are called from one goroutine, and Close last.
type Destination interface {
	// Check keeps the link up while there is nothing to send, so that a dead one
	// shows before an alert comes. It says how soon it wants calling again.
	Check(ctx context.Context) (again time.Duration, err error)
	Close() error
}

// ErrRefused is wrapped by an error which says that the receiver is there but turned the attempt down.
var ErrRefused = errors.New("refused")

// Options are what every sink has.
type Options struct {
	Name, Type string
	// Target tells apart the receivers of a sink that has several. Each has a Sink of its own.
	Target string
	// Timeout bounds one attempt. The default is ten seconds.
	Timeout time.Duration
	Logger  *slog.Logger
	// Delivered, if set, is told how long each event or batch had waited.
	Delivered func(waited time.Duration)
}

// Key names the sink's place in the store.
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
	offer       *messageFeed // nil in an incident sink
	events      *eventFeed   // nil in a message sink

	sent, dropped, failures atomic.Uint64

	limited        context.Context
	limit          *time.Timer
	abort          context.CancelFunc
	stop, finished chan struct{}

	mu                sync.Mutex
	sendErr, checkErr error
	attemptBegan      time.Time
	lastSent          time.Time
}

func newSink(options Options, destination Destination) *Sink {
	options.Timeout = cmp.Or(options.Timeout, defaultTimeout)
	options.Logger = options.Logger.With("sink", options.Key())
	return &Sink{Options: options, destination: destination, stop: make(chan struct{}), finished: make(chan struct{})}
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
	impatient := time.AfterFunc(patience, s.abort)
	defer impatient.Stop()
	defer s.abort()
	select {
	case <-s.finished:
	case <-time.After(patience + time.Second): // a write to a file or a pipe cannot be interrupted
		s.Logger.Error("the sink hangs, and is abandoned")
	}
}

func (s *Sink) run(ctx context.Context) {
	pause := &backoff.ExponentialBackOff{InitialInterval: firstPause, RandomizationFactor: jitter, Multiplier: 2, MaxInterval: longestPause}
	timer := time.NewTimer(0)
	defer timer.Stop()
	var checkAt time.Time
	for {
		stopping, began := isClosed(s.stop), time.Now()
		more, urgent := s.feed.ready()
		idle, err := s.feed.deliver(ctx)
		if stopping && (idle || err != nil) || ctx.Err() != nil {
			return
		}
		s.setFault(&s.sendErr, err)
		if err == nil && !stopping && !began.Before(checkAt) {
			checkAt = s.check(ctx, pause)
		}
		switch {
		case err != nil:
			checkAt = time.Time{}
			s.wait(timer, firstPause, nil, nil)
			s.wait(timer, pause.NextBackOff()-time.Since(began), nil, urgent)
		case idle:
			s.wait(timer, min(time.Until(checkAt), longestPause/2), more, urgent)
		default:
			pause.Reset()
		}
	}
}

func (s *Sink) check(ctx context.Context, pause backoff.BackOff) (next time.Time) {
	var again time.Duration
	began := time.Now()
	err := s.attempt(ctx, func(ctx context.Context) (err error) {
		again, err = s.destination.Check(ctx)
		return err
	})
	if ctx.Err() == nil {
		s.setFault(&s.checkErr, err)
	}
	if err != nil {
		return began.Add(pause.NextBackOff())
	}
	pause.Reset()
	return time.Now().Add(again)
}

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

// attempt makes one call to the destination, within the timeout.
func (s *Sink) attempt(ctx context.Context, call func(context.Context) error) error {
	// One context serves until it times out, so that an attempt allocates nothing.
	if s.limited == nil {
		limited, cancel := context.WithCancel(ctx)
		s.limited, s.limit = limited, time.AfterFunc(s.Timeout, cancel)
	}
	s.limit.Reset(s.Timeout)
	s.setAttemptBegan(time.Now())
	err := call(s.limited)
	s.setAttemptBegan(time.Time{})
	if timedOut := !s.limit.Stop(); timedOut {
		if s.limited = nil; errors.Is(err, context.Canceled) {
			err = s.timeoutError()
		} else if err != nil {
			err = fmt.Errorf("%w: %w", s.timeoutError(), err) // the destination may know why
		}
	}
	if err != nil {
		s.failures.Add(1)
	}
	return err
}

func (s *Sink) timeoutError() error { return fmt.Errorf("no answer within %v", s.Timeout) }

func (s *Sink) setAttemptBegan(at time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.attemptBegan = at
}

func (s *Sink) countSent(count int, since time.Time) {
	s.sent.Add(uint64(count))
	now := time.Now()
	if s.Delivered != nil {
		s.Delivered(max(0, now.Sub(since)))
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.lastSent = now
}

func (s *Sink) setFault(which *error, err error) {
	s.mu.Lock()
	before := cmp.Or(s.sendErr, s.checkErr)
	*which = err
	after := cmp.Or(s.sendErr, s.checkErr)
	s.mu.Unlock()
	if before == nil && after != nil {
		s.Logger.Error("sink is down", "reason", after)
	} else if before != nil && after == nil {
		s.Logger.Info("sink is up")
	}
}

// Status is a sink's health.
type Status struct {
	Name   string `json:"name"`
	Type   string `json:"type"`
	Target string `json:"target,omitempty"`
	Up     bool   `json:"up"`
	// Reason says why the sink is down, and Notice what else should be known.
	Reason   string    `json:"reason,omitempty"`
	Notice   string    `json:"notice,omitempty"`
	Sent     uint64    `json:"sent"`
	Dropped  uint64    `json:"dropped"`
	Failures uint64    `json:"failures"`
	Pending  int       `json:"pending"`
	LastSent time.Time `json:"last_sent,omitzero"`
}

// Audience is a destination that serves whoever connects.
type Audience interface {
	// Listeners gives how many are connected, and how many were dropped or turned away. It is called from any goroutine.
	Listeners() (connected int, dropped uint64)
}

// Status may be called from any goroutine.
func (s *Sink) Status() Status {
	status := Status{Name: s.Name, Type: s.Type, Target: s.Target}
	status.Pending, status.Notice = s.feed.backlog()
	status.Sent, status.Dropped, status.Failures = s.sent.Load(), s.dropped.Load(), s.failures.Load()
	if audience, ok := s.destination.(Audience); ok {
		connected, dropped := audience.Listeners()
		status.Notice, status.Dropped = fmt.Sprintf("%d connected", connected), status.Dropped+dropped
	}
	var refusal error
	if s.events != nil && s.events.refusesDistress() {
		refusal = errors.New("the receiver keeps refusing a distress, though it takes other events")
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	fault := cmp.Or(s.sendErr, s.checkErr, refusal)
	if fault == nil && !s.attemptBegan.IsZero() && time.Since(s.attemptBegan) > s.Timeout {
		fault = s.timeoutError()
	}
	if status.Up, status.LastSent = fault == nil, s.lastSent.UTC(); fault != nil {
		status.Reason = fault.Error()
	}
	return status
}
