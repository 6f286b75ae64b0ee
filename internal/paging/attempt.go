package paging

import (
	"context"
	"time"

	"github.com/shorewatch/shorewatch/internal/delivery"
)

// Attempt is one try at one request. Call Run, and then Finish with how it went.
type Attempt struct {
	pager   *Pager
	task    *task
	receipt Receipt
	// loudness is zero unless a page was tried.
	loudness Loudness
}

// Run makes the request.
func (a *Attempt) Run(ctx context.Context) (err error) {
	if a.task.compose == nil {
		return a.task.request(ctx)
	}
	page := a.task.compose()
	a.loudness = page.Loudness
	a.receipt, err = a.pager.Service.Send(ctx, page)
	return err
}

// Page reports whether the request is a page, and if so since when it has been due.
func (a *Attempt) Page() (due time.Time, isPage bool) { return a.task.due, a.task.compose != nil }

// Finish records the outcome.
func (a *Attempt) Finish(err error) {
	p, now := a.pager, a.pager.chain.now()
	p.chain.mu.Lock()
	defer p.chain.mu.Unlock()
	p.recordProof(a.loudness, err)
	if err != nil {
		if p.sendErr == nil {
			p.failingSince = now
		}
		p.sendErr = err
		p.failedInARow++
		p.failures[a.task.key] = failure{err: err, at: now, retry: now.Add(delivery.WaitOf(err).Request)}
		p.markUnreached(p.plan(now).sounding)
		if delivery.WaitOf(err).Request > 0 {
			p.wake() // only this page is held, and another may go
		}
		return
	}
	p.sendErr, p.probeErr, p.failedInARow = nil, nil, 0
	delete(p.failures, a.task.key)
	p.waiting--
	if a.task.compose != nil {
		p.spend(a.receipt, now)
		p.partlyErr = a.receipt.Partly
	}
	a.task.done(a.receipt, now)
	p.save()
	p.wake()
}
