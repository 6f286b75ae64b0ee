package paging

import (
	"context"
	"slices"
	"strconv"
	"time"
)

// This file follows up a page that the service took for some of its people, and put off for the others.
// The page counts as sent, so that those who got it go on getting repeats and news.

const (
	maxRemainders = 50
	// A remainder waits as long as it has existed, within these bounds, and is given up after keepRemainder.
	shortestRemainderWait, longestRemainderWait = 5 * time.Second, time.Minute
	keepRemainder                               = time.Hour
)

// remainder is a page that some people have still to get.
type remainder struct {
	key string
	// thread is the page's [Page.Thread].
	thread     string
	receipt    Receipt
	since, due time.Time
}

// recordRemainder takes a page's receipt. Every page about an incident tells all that is known, so it replaces the one before.
func (p *Pager) recordRemainder(thread string, receipt Receipt, now time.Time) {
	p.remainders = slices.DeleteFunc(p.remainders, func(r *remainder) bool { return thread != "" && r.thread == thread })
	if receipt.Remainder == nil {
		return
	}
	key := "remainder " + thread + strconv.FormatInt(now.UnixNano(), 10)
	p.remainders = p.remainders[max(0, len(p.remainders)+1-maxRemainders):]
	p.remainders = append(p.remainders, &remainder{key: key, thread: thread, receipt: receipt, since: now, due: now.Add(shortestRemainderWait)})
}

func (p *Pager) planRemainders(pl *plan) {
	p.remainders = slices.DeleteFunc(p.remainders, func(r *remainder) bool {
		return r.receipt.Remainder == nil || pl.now.Sub(r.since) > keepRemainder
	})
	if p.logins.refused[sending] {
		return
	}
	for _, r := range p.remainders {
		var receipt Receipt
		send := r.receipt.Remainder
		pl.add(&task{
			key:      r.key,
			priority: quietNote,
			due:      r.due,
			request: func(ctx context.Context) (err error) {
				receipt, err = send(ctx)
				return err
			},
			done: func(_ Receipt, now time.Time) {
				r.receipt, p.partlyErr = receipt, receipt.Partly
				r.due = now.Add(min(max(now.Sub(r.since), shortestRemainderWait), longestRemainderWait))
			},
		})
	}
}

// putOff says why some people have still to get the latest page about an incident, or is nil.
func (p *Pager) putOff(id string) error {
	for _, r := range p.remainders {
		if r.thread == id && r.receipt.Remainder != nil {
			return r.receipt.Partly
		}
	}
	return nil
}
