package paging

import (
	"fmt"
	"time"
)

// This file says how a sink that has failed shows that it works again.

// unproved is the loudest page that has failed, on a service with [Traits.DiffersByLoudness].
// It is kept in the store, since a restart mends no siren.
type unproved struct {
	Loudness Loudness `json:"loudness"`
	Reason   string   `json:"reason"`
}

func (u unproved) fault() error {
	if u.Loudness == 0 {
		return nil
	}
	return fmt.Errorf("a %s page failed (%s), and none as loud has worked since: mend it, then run a drill", u.Loudness, u.Reason)
}

// recordProof takes the outcome of a page.
func (p *Pager) recordProof(loud Loudness, err error) {
	before := p.memory.Unproved
	if !p.traits.DiffersByLoudness || loud <= Quiet || loud < before.Loudness {
		return
	}
	p.memory.Unproved = unproved{}
	if err != nil {
		p.memory.Unproved = unproved{Loudness: loud, Reason: err.Error()}
	}
	if p.memory.Unproved.Loudness != before.Loudness {
		p.save()
	}
}

// planRecovery gives a sink whose last page failed a quiet note to prove itself with, if it has nothing else left to send.
// Otherwise it would stay down, or be called up without a test. Where a quiet note would prove nothing, only a drill will do.
func (p *Pager) planRecovery(pl *plan) {
	if p.sendErr == nil || len(pl.tasks) > 0 || p.memory.Unproved.fault() != nil {
		return
	}
	outage := []fault{{Text: fmt.Sprintf("sink %s could not send", p.Name), Since: p.failingSince}}
	pl.add(&task{
		key:      "recovery",
		priority: quietNote,
		due:      p.failingSince.Add(FaultAfter),
		compose:  func() *Page { return p.faultPage(faultIsOver, outage) },
		done:     func(Receipt, time.Time) {},
	})
}
