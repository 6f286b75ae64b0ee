package paging

import (
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/base/geo"
)

// This file tells a correction, which wakes people, from drift, which earns a quiet note. Distances are nautical miles.

const (
	// A position is corrected if it lies over correctionMiles further away than accuracy and motion explain.
	correctionMiles = 1
	driftMiles      = 0.25
	// A casualty is allowed motionKnots between two fixes, but for no more than longestMotion: further off, people must be woken anyway.
	motionKnots   = 10
	longestMotion = time.Hour

	// Two sources that disagree would wake people at every report. So after promptCorrections, each waits correctionPause.
	promptCorrections = 3
	correctionPause   = 15 * time.Minute
	// After the first hour, notes of drift come laterUpdates times less often.
	laterUpdates = 3
)

// place is what a sink's people know of where a casualty is.
type place struct {
	// Told is the last position that they were given, on a page of any loudness, and At is when.
	Told *alert.Position `json:"told,omitempty"`
	At   time.Time       `json:"at,omitzero"`
	// Latest is the casualty's latest position, which the next is compared with. It is nil while a first position is still owed.
	Latest *alert.Position `json:"latest,omitempty"`
	// Jumped is set if the position has jumped since the last page that sounded.
	Jumped bool `json:"jumped,omitempty"`
	// Corrections counts the pages that have corrected it during this alarm.
	Corrections int `json:"corrections,omitempty"`
	// Doubt and Other are the doubt and the other position on the last page that sounded. Doubts counts the pages that
	// a new one has caused during this alarm, apart from Corrections so that it holds none back.
	Doubt  string          `json:"doubt,omitempty"`
	Other  *alert.Position `json:"other,omitempty"`
	Doubts int             `json:"doubts,omitempty"`
	// ToldDoubt is set if their last page of any loudness had a doubt.
	ToldDoubt bool `json:"told_doubt,omitempty"`
}

// follow takes the casualty's present position. A garbled one corrects nothing.
func (known *place) follow(in *alert.Incident) {
	if known.Latest == nil || in.Position == nil || isGarbled(in.Position) {
		return
	}
	known.Jumped = known.Jumped || areApart(known.Latest, in.Position, motion(known.Latest, in.Position))
	known.Latest = in.Position
}

// isCorrected reports whether they would go to the wrong place. A jump that has been undone is no correction.
func (known *place) isCorrected(in *incident) bool {
	return known.Jumped && areApart(known.Told, in.Position, 0)
}

// hasNewDoubt reports whether there is a reason for doubt, or another place, that they have not been woken for.
func (known *place) hasNewDoubt(in *incident) bool {
	switch {
	case in.PositionDoubt == "":
		return false
	case in.PositionDoubt != known.Doubt:
		return true
	case known.Other == nil || in.OtherPosition == nil:
		return false
	}
	return !geo.CanReach(known.Other.Point, in.OtherPosition.Point, in.OtherPosition.Time.Sub(known.Other.Time))
}

// isDoubtOver reports whether they still doubt a position that is now sure.
func (known *place) isDoubtOver(in *incident) bool { return known.ToldDoubt && in.PositionDoubt == "" }

// newsDue reports whether a correction or a new doubt is owed, and from when. lastSounded is when they were last woken.
func (known *place) newsDue(in *incident, lastSounded time.Time) (due time.Time, isOwed bool) {
	isCorrected, isDoubted := known.isCorrected(in), known.hasNewDoubt(in)
	if (isCorrected && known.Corrections < promptCorrections) || (isDoubted && known.Doubts < promptCorrections) {
		return in.changed, true
	}
	return lastSounded.Add(correctionPause), isCorrected || isDoubted
}

// noteDoubt records what a page said of the doubt. One that has ended is news again if it comes back.
func (known *place) noteDoubt(in *incident, reason Reason, hasSounded bool) {
	if reason == ForPosition && known.hasNewDoubt(in) {
		known.Doubts++
	}
	known.ToldDoubt = in.PositionDoubt != ""
	if hasSounded || !known.ToldDoubt {
		known.Doubt, known.Other = in.PositionDoubt, in.OtherPosition
	}
}

func (known *place) hasDrifted(in *incident) bool {
	return known.Told != nil && in.Position != nil && !isGarbled(in.Position) && known.Told.Range(in.Position.Point) > driftMiles
}

// updateDue gives the time from which they may get the next note of drift.
func (known *place) updateDue(in *incident, every time.Duration) time.Time {
	if known.At.Sub(in.raised) >= time.Hour {
		every *= laterUpdates
	}
	return known.At.Add(every)
}

func isGarbled(at *alert.Position) bool { return at.Source == alert.FromBadChecksum }

// areApart reports whether two positions differ by over a mile more than their accuracy and the way travelled.
func areApart(earlier, later *alert.Position, travelled float64) bool {
	explained := max(earlier.AccuracyNM, later.AccuracyNM) + travelled
	if isGarbled(earlier) {
		explained = 0 // any of its digits may be garbled, its time too
	}
	return earlier.Range(later.Point) > correctionMiles+explained
}

// motion gives how far a casualty can have come between two fixes.
func motion(earlier, later *alert.Position) float64 {
	if earlier.Stale && !later.Stale {
		return 0 // they were never told where it is, so this is as good as a first position
	}
	return motionKnots * min(later.Time.Sub(earlier.Time).Abs(), longestMotion).Hours()
}
