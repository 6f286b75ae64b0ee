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

// TakesIncidents reports whether this is an incident sink.
func (s *Sink) TakesIncidents() bool { return s.events != nil || s.pages != nil }

// Delivery tells how an incident stands with an incident sink.
func (s *Sink) Delivery(record *alert.Record) Delivery {
	if s.pages != nil {
		return s.pages.delivery(&record.Incident)
	}
	f := s.events
	closedBeforeSinkExisted := record.Incident.State == alert.Closed && record.Step.Time.Before(f.stored.Since)
	switch {
	case !f.options.Wants(record), closedBeforeSinkExisted:
		return Delivery{Sink: s.Key(), State: NotSent}
	case f.waitsFor(record.Incident.ID):
		return Delivery{Sink: s.Key(), State: Pending, Reason: s.Status().Reason}
	}
	return Delivery{Sink: s.Key(), State: Delivered, Reason: onlyHandedOn}
}

// AwaitDrill waits until an incident sink has delivered a drill, or has failed at two more attempts.
func (s *Sink) AwaitDrill(ctx context.Context, drill *alert.Record) Delivery {
	poll := time.NewTicker(10 * time.Millisecond)
	defer poll.Stop()
	failuresBefore := s.failures.Load()
	for {
		if delivery := s.Delivery(drill); delivery.State == Delivered || delivery.State == Failed {
			return delivery
		}
		if status := s.Status(); !status.Up && status.Failures >= failuresBefore+2 {
			return s.failed(status.Reason)
		}
		select {
		case <-poll.C:
		case <-ctx.Done():
			return s.drillTimedOut(fmt.Sprintf("no answer in time, with %d events waiting", s.Status().Pending))
		}
	}
}

// SendDrill sends messages ahead of a message sink's traffic, whatever it selects, and waits for the first attempt.
func (s *Sink) SendDrill(ctx context.Context, messages []alert.Message) Delivery {
	f := s.messages
	var record []byte
	for i := range messages {
		record = f.destination.Encode(record, &messages[i])
	}
	outcome := make(chan error, 1)
	receipt := func(err error) {
		if audience, ok := s.destination.(Audience); ok && err == nil {
			if connected, _ := audience.Listeners(); connected == 0 {
				err = errors.New("no console is connected")
			}
		}
		select {
		case outcome <- err:
		default:
		}
	}
	f.mu.Lock()
	dropped := f.pushSignal(record, receipt)
	f.mu.Unlock()
	s.dropped.Add(uint64(dropped))
	select {
	case err := <-outcome:
		if err != nil {
			return s.failed(err.Error())
		}
		return Delivery{Sink: s.Key(), State: Delivered, Reason: onlyHandedOn}
	case <-ctx.Done():
		return s.drillTimedOut("no answer in time")
	}
}

// drillTimedOut gives the sink's own fault as the reason, if it has one.
func (s *Sink) drillTimedOut(otherwise string) Delivery {
	return s.failed(cmp.Or(s.Status().Reason, otherwise))
}

func (s *Sink) failed(reason string) Delivery {
	return Delivery{Sink: s.Key(), State: Failed, Reason: reason, Person: s.ReachesPerson()}
}
