package paging

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/internal/base/downtime"
	"github.com/shorewatch/shorewatch/internal/base/plaintext"
)

const (
	// A fault is over once it has been gone for faultOverAfter.
	faultOverAfter = 10 * time.Second
	// A fault that came back is told without a sound, unless it then stays for relapseSoundsAfter.
	relapseSoundsAfter = 30 * time.Minute
	faultRepeat        = 24 * time.Hour
	// faultPause is the least time between two pages of new faults.
	faultPause = time.Minute
	// faultsListed is more than ever fit on a page.
	faultsListed = 20
)

// faultNote is a kind of page about faults.
type faultNote int

const (
	faultStands faultNote = iota
	faultIsBack
	faultIsOver
	faultNoteCount
)

// owes gives the next page about a fault, and when it falls due. The time is zero if none is owed.
func (f *fault) owes(now time.Time) (faultNote, time.Time) {
	switch {
	case f.Told && !f.goneSince.IsZero():
		due := f.goneSince.Add(faultOverAfter)
		if f.Flaps {
			due = later(due, f.Eased.Add(sameFaultFor)) // it has seemed over before
		}
		return faultIsOver, due
	case !f.isWorthAPage():
		return faultStands, time.Time{}
	case f.Sounded.IsZero():
		return faultStands, now
	case !f.Told:
		return faultIsBack, now
	}
	daily, relapse := f.Sounded.Add(faultRepeat), f.unbrokenSince.Add(relapseSoundsAfter)
	if f.Muffled && !f.unbrokenSince.IsZero() && relapse.Before(daily) {
		return faultStands, relapse
	}
	return faultStands, daily
}

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}

// recordTold notes that a page about the fault has gone.
func (f *fault) recordTold(note faultNote, now time.Time) {
	f.Told, f.Muffled = note != faultIsOver, note == faultIsBack
	switch note {
	case faultStands:
		f.Sounded = now
	case faultIsBack:
		f.Flaps = true
	default:
		f.Downtime = downtime.Tally{}
	}
}

// planFaults plans one page for all the faults that are owed the same kind.
func (p *Pager) planFaults(pl *plan) {
	if !p.pagesFaults() {
		return
	}
	var due [faultNoteCount][]*fault
	for _, key := range slices.Sorted(maps.Keys(p.memory.Faults)) {
		f := p.memory.Faults[key]
		if note, at := f.owes(pl.now); !at.IsZero() && pl.isDue(at) {
			due[note] = append(due[note], f)
		}
	}
	for note, faults := range due {
		if len(faults) > 0 {
			pl.add(p.faultTask(faultNote(note), faults, pl.now))
		}
	}
	p.planRecovery(pl)
}

func (p *Pager) faultTask(note faultNote, faults []*fault, now time.Time) *task {
	copies := make([]fault, len(faults)) // a page is composed without the lock
	for i, f := range faults {
		copies[i] = *f
	}
	t := &task{key: fmt.Sprint("faults ", note), priority: quietNote, due: now}
	if note == faultStands {
		t.priority, t.due = faultNews, later(now, p.faultClock.lastPage.Add(faultPause))
	}
	t.compose = func() *Page { return p.faultPage(note, copies) }
	t.done = func(_ Receipt, now time.Time) {
		for _, f := range faults {
			f.recordTold(note, now)
		}
		if note == faultStands {
			p.faultClock.lastPage = now
		}
	}
	return t
}

var faultWords = [faultNoteCount]struct {
	reason        Reason
	loudness      Loudness
	heading, line string
}{
	faultStands: {ForFault, Warning, "FAULT", "FAULT at %s since %s: %s"},
	faultIsBack: {ForFault, Quiet, "FAULT again", "FAULT at %s again. It has come and gone since %s: %s"},
	faultIsOver: {ForFaultOver, Quiet, "Fault over", "The fault at %s that began %s is over. It was: %s"},
}

func (p *Pager) faultPage(note faultNote, faults []fault) *Page {
	words := faultWords[note]
	page := &Page{Reason: words.reason, Loudness: words.loudness, Console: p.consoleLink("")}
	for _, f := range faults[:min(len(faults), faultsListed)] {
		page.Lines = append(page.Lines, fmt.Sprintf(words.line, p.chain.Station, plaintext.Clock(f.Since), f.Text))
	}
	if len(faults) > 1 {
		page.Lines[0] += fmt.Sprintf(" (1 of %d)", len(faults))
	}
	return p.finish(page, words.heading)
}
