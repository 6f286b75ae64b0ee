package alert

import (
	"cmp"
	"slices"
	"time"
)

// This file keeps an incident from following its casualty to a false place, where jamming or spoofing has put the
// vessels around it too. The surroundings find such places.

const (
	// falsePlaceMiles takes in the circles that spoofed positions run in.
	falsePlaceMiles = 3
	// A casualty's GPS may take slowRecovery longer than the vessels' to come right.
	slowRecovery = 2 * time.Minute
	// A position that is older than this when a false place is found there dates from before the jamming.
	foundWithin = 10 * time.Minute
	// For this long after a false fix, a jump is put down to the jamming and not to another casualty.
	jammingMemory = time.Hour
)

const atFalsePlace = "GPS seems jammed, and several vessels are falsely shown here"

// IsAtFalsePlace reports whether jamming has left the incident with only a false position, to which no course should be given.
func (in *Incident) IsAtFalsePlace() bool { return in.PositionDoubt == atFalsePlace }

// jamming is what an incident remembers of its casualty's false fixes.
type jamming struct {
	// HoldsFalsePlace is set while the incident's own position is false, for want of any other.
	HoldsFalsePlace bool `json:"holds_false_place,omitempty"`
	// Latest is the newest false fix, until a good one comes.
	Latest *Position `json:"latest,omitempty"`
	// Confirmed is when the surroundings last said that a fix was false, and Place is that fix.
	Confirmed time.Time `json:"confirmed,omitzero"`
	Place     Point     `json:"place,omitzero"`
}

// isFalseFix reports whether a report's position is false.
func (r *Record) isFalseFix(h *hearing) bool {
	held, next, d := r.Incident.Position, h.fix, &r.Memory.Doubts
	jam := &d.Jamming
	switch {
	case next.AtFalsePlace:
		return true
	case held == nil:
		return false
	case h.isRadioCall() && d.isSetAside(next.Point):
		return d.Call.WasFalse
	case jam.HoldsFalsePlace:
		// The casualty is really there if it stays after the vessels have come back. That they are no longer heard shows nothing.
		hasEnded := next.JammingEnded.After(jam.Confirmed.Add(-time.Minute)) && h.now.Wall.Sub(next.JammingEnded) > slowRecovery
		isFresh := !next.isSecondHand() && !h.isRadioCall()
		isReallyThere := hasEnded && isFresh
		return jam.Place.Range(next.Point) <= falsePlaceMiles && !isReallyThere
	case jam.Latest != nil && !jam.Confirmed.IsZero() && jam.Latest.Range(next.Point) <= falsePlaceMiles:
		return held.Range(next.Point) > falsePlaceMiles // it has not come back yet
	}
	// A beacon reports more often than most vessels, so it may jump before there are three of them.
	return h.call == "" && !h.isOrdinary() && next.VesselJumpedThere && !r.isInReach(h)
}

// isExplainedByJamming reports whether jamming accounts for a jump between the incident's position and the report's.
// A closed incident gets no such benefit, so that its mute cannot swallow another beacon with the same number.
func (r *Record) isExplainedByJamming(h *hearing) bool {
	jam := &r.Memory.Doubts.Jamming
	wasFalseLately := !jam.Confirmed.IsZero() && h.now.Wall.Sub(jam.Confirmed).Abs() <= jammingMemory
	wasBelievedThere := wasFalseLately && jam.Latest == nil && jam.Place.Range(r.Incident.Position.Point) <= falsePlaceMiles
	mayBeCorrection := jam.HoldsFalsePlace || wasBelievedThere
	return r.Incident.State != Closed && (mayBeCorrection || r.isFalseFix(h))
}

// takeFalseFix keeps the incident at its last good place. If it has none, it keeps its first false one.
func (live *tracked) takeFalseFix(h *hearing) {
	d, held := &live.Memory.Doubts, live.Incident.Position
	switch {
	case held == nil || (held.Source == FromBadChecksum && h.sound):
		live.moveTo(h)
		live.holdFalsePlace()
		d.AISOnly = !h.isRadioCall()
	case !h.sound, d.Jamming.HoldsFalsePlace:
	case h.isRadioCall():
		d.Call = &setAsideCall{Position: h.fix.Position, WasFalse: true}
	default:
		d.Jamming.Latest = new(h.fix.Position)
	}
	if h.fix.AtFalsePlace {
		d.Jamming.Confirmed, d.Jamming.Place = h.now.Wall, h.fix.Point
		d.forgetRivalsNear(h.fix.Point) // it may have jumped before the place was known to be false
	}
}

// holdFalsePlace marks the incident's position as false, and withdraws what was worked out from it.
func (live *tracked) holdFalsePlace() {
	in, m := &live.Incident, &live.Memory
	m.Doubts.Jamming.HoldsFalsePlace, m.Doubts.Jamming.Latest = true, nil
	m.Fixes, live.CameFromTrack, live.search = nil, nil, search{}
	in.CameFrom, in.MovingWith, in.Drift, in.Estimate = nil, nil, nil, nil
}

