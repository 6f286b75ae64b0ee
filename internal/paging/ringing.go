package paging

import (
	"context"
	"slices"
	"time"
)

// maxRinging pages are followed. An older one rings on until its service gives up.
const maxRinging = 50

// ringing is a page that its service repeats by itself.
type ringing struct {
	Ref     string `json:"ref"`
	Subject string `json:"subject"`
	Number  int64  `json:"number"`
	// Replaced is set once a newer page rings for the same subject.
	Replaced bool `json:"replaced,omitempty"`
	Silenced bool `json:"silenced,omitempty"`
}

func (r *ringing) subject() subject { return subject{name: r.Subject, number: r.Number} }

// recordRinging keeps the page before too, since somebody may have answered it a moment ago.
func (p *Pager) recordRinging(receipt Receipt, about subject) {
	if receipt.Ref == "" {
		return
	}
	kept := slices.DeleteFunc(p.memory.Ringing, func(r ringing) bool { return r.Subject == about.name && r.Silenced })
	for i := range kept {
		if kept[i].Subject == about.name {
			kept[i].Replaced = true
		}
	}
	kept = kept[max(0, len(kept)+1-maxRinging):]
	kept = append(kept, ringing{Ref: receipt.Ref, Subject: about.name, Number: about.number})
	p.memory.Ringing = kept
}

// planSilencing stops the ringing of each page that has been answered, anywhere, or replaced.
func (p *Pager) planSilencing(pl *plan) {
	silencer, canSilence := p.Service.(Silencer)
	if !canSilence {
		return
	}
	isAnswered := func(r ringing) bool { return len(p.unanswered(r.subject())) == 0 }
	p.memory.Ringing = slices.DeleteFunc(p.memory.Ringing, func(r ringing) bool { return r.Silenced && isAnswered(r) })
	for _, r := range p.memory.Ringing {
		if r.Silenced || !r.Replaced && !isAnswered(r) {
			continue
		}
		pl.add(&task{
			key:      "silence " + r.Ref,
			priority: sounding,
			request:  func(ctx context.Context) error { return silencer.Silence(ctx, r.Ref) },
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
