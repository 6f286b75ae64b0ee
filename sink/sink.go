// Package sink tells people. A destination makes one attempt, and a [Sink] gives it a queue, timeouts, retries
// and counts. Each sink has its own goroutine, so one that hangs delays neither the inputs nor another sink.
package sink

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/base/plaintext"
	"github.com/shorewatch/shorewatch/internal/delivery"
	"github.com/shorewatch/shorewatch/internal/delivery/messages"
)

// Destination is the part that each type of sink writes for itself. Its methods, and those that
// send, are called from one goroutine, and Close last.
type Destination interface {
	// Check keeps the link up while there is nothing to send, so that a dead one
	// shows before an alert comes. It returns how soon to call it again.
	Check(ctx context.Context) (again time.Duration, err error)
	Close() error
}

// Audience is a destination that serves whoever connects.
type Audience interface {
	// Listeners gives how many are connected, and how many were dropped or turned away. It is called from any goroutine.
	Listeners() (connected int, dropped uint64)
}

var (
	// ErrRefused is wrapped by an error which says that the destination is there but turned the attempt down.
	ErrRefused = delivery.ErrRefused
	// ErrUnanswered is wrapped by an error which says that the request went out, but the attempt ended before
	// the answer came. The destination may only be slow, so the next attempt gets more time.
	ErrUnanswered = delivery.ErrUnanswered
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

// As lets the sink's runner find the pause.
func (e *RetryAfterError) As(target any) bool {
	wait, ok := target.(**delivery.WaitError)
	if ok {
		*wait = &delivery.WaitError{Err: e.Err, Sink: e.Wait}
	}
	return ok
}

// Options are what every sink has.
type Options struct {
	Name, Type string
	// Target tells apart the destinations of a sink that has several. Each has a Sink of its own.
	Target string
	// Timeout bounds one attempt. The default is ten seconds, and grows to a minute for a destination that is slow to answer.
	Timeout time.Duration
	// Logger defaults to [slog.Default].
	Logger *slog.Logger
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

// Sink delivers messages, events or pages to one destination.
type Sink struct {
	Options
	runner      delivery.Runner
	feed        delivery.Feed
	destination Destination

	// A message sink has messages, and an incident sink has standing.
	messages                    *messages.Feed
	standing                    func(*alert.Record) (state, reason string)
	reachesPerson, hearsAnswers bool
}

func newSink(options Options, destination Destination) *Sink {
	s := &Sink{Options: options, destination: destination}
	s.Timeout = cmp.Or(options.Timeout, delivery.DefaultTimeout)
	s.Logger = cmp.Or(options.Logger, slog.Default()).With("sink", options.Key())
	s.runner = delivery.Runner{Key: options.Key(), Logger: s.Logger, Timeout: options.Timeout}
	return s
}

// Start begins delivering.
func (s *Sink) Start() {
	s.runner.Logger, s.runner.Delivered = s.Logger, s.Delivered // the caller may have set them since
	s.runner.Start(s.feed, s.destination)
}

// Stop delivers what waits for as long as that works, but no longer than patience.
func (s *Sink) Stop(patience time.Duration) { s.runner.Stop(patience) }

// TakesIncidents reports whether this is an incident sink.
func (s *Sink) TakesIncidents() bool { return s.standing != nil }

// ReachesPerson reports whether the sink pages people, and does not only hand incidents on to another system.
func (s *Sink) ReachesPerson() bool { return s.reachesPerson }

// HearsAnswers reports whether a person can acknowledge an alarm through this sink.
func (s *Sink) HearsAnswers() bool { return s.hearsAnswers }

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
	// Person is set for a sink that pages people, and Answers if they can acknowledge through it.
	Person  bool `json:"person,omitempty"`
	Answers bool `json:"answers,omitempty"`
}

// Status may be called from any goroutine.
func (s *Sink) Status() Status {
	backlog, run := s.feed.Backlog(), s.runner.Status()
	status := Status{
		Name: s.Name, Type: s.Type, Target: s.Target, Person: s.reachesPerson, Answers: s.hearsAnswers,
		Up: true, Notice: backlog.Notice, Pending: backlog.Pending,
		Sent: run.Sent, Dropped: run.Dropped, Failures: run.Failures, LastSent: run.LastSent.UTC(),
	}
	if fault := cmp.Or(run.Fault, backlog.Fault); fault != nil {
		status.Up, status.Reason = false, fault.Error()
	}
	if audience, ok := s.destination.(Audience); ok {
		connected, dropped := audience.Listeners()
		status.Notice = fmt.Sprintf("%d connected", connected)
		status.Dropped += dropped
	}
	if noticer, ok := s.destination.(delivery.Noticer); ok {
		status.Notice = plaintext.Join("; ", status.Notice, noticer.Notice())
	}
	return status
}
