package sink

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/shorewatch/shorewatch/internal/base/plaintext"
)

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

// setFault sets s.sendErr or s.checkErr, and logs when the sink goes down or comes up.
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
	// Person is set for a sink that pages people, and Answers if they can acknowledge through it.
	Person  bool `json:"person,omitempty"`
	Answers bool `json:"answers,omitempty"`
}

// Audience is a destination that serves whoever connects.
type Audience interface {
	// Listeners gives how many are connected, and how many were dropped or turned away. It is called from any goroutine.
	Listeners() (connected int, dropped uint64)
}

// noticer is a destination that may have something to say while it is up. Notice is called from any goroutine.
type noticer interface {
	Notice() string
}

// Status may be called from any goroutine.
func (s *Sink) Status() Status {
	status := Status{Name: s.Name, Type: s.Type, Target: s.Target, Person: s.ReachesPerson(), Answers: s.HearsAnswers()}
	status.Pending, status.Notice = s.feed.backlog()
	status.Sent = s.sent.Load()
	status.Dropped = s.dropped.Load()
	status.Failures = s.failures.Load()
	if audience, ok := s.destination.(Audience); ok {
		connected, dropped := audience.Listeners()
		status.Notice = fmt.Sprintf("%d connected", connected)
		status.Dropped += dropped
	}
	if destination, ok := s.destination.(noticer); ok {
		status.Notice = plaintext.Join("; ", status.Notice, destination.Notice())
	}
	var refusal error
	if s.events != nil && s.events.refusesDistress() {
		refusal = errors.New("the destination keeps refusing a distress, though it takes other events")
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	fault := cmp.Or(s.sendErr, s.checkErr, refusal)
	if fault == nil && !s.attemptBegan.IsZero() && time.Since(s.attemptBegan) > s.timeout {
		fault = s.timeoutError()
	}
	status.Up = fault == nil
	status.LastSent = s.lastSent.UTC()
	if fault != nil {
		status.Reason = fault.Error()
	}
	return status
}