// leaveFalsePlace takes the first good fix.
func (live *tracked) leaveFalsePlace(h *hearing) {
	m, held := &live.Memory, *live.Incident.Position
	d := &m.Doubts
	jam := d.Jamming
	wasCalled := !d.AISOnly && live.Incident.hasOwnTraffic()
	if wasCalled && h.isOrdinary() && held.Range(h.fix.Point) > falsePlaceMiles {
		d.Call = &setAsideCall{Position: held, WasFalse: true}
	}
	live.leadWith(h)
	d.Jamming = jamming{Confirmed: jam.Confirmed, Place: jam.Place}
	m.Activated, m.Places = time.Time{}, nil // where it started is not known
}

// reviewFalsePlaces doubts the incidents that were placed at a false place just before it was found.
func (t *Tracker) reviewFalsePlaces() {
	if t.checks == nil || t.checks.FalsePlacesFound() == t.falsePlacesSeen {
		return
	}
	t.falsePlacesSeen = t.checks.FalsePlacesFound()
	for _, live := range slices.Clone(t.timers) {
		in, m := &live.Incident, &live.Memory
		isRecent := in.Position != nil && t.now.Clock-m.PlacedAt <= foundWithin
		if !isRecent || in.State == Closed || in.Drill || m.Doubts.Jamming.HoldsFalsePlace || !t.checks.IsFalsePlace(in.Position.Point) {
			continue
		}
		falseFix := *in.Position
		if first := t.incidentBeforeJump(live); first != nil {
			first.Incident.Signals += in.Signals
			first.Memory.Doubts.Jamming.Latest = &falseFix
			t.confirmFalsePlace(first, falseFix.Point)
			reason := "the same beacon as " + first.Incident.ID + ", moved by GPS jamming"
			live.holdFalsePlace()
			live.showDoubt()
			live.news = nil
			t.close(live, Closing{Action: Action{Time: t.now.Wall, Reason: reason}, Expired: true, SameAs: first.Incident.ID}, 0)
			continue
		}
		if !live.undoJump() {
			live.holdFalsePlace()
		}
		t.confirmFalsePlace(live, falseFix.Point)
	}
}

func (t *Tracker) confirmFalsePlace(live *tracked, place Point) {
	jam := &live.Memory.Doubts.Jamming
	jam.Confirmed, jam.Place = t.now.Wall, place
	live.showDoubt()
	t.locate(live, false)
	t.emit(live, EventUpdated, Moment{What: cmp.Or(live.takeNews(), whatRepeat)})
}

// incidentBeforeJump is for a beacon that jumped before any vessel did, and so was taken for a second one with the same
// number. It gives the incident that the beacon had until then, or nil if anything shows that there are two.
func (t *Tracker) incidentBeforeJump(second *tracked) *tracked {
	in := &second.Incident
	openedThere := len(second.Track) > 0 && second.Track[0].Range(in.Position.Point) <= falsePlaceMiles
	if !in.isFromBeacon() || !openedThere || t.now.Wall.Sub(in.Opened) > foundWithin {
		return nil
	}
	for _, first := range t.byCasualty[Casualty(in.ID)] {
		was := &first.Incident
		hasGoodPlace := was.Position != nil && !first.Memory.Doubts.Jamming.HoldsFalsePlace && !t.checks.IsFalsePlace(was.Position.Point)
		gap := in.Opened.Sub(was.LastHeard)
		stoppedAsItBegan := gap >= 0 && gap <= foundWithin
		saysTheSame := was.Level >= in.Level && (in.HexID == "" || in.HexID == was.HexID) &&
			(len(in.DeviceIDs) == 0 || slices.Equal(in.DeviceIDs, was.DeviceIDs))
		if was.State == Active && hasGoodPlace && stoppedAsItBegan && saysTheSame {
			return first
		}
	}
	return nil
}

// undoJump goes back to the last good fix, if the casualty was followed to a false place that was within its reach.
func (live *tracked) undoJump() (undone bool) {
	in, m := &live.Incident, &live.Memory
	falseFix := in.Position
	isFalse := func(p Position) bool { return p.Range(falseFix.Point) <= falsePlaceMiles }
	goodFixes := without(m.Fixes, isFalse)
	if len(goodFixes) == 0 {
		return false
	}
	good := goodFixes[len(goodFixes)-1]
	good.Source = FromCasualty
	in.Position, in.Drift, in.MovingWith = &good, driftOf(goodFixes), nil
	m.Fixes, m.FixAt = goodFixes, m.FixAt-falseFix.Time.Sub(good.Time)
	live.Track = without(live.Track, isFalse)
	m.Doubts.Jamming.Latest = falseFix
	if followed := m.Doubts.Followed; followed != nil {
		m.Doubts.Followed = &aisTrack{Latest: good, Fixes: followed.Fixes}
	}
	return true
}
