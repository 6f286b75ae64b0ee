package alert

import (
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert/internal/drift"
	"github.com/shorewatch/shorewatch/internal/base/geo"
)

// Hints come from laying a beacon's fixes over the tracks of other vessels. No rule reads them, so they cannot
// raise an alarm, lower a level or close anything.

const (
	reviewEvery = 30 * time.Second
	// For this long after the first fix, a slow reporter's next position can still change who passed.
	searchFor = 6 * time.Minute
	// For this long the vessels are reviewed even if the beacon is not heard.
	reviewFor = time.Hour
	// Reviews take turns, this far apart, so that however many incidents there are, a signal waits for few.
	reviewSpacing = 200 * time.Millisecond
	// A first fix that took longer than this says too little about where the beacon started.
	longestWaitForFix = 30 * time.Minute
	maxOriginTrack    = 60

	// A beacon repeats one fix through its burst, so fixes closer in time than this add nothing to its drift.
	fixSpacing = 45 * time.Second
	// Older fixes were in another tide.
	driftWindow = 12 * time.Minute
	// A position this fresh needs no estimate. After the longest, the tide has turned and a straight line misleads.
	shortestEstimate, longestEstimate = 5 * time.Minute, 6 * time.Hour
)

// search is a look for the vessels that a beacon came from. It is not saved, as a restart loses their tracks too.
type search struct {
	firstFix   Position
	firstHeard time.Time
	// beganAt and reviewAt are readings of the tracker's clock. reviewAt is zero when no review is due.
	beganAt, reviewAt time.Duration
}

func (in *Incident) isFromBeacon() bool {
	return in.Identity != nil && in.Identity.Class.IsBeacon() && in.Level > Test && !in.Drill
}

// noteActivation starts the picture afresh when a beacon has been set off, or turns up somewhere else.
func (r *Record) noteActivation(before *Incident, h *hearing) {
	in := &r.Incident
	if !in.isFromBeacon() {
		return
	}
	wasOff := before.Level <= Test || (before.State == Cancelled && in.State != Cancelled)
	hasJumped := in.Alarm > before.Alarm && before.Position != nil && in.Position != nil &&
		!geo.CanReach(before.Position.Point, in.Position.Point, in.Position.Time.Sub(before.Position.Time))
	if wasOff || hasJumped {
		r.Memory.Activated, r.Memory.Fixes = h.Stamp, nil
		in.Drift, in.MovingWith = nil, nil
	}
}

// learnMotion takes the casualty's own fix into its drift and its hints.
func (t *Tracker) learnMotion(live *tracked, h *hearing) {
	in, m := &live.Incident, &live.Memory
	if !live.hasOwnExactFix(h) {
		if in.Drift != nil && !live.driftStillHolds() {
			in.Drift = nil
		}
		return
	}
	if !m.keepFix(*in.Position) {
		return
	}
	in.Drift, in.Estimate = driftOf(m.Fixes), nil
	if t.traffic == nil || !in.isFromBeacon() {
		return
	}
	if !m.Activated.IsZero() {
		t.beginSearch(live)
	}
	t.learnCompanion(live)
}

// hasOwnExactFix reports whether the incident's position is this report's, and is fit to measure motion by.
func (r *Record) hasOwnExactFix(h *hearing) bool {
	in, fix := &r.Incident, h.fix
	if fix == nil || in.Position == nil || in.lostSomeoneOverboard() || r.Memory.Doubts.Jamming.HoldsFalsePlace {
		return false
	}
	wasTaken := in.Position.Point == fix.Point && in.Position.Time.Equal(fix.Time)
	return wasTaken && fix.Source == FromCasualty && fix.fine && !fix.Stale && !fix.Time.IsZero()
}

// keepFix adds a fix to the recent ones, unless it follows the last too closely.
func (m *memory) keepFix(fix Position) (kept bool) {
	if len(m.Fixes) > 0 && fix.Time.Sub(m.Fixes[len(m.Fixes)-1].Time).Abs() < fixSpacing {
		return false
	}
	isOutOfDate := func(old Position) bool {
		age := fix.Time.Sub(old.Time)
		return age > driftWindow || age < fixSpacing // the latter if the clock has been set back
	}
	m.Fixes = append(without(m.Fixes, isOutOfDate), Position{Point: fix.Point, Time: fix.Time})
	return true
}

func driftFixes(positions []Position) []drift.Fix {
	fixes := make([]drift.Fix, len(positions))
	for i, p := range positions {
		fixes[i] = drift.Fix{Point: p.Point, Time: p.Time}
	}
	return fixes
}

func driftOf(positions []Position) *Drift {
	if knots, course, found := drift.Fit(driftFixes(positions)); found {
		return &Drift{Speed: knots, Course: course}
	}
	return nil
}

