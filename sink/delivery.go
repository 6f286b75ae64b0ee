package sink

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
)

// Delivery is whether a sink has had an incident's latest event.
type Delivery struct {
	Sink string `json:"sink"`
	// State is delivered, pending, failed (a drill or a page that did not get through) or not_sent (the sink does not take it).
	// It is empty if a sink that pages no longer remembers the incident.
	State  string `json:"state"`
	Reason string `json:"reason,omitempty"`
	// Person is set for a sink that pages people. Its State is then that of the incident's present alarm.
	Person bool `json:"person,omitempty"`
}

// The states of a delivery.
const (
	Delivered = "delivered"
	Pending   = "pending"
	Failed    = "failed"
	NotSent   = "not_sent"
)

// onlyHandedOn is the reason of a delivery to another system, which may or may not tell a person.
const onlyHandedOn = "only handed on; no person is known to have seen it"

// Delivery tells how an incident stands with the sink. With a message sink it is always not sent.
func (s *Sink) Delivery(record *alert.Record) Delivery {
	if !s.TakesIncidents() {
		return s.outcome(NotSent, "")
	}
	state, reason := s.standing(record)
	if state == Pending && reason == "" {
		reason = s.Status().Reason
	}
	return s.outcome(state, reason)
}

func (s *Sink) outcome(state, reason string) Delivery {
	return Delivery{Sink: s.Key(), State: state, Reason: reason, Person: s.reachesPerson}
}

// AwaitDrill waits until an incident sink has delivered a drill, or has failed at two more attempts.
func (s *Sink) AwaitDrill(ctx context.Context, drill *alert.Record) Delivery {
	poll := time.NewTicker(10 * time.Millisecond)
	defer poll.Stop()
	failuresBefore := s.Status().Failures
	for {
		if delivery := s.Delivery(drill); delivery.State == Delivered || delivery.State == Failed || !s.TakesIncidents() {
			return delivery
		}
		if status := s.Status(); !status.Up && status.Failures >= failuresBefore+2 {
			return s.outcome(Failed, status.Reason)
		}
		select {
		case <-poll.C:
		case <-ctx.Done():
			return s.outcome(Failed, cmp.Or(s.Status().Reason, fmt.Sprintf("no answer in time, with %d events waiting", s.Status().Pending)))
		}
	}
}

// SendDrill sends messages ahead of a message sink's traffic, whatever it selects, and waits for the first attempt.
func (s *Sink) SendDrill(ctx context.Context, messages []alert.Message) Delivery {
	if s.TakesIncidents() {
		return s.outcome(NotSent, "")
	}
	outcome := make(chan error, 1)
	s.messages.Drill(messages, func(err error) {
		if audience, ok := s.destination.(Audience); ok && err == nil {
			if connected, _ := audience.Listeners(); connected == 0 {
				err = errors.New("no console is connected")
			}
		}
		select {
		case outcome <- err:
		default:
		}
	})
	select {
	case err := <-outcome:
		if err != nil {
			return s.outcome(Failed, err.Error())
		}
		return s.outcome(Delivered, onlyHandedOn)
	case <-ctx.Done():
		return s.outcome(Failed, cmp.Or(s.Status().Reason, "no answer in time"))
	}
}
