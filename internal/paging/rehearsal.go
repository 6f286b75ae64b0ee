package paging

import (
	"context"
	"time"
)

// A rehearsal uses the real pagers with no service and no runner. Its caller keeps the time, and says when to look.

// Rehearse adds a sink whose pages go to show, and not to its service.
func (c *Chain) Rehearse(route Route, show func(*Page)) *Pager {
	route.Service = standIn{traits: route.Service.Traits(), show: show}
	return c.Join(route)
}

// SendDue sends every page that is due now, and gives the time at which the next is, or zero.
func (c *Chain) SendDue(ctx context.Context) (next time.Time) {
	for hasSent := true; hasSent; {
		hasSent, next = false, time.Time{}
		for _, p := range c.pagers {
			if t := p.next(ctx); t != nil {
				page := t.compose()
				receipt, err := p.Service.Send(ctx, page)
				p.recordOutcome(t, page, receipt, err)
				hasSent = true
			} else {
				next = sooner(next, p.wakesAt)
			}
		}
	}
	return next
}

// Paged lists the incidents that want an answer, and whose alarm has reached every sink whose turn has come.
func (c *Chain) Paged() (ids []string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	hasCome := func(at time.Time) bool { return !at.After(c.now()) }
	for id, in := range c.incidents {
		isPaged := in.wantsAnswer()
		for _, p := range c.pagers {
			reason, _ := p.owes(in, hasCome)
			isPaged = isPaged && reason == ""
		}
		if isPaged {
			ids = append(ids, id)
		}
	}
	return ids
}

// standIn has a service's rate and its way of answering, and reaches nothing.
type standIn struct {
	traits Traits
	show   func(*Page)
}

func (s standIn) Traits() Traits {
	traits := Traits{Burst: s.traits.Burst, Every: s.traits.Every, PerDay: s.traits.PerDay}
	if s.traits.Listen != nil {
		traits.Listen = func(ctx context.Context, _ Inbox) error {
			<-ctx.Done()
			return nil
		}
	}
	return traits
}

func (s standIn) Send(_ context.Context, page *Page) (Receipt, error) {
	s.show(page)
	return Receipt{}, nil
}

func (standIn) Close() error { return nil }
