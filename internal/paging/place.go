package paging

import (
	"math"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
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
}

// follow takes the casualty's present position. A doubtful one corrects nothing.
func (known *place) follow(in *alert.Incident) {
	if known.Latest == nil || in.Position == nil || isDoubtful(in.Position) {
		return
	}
	known.Jumped = known.Jumped || areApart(known.Latest, in.Position, motion(known.Latest, in.Position))
	known.Latest = in.Position
}

// isCorrected reports whether they would go to the wrong place. A jump that has been undone is no correction.
func (known *place) isCorrected(in *incident) bool {
	return known.Jumped && areApart(known.Told, in.Position, 0)
}

// correctionDue gives the time from which a correction may be paged. lastSounded is when they were last woken.
func (known *place) correctionDue(in *incident, lastSounded time.Time) time.Time {
	if known.Corrections < promptCorrections {
		return in.changed
	}
	return lastSounded.Add(correctionPause)
}

func (known *place) hasDrifted(in *incident) bool {
	return known.Told != nil && in.Position != nil && !isDoubtful(in.Position) && known.Told.Range(in.Position.Point) > driftMiles
}

// updateDue gives the time from which they may get the next note of drift.
func (known *place) updateDue(in *incident, every time.Duration) time.Time {
	if known.At.Sub(in.raised) >= time.Hour {
		every *= laterUpdates
	}
	return known.At.Add(every)
}

func isDoubtful(at *alert.Position) bool { return at.Source == alert.FromBadChecksum }

// areApart reports whether two positions differ by over a mile more than their accuracy and the way travelled.
func areApart(earlier, later *alert.Position, travelled float64) bool {
	explained := max(accuracy(earlier), accuracy(later)) + travelled
	if isDoubtful(earlier) {
		explained = 0 // any of its digits may be garbled, its time too
	}
	return earlier.Range(later.Point) > correctionMiles+explained
}

// accuracy gives how far out a position may be. DSC cuts one down to whole minutes.
func accuracy(at *alert.Position) float64 {
	isWholeMinute := func(degrees float64) bool { return math.Abs(math.Remainder(degrees*60, 1)) < 5e-5 }
	if !isWholeMinute(at.Lat) || !isWholeMinute(at.Lon) {
		return 0
	}
	return math.Hypot(1, math.Cos(at.Lat*math.Pi/180))
}

// motion gives how far a casualty can have come between two fixes.
func motion(earlier, later *alert.Position) float64 {
	if earlier.Stale && !later.Stale {
		return 0 // they were never told where it is, so this is as good as a first position
	}
	return motionKnots * min(later.Time.Sub(earlier.Time).Abs(), longestMotion).Hours()
}
