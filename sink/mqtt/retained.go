package mqtt

import (
	"context"
	"encoding/json"
	"errors"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/sink"
)

const (
	incidentsTopic  = "incidents/"
	retainedAtATime = 100
	// sweepTime is how long the sink listens for what the broker retains.
	sweepTime = 2 * time.Second
	// maxToCheck bounds the retained incidents that wait to be compared with ours.
	maxToCheck = 50_000
	// If the retained incidents cannot be read, up to maxClearedUnread that closed within clearUnreadFor are cleared again.
	maxClearedUnread = 1000
	clearUnreadFor   = 24 * time.Hour
)

// sweep finds the closed incidents that the broker still retains. A broker that
// crashes goes back to its last save, and so forgets that they were cleared.
// There is one sweep for each connection.
type sweep struct {
	prefix string
	// began is when the sink subscribed, or zero.
	began time.Time
	done  bool

	// canRead is set once anything has arrived. Brokers accept a subscription even from a client that may only write.
	canRead atomic.Bool

	mu      sync.Mutex
	toCheck map[string]bool // incident ids
}

func newSweep(prefix string) *sweep { return &sweep{prefix: prefix, toCheck: map[string]bool{}} }

func (s *sweep) received(m message) {
	if id, isIncident := strings.CutPrefix(m.topic, s.prefix); isIncident && m.retain {
		s.add(id)
	}
	s.canRead.Store(true)
}

func (s *sweep) add(ids ...string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, id := range ids {
		if len(s.toCheck) < maxToCheck {
			s.toCheck[id] = true
		}
	}
}

func (s *sweep) take(count int) (ids []string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for id := range s.toCheck {
		if len(ids) == count {
			break
		}
		ids = append(ids, id)
		delete(s.toCheck, id)
	}
	return ids
}

// advanceSweep subscribes, and after sweepTime unsubscribes, so that the sink's own publications do not come back over a poor link.
func (p *Publisher) advanceSweep(ctx context.Context) error {
	s := p.sweep
	// The status is always retained, so it shows whether the sink may read.
	filters := []string{s.prefix + "+", p.status("").topic}
	switch {
	case s.done:
	case p.cannotSubscribe:
		s.done = true
		s.add(p.latelyClosed()...)
	case s.began.IsZero():
		s.began = time.Now()
		err := p.link.subscribe(ctx, filters...)
		// Some brokers hang up on a subscription that is not permitted.
		p.cannotSubscribe = err != nil
		return p.explain(ctx, err)
	case time.Since(s.began) >= sweepTime:
		s.done = true
		err := p.link.unsubscribe(ctx, filters...)
		if !s.canRead.Load() {
			s.add(p.latelyClosed()...)
		}
		return p.explain(ctx, err)
	}
	return nil
}

func (p *Publisher) latelyClosed() (ids []string) {
	if p.history == nil {
		return nil
	}
	for _, incident := range p.history.Closed(maxClearedUnread) {
		if time.Since(incident.Closed.Time) < clearUnreadFor {
			ids = append(ids, incident.ID)
		}
	}
	return ids
}

// retained gives the message that retains an open incident, or clears a closed one.
func (p *Publisher) retained(incident *alert.Incident) (m message, err error) {
	m = message{topic: p.topic(incidentsTopic + incident.ID), retain: true}
	if incident.State != alert.Closed {
		m.payload, err = json.Marshal(incident)
	}
	return m, err
}

// syncRetained brings some of what the broker retains up to date, and reports whether more may be left.
func (p *Publisher) syncRetained(ctx context.Context) (more bool, err error) {
	incidents := p.State.Next(retainedAtATime)
	found := p.sweep.take(retainedAtATime)
	for _, id := range found {
		// An id that is unknown here may be an open incident of another host with the same station name.
		record, known := p.State.Incidents.Get(id)
		if known && record.Incident.State == alert.Closed && p.State.Options.Wants(&record) {
			incidents = append(incidents, record.Incident)
		}
	}
	messages := make([]message, len(incidents))
	for i := range incidents {
		messages[i], err = p.retained(&incidents[i])
		if err != nil {
			return false, err
		}
	}
	err = p.publish(ctx, messages...)
	if errors.Is(err, sink.ErrRefused) {
		p.retainAgain(found...)
	}
	return !p.State.Done() || len(found) == retainedAtATime, err
}

// retainAgain has the next check publish every open incident again, and clear those of ids that are closed.
func (p *Publisher) retainAgain(ids ...string) {
	p.State.Begin()
	p.sweep.add(ids...)
}
