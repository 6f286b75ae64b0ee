package alert

import (
	"slices"
	"strings"
	"time"
)

// Hints come from laying a beacon's fixes over the tracks of other vessels. No rule reads them, so they cannot
// raise an alarm, lower a level or close anything.

const (
	reviewEvery = 30 * time.Second
	// For this long after the first fix, a slow reporter's next position can still change who passed.
	searchFor = 6 * time.Minute
	// For this long the vessels are reviewed even if the beacon is not heard.
	reviewFor = time.Hour
	// With more incidents than this, a review would take time that signals need.
	maxReviewed = 2000
	// A first fix that took longer than this says too little about where the beacon started.
	longestWaitForFix = 30 * time.Minute
	maxOriginTrack    = 60
)

// trackFinder is what [Surroundings] may offer besides: the recent tracks of vessels.
type trackFinder interface {
	// CameFrom gives the vessels that a beacon may have left, the likeliest first.
	CameFrom(in *Incident, firstFix Position, firstHeard time.Time) []Origin
	// FollowUp gives an origin with the vessel's present name and progress.
	FollowUp(origin Origin) Origin
	// TrackOf gives an origin's track after a time.
	TrackOf(origin Origin, after time.Time) []Position
	// MovingWith gives the vessel that has kept pace with the latest of these fixes.
	MovingWith(fixes []Position) *Companion
}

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
	wasOff := before.Level <= Test || before.State == Cancelled && in.State != Cancelled
	hasJumped := in.Alarm > before.Alarm && before.Position != nil && in.Position != nil &&
		!canReach(before.Position.Point, in.Position.Point, in.Position.Time.Sub(before.Position.Time))
	if wasOff || hasJumped {
		r.Memory.Activated, r.Memory.Fixes = h.stamp, nil
		in.Drift, in.MovingWith = nil, nil
	}
}

// learnMotion takes the casualty's own fix into its drift and its hints, and names a hint that is news.
func (t *Tracker) learnMotion(live *tracked, h *hearing) (facts []string) {
	in, m := &live.Incident, &live.Memory
	if !live.hasOwnExactFix(h) {
		if in.Drift != nil && !live.driftStillHolds() {
			in.Drift = nil
		}
		return nil
	}
	if !m.keepFix(*in.Position) {
		return nil
	}
	in.Drift, in.Estimate = fitDrift(m.Fixes), nil
	finder, hasTracks := t.config.Surroundings.(trackFinder)
	if !hasTracks || !in.isFromBeacon() {
		return nil
	}
	if !m.Activated.IsZero() {
		facts = t.beginSearch(live, finder)
	}
	return append(facts, live.learnCompanion(finder)...)
}

// driftStillHolds reports whether the drift was measured shortly before the present position, and on the same casualty.
func (r *Record) driftStillHolds() bool {
	in, fixes := &r.Incident, r.Memory.Fixes
	return len(fixes) > 0 && !in.lostSomeoneOverboard() && in.Position.Time.Sub(fixes[len(fixes)-1].Time) <= driftWindow
}

func (r *Record) learnCompanion(finder trackFinder) (facts []string) {
	in, m := &r.Incident, &r.Memory
	before := in.MovingWith
	in.MovingWith = finder.MovingWith(m.Fixes)
	if in.MovingWith == nil {
		if before != nil {
			// The fixes until now were the vessel's way, which is no drift.
			in.Drift, m.Fixes = nil, m.Fixes[len(m.Fixes)-1:]
			facts = []string{"no longer moving with " + nameAndNumber(before.Name, before.MMSI)}
		}
		return facts
	}
	in.Drift = nil
	if before == nil || before.MMSI != in.MovingWith.MMSI {
		facts = []string{"moving with " + nameAndNumber(in.MovingWith.Name, in.MovingWith.MMSI)}
	}
	return facts
}

