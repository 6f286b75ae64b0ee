package paging

import (
	"fmt"
	"maps"
	"slices"
	"time"
)

const (
	// faultAfter is how long a fault lasts before it is paged.
	faultAfter = 2 * time.Minute
	// A fault is over once it has been gone for faultOverAfter, so one that flickers is paged once.
	faultOverAfter = 10 * time.Second
	// faultPause is the least time between two pages of new faults.
	faultPause = time.Minute
	// forgetRemoteAfter is when a station that has never been heard of again is forgotten, without a page.
	forgetRemoteAfter = 30 * 24 * time.Hour
	// faultsListed is more than ever fit on a page.
	faultsListed = 20
)

// Fault is something wrong with the watch itself.
type Fault struct {
	// Key stays the same for as long as the fault lasts, even if its Text changes.
	Key, Text string
	// Sink names the sink that is at fault, if one is. It is not asked to page about itself.
	Sink string
	// Remote marks another station's fault. Having no word of it, as after a restart, does not end it: only Mended does.
	Remote, Mended bool
}

// fault is what a pager knows of one.
type fault struct {
	Text   string    `json:"text"`
	Since  time.Time `json:"since"`
	Told   bool      `json:"told,omitempty"`
	Remote bool      `json:"remote,omitempty"`
	// overAt is zero while the fault is there.
	overAt time.Time
}

func (p *Pager) noteFaults(faults []Fault, now time.Time) {
	if !p.pagesFaults() {
		return
	}
	present, mended := map[string]bool{}, map[string]bool{}
	appeared, changed := false, false
	for _, f := range faults {
		if f.Sink == p.Name {
			continue
		}
		known := p.memory.Faults[f.Key]
		if f.Mended {
			if known != nil {
				mended[f.Key] = true
			}
			continue
		}
		present[f.Key] = true
		if known == nil {
			known = &fault{Since: now, Remote: f.Remote}
			p.memory.Faults[f.Key] = known
			appeared = true
		}
		changed = changed || !known.overAt.IsZero()
		known.Text, known.overAt = f.Text, time.Time{}
	}
	for key, known := range p.memory.Faults {
		isGone := !present[key] && (!known.Remote || mended[key])
		if isGone && known.overAt.IsZero() {
			known.overAt = now.Add(faultOverAfter)
			changed = true
		}
		if known.Remote && known.Told && !present[key] && !isGone && now.Sub(known.Since) > forgetRemoteAfter {
			delete(p.memory.Faults, key)
		}
	}
	if appeared {
		p.save() // a daemon that keeps crashing must still reach its two minutes
	}
	if appeared || changed {
		p.wake()
	}
}

// planFaults plans one page for all new faults, and one for all that are over.
func (p *Pager) planFaults(pl *plan) {
	if !p.pagesFaults() {
		return
	}
	var begun, over []string
	passed := false
	for _, key := range slices.Sorted(maps.Keys(p.memory.Faults)) {
		f := p.memory.Faults[key]
		switch {
		case f.overAt.IsZero():
			if !f.Told && pl.isDue(f.Since.Add(max(faultAfter, p.After))) {
				begun = append(begun, key)
			}
		case !pl.isDue(f.overAt):
			// It may come back.
		case f.Told:
			over = append(over, key)
		default:
			delete(p.memory.Faults, key)
			passed = true
		}
	}
	if passed {
		p.save()
	}
	if len(begun) > 0 && pl.isDue(p.lastFaultPage.Add(faultPause)) {
		pl.add(p.faultTask(ForFault, begun, pl.now))
	}
	if len(over) > 0 {
		pl.add(p.faultTask(ForFaultOver, over, pl.now))
	}
	p.planRecovery(pl)
}

func (p *Pager) faultTask(reason Reason, keys []string, now time.Time) *task {
	faults := make([]fault, len(keys))
	for i, key := range keys {
		faults[i] = *p.memory.Faults[key]
	}
	t := &task{key: string(reason), priority: sounding, due: now, compose: func() *Page { return p.faultPage(reason, faults) }}
	if reason == ForFaultOver {
		t.priority = quietNote
	}
	t.done = func(_ Receipt, now time.Time) {
		for _, key := range keys {
			if reason == ForFaultOver {
				delete(p.memory.Faults, key)
				continue
			}
			p.memory.Faults[key].Told = true
			p.lastFaultPage = now
		}
	}
	return t
}

// planRecovery gives a sink whose last page failed something to prove itself with, if it has nothing else left to send.
// Otherwise it would stay down, or be called up without a test.
func (p *Pager) planRecovery(pl *plan) {
	if p.sendErr == nil || len(pl.tasks) > 0 {
		return
	}
	outage := []fault{{Text: fmt.Sprintf("sink %s could not send", p.Name), Since: p.failingSince}}
	pl.add(&task{
		key:      "recovery",
		priority: quietNote,
		due:      p.failingSince.Add(faultAfter),
		compose:  func() *Page { return p.faultPage(ForFaultOver, outage) },
		done:     func(Receipt, time.Time) {},
	})
}
