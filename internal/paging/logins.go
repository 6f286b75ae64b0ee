package paging

import (
	"context"
	"slices"
	"time"

	"golang.org/x/time/rate"

	"github.com/shorewatch/shorewatch/internal/delivery"
)

// This file has the one rule for refused credentials. Services block an address that keeps failing to log in,
// and the station's other sinks with it. So those parts of a sink that were refused share one try in each loginRest.
// A part that has not been refused goes on: a token may be allowed to send, and not to listen.

const (
	loginRest = 5 * time.Minute
	// pagesFirst is how much later a listener or a probe may take the try, so that a page which waits gets it.
	pagesFirst = time.Second
	// Each new alarm gets a try at once. In a flood, only the first alarmTries do.
	alarmTries = 10
)

// part is one of the ways in which a sink uses its service.
type part int

const (
	sending part = iota
	listening
	probing
	partCount
)

// logins is guarded by the chain's lock.
type logins struct {
	refused [partCount]bool
	nextTry time.Time
	// broughtForward closes when nextTry becomes earlier.
	broughtForward chan struct{}
	forAlarms      *rate.Limiter
}

func newLogins() logins {
	return logins{broughtForward: make(chan struct{}), forAlarms: rate.NewLimiter(rate.Every(loginRest), alarmTries)}
}

// allowTry lets the next try go now.
func (p *Pager) allowTry() {
	p.logins.nextTry = p.chain.now()
	close(p.logins.broughtForward)
	p.logins.broughtForward = make(chan struct{})
	p.wake()
}

// recordLogin takes the outcome of a request. If a part is no longer refused, the others may not be either.
func (p *Pager) recordLogin(of part, err error) {
	wasRefused := p.logins.refused[of]
	p.logins.refused[of] = delivery.WaitOf(err).Login
	if p.logins.refused[of] {
		p.logins.nextTry = p.chain.now().Add(loginRest)
	} else if wasRefused {
		p.allowTry()
	}
}

// mayLogIn reports whether a page may be tried now.
func (p *Pager) mayLogIn(pl *plan) bool {
	isUntried := func(page owed) bool { return page.reason == ForAlarm && p.memory.Told[page.ID].Unreached != page.Alarm }
	isResting := slices.Contains(p.logins.refused[:], true) && p.logins.nextTry.After(pl.now)
	if isResting && slices.ContainsFunc(pl.sounding, isUntried) && p.logins.forAlarms.AllowN(pl.now, 1) {
		p.allowTry()
		return true
	}
	return !p.logins.refused[sending] || pl.isDue(p.logins.nextTry)
}

// takeTry keeps the other parts from trying too, while a part that was refused waits for its answer.
func (p *Pager) takeTry(by part) {
	if p.logins.refused[by] {
		p.logins.nextTry = p.chain.now().Add(loginRest)
	}
}

// awaitTry waits until a listener or a probe may ask its service, and reports whether the context is still alive.
func (p *Pager) awaitTry(ctx context.Context, by part) (alive bool) {
	for ctx.Err() == nil {
		p.chain.mu.Lock()
		left, broughtForward := p.logins.nextTry.Add(pagesFirst).Sub(p.chain.now()), p.logins.broughtForward
		mayTry := !p.logins.refused[by] || left <= 0
		if mayTry {
			p.takeTry(by)
		}
		p.chain.mu.Unlock()
		if mayTry {
			return true
		}
		select {
		case <-time.After(left):
		case <-broughtForward:
		case <-ctx.Done():
		}
	}
	return false
}

// RetryLogins gives each sink whose credentials were refused one try at once. A reload may mean that they have been mended.
func (c *Chain) RetryLogins() {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, p := range c.pagers {
		if !slices.Contains(p.logins.refused[:], true) {
			continue
		}
		for key, failed := range p.failures {
			failed.retry = time.Time{}
			p.failures[key] = failed
		}
		p.allowTry()
	}
}
