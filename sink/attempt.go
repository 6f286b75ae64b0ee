package sink

import (
	"context"
	"errors"
	"fmt"
	"time"
)

const (
	defaultTimeout = 10 * time.Second
	// longestTimeout is how far the default timeout grows for a destination that is slow to answer.
	longestTimeout = time.Minute

	// A pause that the destination asks for is cut to longestRetryAfter, or to distressRetryAfter while a distress waits.
	longestRetryAfter  = 10 * time.Minute
	distressRetryAfter = time.Minute
)

var (
	// ErrRefused is wrapped by an error which says that the destination is there but turned the attempt down.
	ErrRefused = errors.New("refused")
	// ErrUnanswered is wrapped by an error which says that the request went out, but the attempt ended before
	// the answer came. The destination may only be slow, so the next attempt gets more time.
	ErrUnanswered = errors.New("sent but not answered")
)

// RetryAfterError is a failure after which the destination asks to be left alone for a time, as HTTP's Retry-After does.
// The sink waits that long, but at most ten minutes, and at most one while a distress is undelivered.
type RetryAfterError struct {
	Err  error
	Wait time.Duration
}

func (e *RetryAfterError) Error() string {
	return fmt.Sprintf("%v, and asks for a pause of %v", e.Err, e.Wait)
}

func (e *RetryAfterError) Unwrap() error { return e.Err }

// retryAfter returns the pause that an error asks for, or zero.
func retryAfter(err error) time.Duration {
	if asked, ok := errors.AsType[*RetryAfterError](err); ok {
		return max(0, asked.Wait)
	}
	return 0
}

// requestedPause is the latest pause that the destination asked for.
type requestedPause struct {
	began  time.Time
	length time.Duration
}

// pauseLeft returns how much longer the destination must be left alone.
func (s *Sink) pauseLeft() time.Duration {
	if s.pause.length == 0 {
		return 0
	}
	limit := distressRetryAfter // a message sink does not know which of its signals are distress
	if s.events != nil && !s.events.holdsDistress() || s.pages != nil && !s.pages.pager.Paused() {
		limit = longestRetryAfter
	}
	left := min(s.pause.length, limit) - time.Since(s.pause.began)
	if left <= 0 {
		s.pause = requestedPause{}
	}
	return max(0, left)
}

// attempt sends something. If the answer is quick, a timeout that had grown goes back to the default.
func (s *Sink) attempt(ctx context.Context, send func(context.Context) error) error {
	began := time.Now()
	err := s.call(ctx, send)
	if err == nil && s.timeout > s.Timeout && time.Since(began) < s.Timeout/2 {
		s.setTimeout(s.Timeout)
	}
	return err
}

// call makes one call to the destination, within the timeout.
func (s *Sink) call(ctx context.Context, method func(context.Context) error) error {
	// One context is reused until it times out, so that an attempt allocates nothing.
	if s.attemptCtx == nil {
		attemptCtx, cancel := context.WithCancel(ctx)
		s.attemptCtx = attemptCtx
		s.attemptTimer = time.AfterFunc(s.timeout, cancel)
	}
	s.attemptTimer.Reset(s.timeout)
	s.setAttemptBegan(time.Now())
	err := method(s.attemptCtx)
	s.setAttemptBegan(time.Time{})
	inTime := s.attemptTimer.Stop()
	if !inTime {
		s.attemptCtx = nil
	}
	if err == nil {
		return nil
	}
	s.failures.Add(1)
	s.pause = requestedPause{began: time.Now(), length: retryAfter(err)}
	if inTime {
		return err
	}
	return s.timedOut(err)
}

// timedOut explains an attempt that ran out of time, and sets the timeout of the next.
func (s *Sink) timedOut(err error) error {
	explained := s.timeoutError()
	unanswered := errors.Is(err, ErrUnanswered)
	switch {
	case unanswered && s.timeoutIsFixed:
		explained = fmt.Errorf("%w; if the destination is only slow, raise this sink's timeout", explained)
	case unanswered:
		s.setTimeout(min(2*s.timeout, longestTimeout))
	default:
		s.setTimeout(s.Timeout) // the link is down, and waiting longer would only delay the retry
	}
	if errors.Is(err, context.Canceled) {
		return explained
	}
	return fmt.Errorf("%w: %w", explained, err) // the destination may know why
}

func (s *Sink) timeoutError() error { return fmt.Errorf("no answer within %v", s.timeout) }

func (s *Sink) setTimeout(timeout time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.timeout = timeout
}

func (s *Sink) setAttemptBegan(at time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.attemptBegan = at
}
