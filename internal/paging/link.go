package paging

import (
	"context"
	"fmt"
	"time"

	"github.com/cenkalti/backoff/v5"

	"github.com/shorewatch/shorewatch/internal/base/sleep"
	"github.com/shorewatch/shorewatch/internal/delivery"
)

const (
	probeEvery   = 15 * time.Minute
	probeTimeout = 30 * time.Second
	// A listener that has lasted steadyAfter starts again from the shortest pause.
	steadyAfter = time.Minute
)

// startBackground listens and probes beside the sending, so that neither can delay a page.
func (p *Pager) startBackground() {
	ctx, stop := context.WithCancel(context.Background())
	p.stop = stop
	if p.traits.Listen != nil {
		p.background.Go(func() { p.keepListening(ctx) })
	}
	if p.traits.Probe != nil {
		p.background.Go(func() { p.keepProbing(ctx) })
	}
}

func (p *Pager) keepListening(ctx context.Context) {
	retry := &backoff.ExponentialBackOff{InitialInterval: time.Second, Multiplier: 2, MaxInterval: 10 * time.Second}
	for p.awaitTry(ctx, listening) {
		began := time.Now()
		err := p.traits.Listen(ctx, inbox{Pager: p})
		if err != nil && ctx.Err() == nil {
			p.recordLink(listening, &p.listenErr, fmt.Errorf("answers cannot be heard: %w", err))
		}
		if time.Since(began) > steadyAfter {
			retry.Reset()
		}
		pauseAfter(ctx, err, retry)
	}
}

func (p *Pager) keepProbing(ctx context.Context) {
	retry := &backoff.ExponentialBackOff{InitialInterval: 5 * time.Second, Multiplier: 2, MaxInterval: time.Minute}
	for p.awaitTry(ctx, probing) {
		limited, cancel := context.WithTimeout(ctx, probeTimeout)
		err := p.traits.Probe(limited)
		cancel()
		if ctx.Err() != nil {
			return
		}
		p.recordLink(probing, &p.probeErr, err)
		if err != nil {
			pauseAfter(ctx, err, retry)
			continue
		}
		retry.Reset()
		sleep.For(ctx, probeEvery)
	}
}

// pauseAfter leaves the wait after refused credentials to [Pager.awaitTry], which can cut it short.
func pauseAfter(ctx context.Context, err error, retry backoff.BackOff) {
	if asked := delivery.WaitOf(err); !asked.Login {
		sleep.For(ctx, max(retry.NextBackOff(), asked.Request))
	}
}

// recordLink sets p.listenErr or p.probeErr.
func (p *Pager) recordLink(of part, which *error, err error) {
	p.chain.mu.Lock()
	defer p.chain.mu.Unlock()
	p.recordLogin(of, err)
	changed := (*which == nil) != (err == nil)
	*which = err
	if changed {
		p.wake()
	}
}
