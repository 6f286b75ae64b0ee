package paging

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/delivery"
)

// stub is an empty watch and store, and a service that cannot take pages about one incident.
type stub struct {
	poison string
	sent   []string
}

func (*stub) Get(string) (alert.Record, bool) { return alert.Record{}, false }
func (*stub) OpenIDs() []string               { return nil }
func (*stub) Refresh(*alert.Incident)         {}
func (*stub) Memo(string) []byte              { return nil }
func (*stub) SetMemo(string, []byte)          {}
func (*stub) Sync(context.Context) error      { return nil }
func (*stub) Close() error                    { return nil }
func (*stub) Traits() Traits                  { return Traits{Burst: 100, Every: time.Second} }

func (s *stub) Send(_ context.Context, page *Page) (Receipt, error) {
	if page.Thread == s.poison {
		return Receipt{}, errors.New("not this one")
	}
	s.sent = append(s.sent, page.Thread)
	return Receipt{}, nil
}

func joinStub(t *testing.T, s *stub) *Pager {
	chain := &Chain{Watch: s, Store: s, Logger: slog.New(slog.DiscardHandler), Settle: func(context.Context) {}}
	p := chain.Join(Route{Name: "crew", Service: s, Levels: alert.LevelsOf(alert.Suspect, alert.Distress)})
	t.Cleanup(func() { _ = p.Close() })
	return p
}

func opened(id string, level alert.Level) *alert.Event {
	return &alert.Event{Data: alert.Incident{ID: id, Alarm: 1, Level: level, State: alert.Active}}
}

func TestOnePageThatAlwaysFailsHoldsUpNoOther(t *testing.T) {
	s := &stub{poison: "a"}
	p := joinStub(t, s)
	p.chain.Observe(opened("a", alert.Distress))
	p.chain.Observe(opened("suspect", alert.Suspect))
	p.chain.Observe(opened("b", alert.Distress))
	feed := NewFeed(new(delivery.Runner), p)
	for range 4 {
		_, _ = feed.Deliver(t.Context())
	}
	if fmt.Sprint(s.sent) != "[b suspect]" || p.Fault() == nil {
		t.Errorf("sent %v, with the fault %v", s.sent, p.Fault())
	}
}

func TestAFullTableStillTakesANewDistress(t *testing.T) {
	p := joinStub(t, &stub{})
	for i := range MaxIncidents + 100 {
		p.chain.Observe(opened(fmt.Sprint(i), alert.Distress))
	}
	p.chain.Observe(opened("last", alert.Distress))
	p.chain.mu.Lock()
	defer p.chain.mu.Unlock()
	if len(p.chain.incidents) != MaxIncidents || p.chain.incidents["last"] == nil {
		t.Errorf("%d are followed", len(p.chain.incidents))
	}
}

// A Raspberry Pi has no clock of its own, and may start in the past.
func TestAStoredTimeThatLiesAheadHoldsNothingBack(t *testing.T) {
	if got := new(Chain).monotonic(time.Now().AddDate(50, 0, 0)); got.After(time.Now()) {
		t.Error(got)
	}
}