// EstimateAt projects a silent casualty's drift to a time. It gives nil if there is no ground for an estimate.
func (in *Incident) EstimateAt(now time.Time) *Estimate {
	if in.State != Silent || in.Drift == nil || in.Position == nil {
		return nil
	}
	age := now.Sub(in.Position.Time)
	if age < shortestEstimate || age > longestEstimate {
		return nil
	}
	run, radius := drift.Project(in.Drift.Speed, age.Hours())
	place := in.Position.Step(float64(in.Drift.Course), run)
	return &Estimate{Point: place.Rounded(), RadiusNM: radius, Time: now.UTC().Truncate(time.Second)}
}

// driftStillHolds reports whether the drift was measured shortly before the present position, and on the same casualty.
func (r *Record) driftStillHolds() bool {
	in, fixes := &r.Incident, r.Memory.Fixes
	return len(fixes) > 0 && !in.lostSomeoneOverboard() && in.Position.Time.Sub(fixes[len(fixes)-1].Time) <= driftWindow
}

func (t *Tracker) learnCompanion(live *tracked) {
	in, m := &live.Incident, &live.Memory
	before := in.MovingWith
	// A boat that drifts beside a person keeps pace too. One that is known to have the beacon aboard may go at any speed.
	if before != nil || !drift.WaterExplains(driftFixes(m.Fixes)) {
		in.MovingWith = t.traffic.MovingWith(m.Fixes)
	}
	if before != nil || in.MovingWith != nil {
		in.Drift = nil // the fixes show the vessel's way
	}
	switch with := in.MovingWith; {
	case with == nil && before != nil:
		m.Fixes = m.Fixes[len(m.Fixes)-1:]
		live.tell("no longer moving with " + nameAndNumber(before.Name, before.MMSI))
	case with != nil && (before == nil || before.MMSI != with.MMSI):
		live.tell("moving with " + nameAndNumber(with.Name, with.MMSI))
	}
}

func (t *Tracker) beginSearch(live *tracked) {
	in, activated := &live.Incident, live.Memory.Activated
	live.Memory.Activated = time.Time{}
	in.CameFrom, live.CameFromTrack, live.search = nil, nil, search{}
	if in.Position.Time.Sub(activated) <= longestWaitForFix {
		live.search = search{firstFix: *in.Position, firstHeard: activated, beganAt: t.now.Clock, reviewAt: t.bookReview()}
		t.setOrigins(live, t.traffic.CameFrom(in, *in.Position, activated))
	}
}

// bookReview gives the next free turn for a review.
func (t *Tracker) bookReview() time.Duration {
	t.lastReview = max(t.now.Clock+reviewEvery, t.lastReview+reviewSpacing)
	return t.lastReview
}

// review looks at the tracks again, and sends an event if the likeliest vessel is another, or has done something new.
func (t *Tracker) review(live *tracked) {
	in, s := &live.Incident, &live.search
	age := t.now.Clock - s.beganAt
	s.reviewAt = 0
	if age < searchFor || (age < reviewFor && len(in.CameFrom) > 0) {
		s.reviewAt = t.bookReview()
	}
	origins := in.CameFrom
	if age <= searchFor && (len(origins) == 0 || t.isStillTracked(origins[0])) {
		origins = t.traffic.CameFrom(in, s.firstFix, s.firstHeard)
	}
	t.setOrigins(live, origins)
	t.emitNews(live)
	t.schedule(live)
}

// isStillTracked reports whether a new search would still see a vessel pass. Heavy traffic shortens the tracks.
func (t *Tracker) isStillTracked(origin Origin) bool {
	track := t.traffic.TrackOf(origin, time.Time{})
	return len(track) > 0 && track[0].Time.Sub(origin.Time) <= time.Minute
}

// followOrigins keeps the vessels' progress current for as long as the beacon is heard.
func (t *Tracker) followOrigins(live *tracked) {
	if t.traffic != nil && len(live.Incident.CameFrom) > 0 && live.search.reviewAt == 0 {
		t.setOrigins(live, live.Incident.CameFrom)
	}
}

// setOrigins brings the origins up to date and makes them the incident's. It tells what is new about the likeliest.
func (t *Tracker) setOrigins(live *tracked, origins []Origin) {
	before := live.Incident.CameFrom
	origins = slices.Clone(origins)
	for i := range origins {
		origins[i] = t.traffic.FollowUp(origins[i])
	}
	live.Incident.CameFrom = origins
	if len(origins) == 0 {
		live.CameFromTrack = nil
		if len(before) > 0 {
			live.tell("later reports show that " + nameAndNumber(before[0].Name, before[0].MMSI) + " did not pass")
		}
		return
	}
	likeliest := origins[0]
	name := nameAndNumber(likeliest.Name, likeliest.MMSI)
	switch {
	case len(before) == 0 || before[0].MMSI != likeliest.MMSI:
		live.CameFromTrack = nil
		live.tell("may have come from " + name)
	case before[0].Since != likeliest.Since:
		live.tell(name + " " + likeliest.Since.words())
	}
	var last time.Time
	if n := len(live.CameFromTrack); n > 0 {
		last = live.CameFromTrack[n-1].Time
	}
	for _, position := range t.traffic.TrackOf(likeliest, last) {
		live.CameFromTrack = extendedTrack(live.CameFromTrack, position, maxOriginTrack)
	}
}