func (t *Tracker) beginSearch(live *tracked, finder trackFinder) (facts []string) {
	in, activated := &live.Incident, live.Memory.Activated
	live.Memory.Activated = time.Time{}
	in.CameFrom = nil
	live.CameFromTrack = nil
	live.search = search{}
	if in.Position.Time.Sub(activated) > longestWaitForFix {
		return nil
	}
	live.search = search{firstFix: *in.Position, firstHeard: activated, beganAt: t.now.clock, reviewAt: t.now.clock + reviewEvery}
	return live.setOrigins(finder.CameFrom(in, *in.Position, activated), finder)
}

// review looks at the tracks again, and sends an event if the likeliest vessel is another, or has done something new.
func (t *Tracker) review(live *tracked) {
	in, s := &live.Incident, &live.search
	age := t.now.clock - s.beganAt
	s.reviewAt = 0
	if age < searchFor || age < reviewFor && len(in.CameFrom) > 0 {
		s.reviewAt = t.now.clock + reviewEvery
	}
	var facts []string
	finder, hasTracks := t.config.Surroundings.(trackFinder)
	if hasTracks && len(t.timers) <= maxReviewed {
		origins := in.CameFrom
		if age <= searchFor && live.likeliestIsStillTracked(finder) {
			origins = finder.CameFrom(in, s.firstFix, s.firstHeard)
		}
		facts = live.setOrigins(origins, finder)
	}
	if len(facts) > 0 {
		t.emit(live, EventUpdated, Moment{What: strings.Join(facts, ", ")})
		return
	}
	t.schedule(live)
}

// likeliestIsStillTracked reports whether a new search would see what the last saw. Heavy traffic shortens the tracks.
func (r *Record) likeliestIsStillTracked(finder trackFinder) bool {
	if len(r.Incident.CameFrom) == 0 {
		return true
	}
	likeliest := r.Incident.CameFrom[0]
	track := finder.TrackOf(likeliest, time.Time{})
	return len(track) > 0 && track[0].Time.Sub(likeliest.Time) <= time.Minute
}

// followOrigins keeps the vessels' progress current for as long as the beacon is heard.
func (t *Tracker) followOrigins(live *tracked) (facts []string) {
	finder, hasTracks := t.config.Surroundings.(trackFinder)
	if !hasTracks || len(live.Incident.CameFrom) == 0 || live.search.reviewAt != 0 {
		return nil
	}
	return live.setOrigins(live.Incident.CameFrom, finder)
}

// setOrigins brings the origins up to date and makes them the incident's. It names what is new about the likeliest.
func (r *Record) setOrigins(origins []Origin, finder trackFinder) (facts []string) {
	before := r.Incident.CameFrom
	origins = slices.Clone(origins)
	for i := range origins {
		origins[i] = finder.FollowUp(origins[i])
	}
	r.Incident.CameFrom = origins
	if len(origins) == 0 {
		r.CameFromTrack = nil
		if len(before) > 0 {
			facts = []string{"later reports show that " + nameAndNumber(before[0].Name, before[0].MMSI) + " did not pass"}
		}
		return facts
	}
	likeliest := origins[0]
	name := nameAndNumber(likeliest.Name, likeliest.MMSI)
	switch {
	case len(before) == 0 || before[0].MMSI != likeliest.MMSI:
		r.CameFromTrack = nil
		facts = []string{"may have come from " + name}
	case before[0].Since != likeliest.Since:
		facts = []string{name + " " + likeliest.Since.words()}
	}
	r.extendOriginTrack(likeliest, finder)
	return facts
}

func (r *Record) extendOriginTrack(likeliest Origin, finder trackFinder) {
	var last time.Time
	if n := len(r.CameFromTrack); n > 0 {
		last = r.CameFromTrack[n-1].Time
	}
	for _, position := range finder.TrackOf(likeliest, last) {
		r.CameFromTrack = extendedTrack(r.CameFromTrack, position, maxOriginTrack)
	}
}
