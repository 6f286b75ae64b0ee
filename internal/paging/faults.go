package paging

import (
	"cmp"
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/internal/base/areas"
	"github.com/shorewatch/shorewatch/internal/base/downtime"
)

// This file follows the faults from tick to tick. faultpages.go says what is paged about them.

const (
	// FaultAfter is the downtime at which a fault is paged.
	FaultAfter = 2 * time.Minute
	// A fault that comes back within sameFaultFor is the same one: it flaps.
	sameFaultFor = time.Hour
	// forgetRemoteAfter is when a station that has never been heard of again is forgotten, without a page.
	forgetRemoteAfter = 30 * 24 * time.Hour
	// downtimeSaves is how often a growing downtime is saved on its way to the limit, at most.
	downtimeSaves = 120
)

// Fault is something wrong with the watch itself.
type Fault struct {
	// Key stays the same for as long as the fault lasts, even if its Text changes.
	Key, Text string
	// Sink names the sink that is at fault, if one is. It is not asked to page about itself.
	Sink string
	// Areas are those that the fault leaves unwatched. With none, it is everybody's.
	Areas []string
	// Intermittent marks a part that works at this instant, but keeps failing.
	Intermittent bool
	// Remote marks another station's fault. Having no word of it, as after a restart, does not end it: only Mended does.
	Remote, Mended bool
}

// fault is what a pager knows of one.
type fault struct {
	Text     string         `json:"text"`
	Since    time.Time      `json:"since"`
	Remote   bool           `json:"remote,omitempty"`
	Downtime downtime.Tally `json:"downtime,omitzero"`
	// Eased is when it last stopped being worth a page. It is zero while it is worth one.
	Eased time.Time `json:"eased,omitzero"`
	// Told is set while the sink's people believe that the fault is there.
	Told bool `json:"told,omitempty"`
	// Sounded is when a page about it last made a sound.
	Sounded time.Time `json:"sounded,omitzero"`
	// Flaps is set once it has come back after it was called over, and Muffled until that has been told with a sound.
	Flaps   bool `json:"flaps,omitempty"`
	Muffled bool `json:"muffled,omitempty"`

	// isPresent is set if the latest tick reported it, and wasSeen if any tick has since the pager joined.
	isPresent, wasSeen bool
	// unbrokenSince is when its present outage began, and goneSince when its last one ended. At least one is zero.
	unbrokenSince, goneSince time.Time
}

func (f *fault) isWorthAPage() bool { return f.isPresent && f.Downtime.IsLong }

// faultClock holds the times that all of a pager's faults share.
type faultClock struct{ firstTick, lastTick, lastSave, lastPage time.Time }

func (p *Pager) faultLimit() time.Duration { return max(FaultAfter, p.After) }

// takesFaultsIn reports whether the sink pages the faults of some areas. Where no sink has any of them, every sink does.
func (p *Pager) takesFaultsIn(names []string) bool {
	hasThem := func(other *Pager) bool { return other.pagesFaults() && areas.Covers(other.Areas, names) }
	return len(names) == 0 || hasThem(p) || !slices.ContainsFunc(p.chain.pagers, hasThem)
}

// noteFaults takes the faults as they now stand.
func (p *Pager) noteFaults(faults []Fault, now time.Time) {
	if !p.pagesFaults() {
		return
	}
	ticks := &p.faultClock
	span := now.Sub(cmp.Or(ticks.lastTick, now))
	ticks.firstTick, ticks.lastTick = cmp.Or(ticks.firstTick, now), now

	reports := make(map[string]Fault, len(faults))
	for _, report := range faults {
		// A fault that they know of is followed to its end, even if a reload has given its station to others.
		isTheirs := p.memory.Faults[report.Key] != nil || p.takesFaultsIn(report.Areas)
		if report.Sink == p.Name || !isTheirs {
			continue
		}
		reports[report.Key] = report
		if p.memory.Faults[report.Key] == nil && !report.Mended {
			p.memory.Faults[report.Key] = &fault{Since: now, Remote: report.Remote}
		}
	}
	hasChanged, isGrowing := false, false
	for key, f := range p.memory.Faults {
		before := *f
		report, isReported := reports[key]
		if isReported && !report.Mended {
			f.noteThere(report, span, p.faultLimit(), now)
		} else {
			// Some faults take a while to show again after a start.
			mayYetShow := f.Told && !f.wasSeen && now.Sub(ticks.firstTick) < FaultAfter
			isKnownGone := report.Mended || (!f.Remote && !mayYetShow)
			f.noteAbsent(isKnownGone, span, now)
		}
		isGrowing = isGrowing || (f.isPresent && !f.Downtime.IsLong)
		if f.isForgotten(now) {
			delete(p.memory.Faults, key)
			hasChanged = true
		}
		hasChanged = hasChanged || f.Eased != before.Eased
		if f.differsForPlanning(&before) {
			p.wake()
		}
	}
	// A daemon that keeps crashing must still reach the limit.
	if hasChanged || (isGrowing && now.Sub(ticks.lastSave) >= p.faultLimit()/downtimeSaves) {
		ticks.lastSave = now
		p.save()
	}
}

func (f *fault) noteThere(report Fault, span, limit time.Duration, now time.Time) {
	if f.isPresent {
		f.Downtime.Down(span, limit)
	}
	f.Text, f.isPresent, f.wasSeen = report.Text, true, true
	f.unbrokenSince, f.goneSince = cmp.Or(f.unbrokenSince, now), time.Time{}
	if report.Intermittent {
		f.unbrokenSince = time.Time{}
	}
	f.Eased = cmp.Or(f.Eased, now)
	if f.isWorthAPage() {
		f.Eased = time.Time{}
	}
}

func (f *fault) noteAbsent(isKnownGone bool, span time.Duration, now time.Time) {
	f.isPresent, f.unbrokenSince = false, time.Time{}
	f.Eased = cmp.Or(f.Eased, now)
	if isKnownGone {
		f.goneSince = cmp.Or(f.goneSince, now)
	}
	if isKnownGone || !f.Told {
		f.Downtime.Up(span)
	}
}

func (f *fault) differsForPlanning(before *fault) bool {
	return f.isWorthAPage() != before.isWorthAPage() || f.goneSince != before.goneSince || f.unbrokenSince != before.unbrokenSince
}

func (f *fault) isForgotten(now time.Time) bool {
	switch {
	case f.isPresent:
		return false
	case f.Told:
		return f.Remote && f.goneSince.IsZero() && now.Sub(f.Eased) > forgetRemoteAfter
	case !f.Sounded.IsZero() && now.Sub(f.Eased) < sameFaultFor:
		return false // it may come back
	}
	return f.Downtime.Total == 0
}
