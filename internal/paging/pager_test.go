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

// CalmSea is a watch with no incidents, and a store that never fails.
type CalmSea map[string][]byte

func (CalmSea) Get(string) (alert.Record, bool)     { return alert.Record{}, false }
func (CalmSea) OpenIDs() []string                   { return nil }
func (CalmSea) Refresh(*alert.Incident)             {}
func (CalmSea) Sync(context.Context) error          { return nil }
func (CalmSea) MemosUnder(string) map[string][]byte { return nil }
func (s CalmSea) Memo(name string) []byte           { return s[name] }
func (s CalmSea) SetMemo(name string, value []byte) { s[name] = value }

// stub is a calm sea whose store only counts, and a service that cannot take pages about one incident.
type stub struct {
	CalmSea
	poison string
	sent   []string
	// written counts the bytes that were stored.
	written int
}

func (s *stub) SetMemo(_ string, value []byte) { s.written += len(value) }
func (*stub) Close() error                     { return nil }
func (*stub) Traits() Traits                   { return Traits{Burst: 100, Every: time.Second} }

func (s *stub) Send(_ context.Context, page *Page) (Receipt, error) {
	if page.Thread == s.poison {
		return Receipt{}, errors.New("not this one")
	}
	s.sent = append(s.sent, page.Thread)
	return Receipt{}, nil
}

func joinStub(t testing.TB, s *stub) *Pager {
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

// amongOpen gives a pager whose people have been told of many unanswered incidents, and a function that pages one more.
func amongOpen(t testing.TB, s *stub, count int) (pageAnother func()) {
	p := joinStub(t, s)
	now := time.Now()
	p.chain.Now = func() time.Time { return now }
	s.poison = "none"
	for i := range count {
		p.chain.Observe(opened(fmt.Sprint(i), alert.Distress))
	}
	p.chain.SendDue(t.Context())
	return func() {
		count++
		now = now.Add(time.Second)
		p.gauges = [groupCount]gauge{} // the flood is over
		p.chain.Observe(opened(fmt.Sprint(count), alert.Distress))
		p.chain.SendDue(t.Context())
		p.chain.forget(fmt.Sprint(count))
		now = now.Add(-time.Second)
		p.limiter = newLimiter(p.traits)
	}
}

func TestAPageStoresNoMoreAmongManyIncidents(t *testing.T) {
	s := new(stub)
	pageAnother := amongOpen(t, s, 2000)
	s.written, s.sent = 0, nil
	pageAnother()
	if len(s.sent) != 1 || s.written == 0 || s.written > 1000 {
		t.Errorf("%d pages stored %d bytes", len(s.sent), s.written)
	}
}

func BenchmarkAPageAmongOpenIncidents(b *testing.B) {
	for _, count := range []int{10, 10_000} {
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			pageAnother := amongOpen(b, new(stub), count)
			for b.Loop() {
				pageAnother()
			}
		})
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
