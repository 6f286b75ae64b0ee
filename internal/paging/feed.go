package paging

import (
	"context"
	"errors"
	"time"

	"github.com/shorewatch/shorewatch/internal/delivery"
)

// A pager that nothing wakes looks for work all the same, once in idleTicks.
const idleTicks = 4

// Feed is a pager as a [delivery.Feed]. It is also its own [delivery.Destination].
type Feed struct {
	*Pager
	runner *delivery.Runner
}

// NewFeed gives a pager the timeouts, retries and counts that every sink has.
func NewFeed(runner *delivery.Runner, pager *Pager) *Feed {
	runner.IdleFor = idleTicks * pager.chain.TickEvery
	return &Feed{Pager: pager, runner: runner}
}

func (f *Feed) Ready() (more, urgent <-chan struct{}) { return nil, f.woken }

// Deliver gives the pager's fault even when it has tried nothing, so that the sink stays down for as long as that lasts.
func (f *Feed) Deliver(ctx context.Context) (idle bool, err error) {
	t := f.next(ctx)
	if t == nil {
		return true, f.Fault()
	}
	page := new(Page)
	var receipt Receipt
	isPage := t.compose != nil
	err = f.runner.Attempt(ctx, func(ctx context.Context) (err error) {
		if !isPage {
			return t.request(ctx)
		}
		page = t.compose()
		receipt, err = f.Service.Send(ctx, page)
		return err
	})
	if err != nil && ctx.Err() != nil {
		return false, err // being stopped is no fault of the service
	}
	f.recordOutcome(t, page, receipt, err)
	if isPage && err == nil {
		f.runner.CountSent(1, t.due)
	}
	return false, f.Fault()
}

// recordOutcome ends an attempt. page is empty unless a page was tried.
func (p *Pager) recordOutcome(t *task, page *Page, receipt Receipt, err error) {
	now := p.chain.now()
	p.chain.mu.Lock()
	defer p.chain.mu.Unlock()
	isPage := t.compose != nil
	p.recordProof(page.Loudness, err)
	if isPage || delivery.WaitOf(err).Login {
		p.recordLogin(sending, err)
	}
	if err != nil {
		if p.sendErr == nil {
			p.failingSince = now
		}
		p.sendErr = err
		p.failedInARow++
		if receipt.Quota != nil {
			p.reported = *receipt.Quota
		}
		p.failures[t.key] = failure{err: err, at: now, retry: now.Add(delivery.WaitOf(err).Request)}
		p.markUnreached(p.plan(now).sounding)
		if delivery.WaitOf(err).Request > 0 {
			p.wake() // only this page is held, and another may go
		}
		return
	}
	// Only a page shows that pages arrive. Any other request takes back no more than its own failure.
	if isPage || errors.Is(p.sendErr, p.failures[t.key].err) {
		p.sendErr = nil
	}
	p.failedInARow = 0
	delete(p.failures, t.key)
	p.waiting--
	if isPage {
		p.spend(receipt, now)
		p.probeErr, p.partlyErr = nil, receipt.Partly
		p.recordRemainder(page.Thread, receipt, now)
	}
	t.done(receipt, now)
	p.save()
	p.wake()
}

// Check has nothing to do: the pager tests its link by itself.
func (f *Feed) Check(context.Context) (time.Duration, error) { return time.Hour, nil }
