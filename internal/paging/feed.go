package paging

import (
	"context"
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
	var loudness Loudness
	var receipt Receipt
	isPage := t.compose != nil
	err = f.runner.Attempt(ctx, func(ctx context.Context) (err error) {
		if !isPage {
			return t.request(ctx)
		}
		page := t.compose()
		loudness = page.Loudness
		receipt, err = f.Service.Send(ctx, page)
		return err
	})
	if err != nil && ctx.Err() != nil {
		return false, err // being stopped is no fault of the service
	}
	f.recordOutcome(t, loudness, receipt, err)
	if isPage && err == nil {
		f.runner.CountSent(1, t.due)
	}
	return false, f.Fault()
}

// recordOutcome ends an attempt. loudness is zero unless a page was tried.
func (p *Pager) recordOutcome(t *task, loudness Loudness, receipt Receipt, err error) {
	now := p.chain.now()
	p.chain.mu.Lock()
	defer p.chain.mu.Unlock()
	p.recordProof(loudness, err)
	if err != nil {
		if p.sendErr == nil {
			p.failingSince = now
		}
		p.sendErr = err
		p.failedInARow++
		p.failures[t.key] = failure{err: err, at: now, retry: now.Add(delivery.WaitOf(err).Request)}
		p.markUnreached(p.plan(now).sounding)
		if delivery.WaitOf(err).Request > 0 {
			p.wake() // only this page is held, and another may go
		}
		return
	}
	p.sendErr, p.probeErr, p.failedInARow = nil, nil, 0
	delete(p.failures, t.key)
	p.waiting--
	if t.compose != nil {
		p.spend(receipt, now)
		p.partlyErr = receipt.Partly
	}
	t.done(receipt, now)
	p.save()
	p.wake()
}

// Check has nothing to do: the pager tests its link by itself.
func (f *Feed) Check(context.Context) (time.Duration, error) { return time.Hour, nil }
