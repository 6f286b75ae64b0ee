package paging

import (
	"context"
	"slices"
	"time"
)

// maxRinging is how many pages are followed. A full list drops a silenced page if it can.
// Any other that it drops rings on until its service gives up.
const maxRinging = 50

// ringing is a page that its service repeats by itself.
type ringing struct {
	Ref     string `json:"ref"`
	Subject string `json:"subject"`
	Number  int64  `json:"number"`
	Run     string `json:"run,omitempty"`
	// Replaced is set once newer pages ring for all of its alarms.
	Replaced bool `json:"replaced,omitempty"`
	Silenced bool `json:"silenced,omitempty"`
}

func (r *ringing) subject() subject { return subject{name: r.Subject, number: r.Number, run: r.Run} }

// recordRinging keeps the pages that the new one replaces, since somebody may still answer one of them.
func (p *Pager) recordRinging(receipt Receipt, about subject) {
	if receipt.Ref == "" {
		return
	}
	pages := p.memory.Ringing
	if len(pages) >= maxRinging {
		oldest := max(0, slices.IndexFunc(pages, func(r ringing) bool { return r.Silenced }))
		pages = slices.Delete(pages, oldest, oldest+1)
	}
	pages = append(pages, ringing{Ref: receipt.Ref, Subject: about.name, Number: about.number, Run: about.run})
	p.memory.Ringing = pages

	onNewerPage := map[subject]bool{}
	for i, r := range slices.Backward(pages) {
		if r.Replaced {
			continue
		}
		pages[i].Replaced = true
		for alarm := range p.unanswered(r.subject()) {
			pages[i].Replaced = pages[i].Replaced && onNewerPage[alarm]
			onNewerPage[alarm] = true
		}
	}
}

// planSilencing stops the ringing of each page that has been answered, anywhere, or replaced.
func (p *Pager) planSilencing(pl *plan) {
	if p.traits.Silence == nil {
		return
	}
	p.memory.Ringing = slices.DeleteFunc(p.memory.Ringing, func(r ringing) bool { return r.Silenced && p.isSettled(r.subject()) })
	for _, r := range p.memory.Ringing {
		isNeeded := !r.Replaced && !p.isSettled(r.subject())
		if r.Silenced || isNeeded {
			continue
		}
		pl.add(&task{
			key:      "silence " + r.Ref,
			priority: sounding,
			request:  func(ctx context.Context) error { return p.traits.Silence(ctx, r.Ref) },
			done:     func(Receipt, time.Time) { p.recordSilenced(r.Ref) },
		})
	}
}

func (p *Pager) recordSilenced(ref string) {
	for i := range p.memory.Ringing {
		if p.memory.Ringing[i].Ref == ref {
			p.memory.Ringing[i].Silenced = true
		}
	}
}
