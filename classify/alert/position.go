package alert

import (
	"math"
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert/internal/clocks"
	"github.com/shorewatch/shorewatch/internal/base/geo"
)

const (
	// samePlace is a mile, and takes in a step of one minute of latitude, which is a shade more.
	samePlace = 1.001
	// For this long an exact fix is better than a newer long-range one, which is rounded to a tenth of a minute.
	exactFixLifetime = 10 * time.Minute
)

// This file decides where a casualty is: what is within its reach, which of two positions is the better, and its
// track. Positions that cannot both be true are for doubt.go and jamming.go. Only moveTo gives an incident a new position.

// hasBeenNear reports whether the incident has had this place before.
func (r *Record) hasBeenNear(place Point) bool {
	isNear := func(earlier Point) bool { return geo.CanReach(earlier, place, 0) }
	return slices.ContainsFunc(r.Memory.Places, isNear) ||
		slices.ContainsFunc(r.Track, func(earlier Position) bool { return isNear(earlier.Point) })
}

// isElsewhere is for identities that two casualties can share. It counts the time between the two reports and not
// the age of their fixes, since an old fix would otherwise put a whole coast within reach.
func isElsewhere(record *Record, h *hearing) bool {
	held := record.Incident.Position
	correctsBeacon := held.Source == FromBadChecksum && h.sound && h.subject.Identity.Class.IsBeacon()
	if correctsBeacon || record.isExplainedByJamming(h) || geo.CanReach(held.Point, h.fix.Point, h.sentAt()-record.Memory.PlacedAt) {
		return false
	}
	return h.own || !record.hasBeenNear(h.fix.Point) // relays go on giving the first position
}

func (live *tracked) hasMovedSinceSaved() bool {
	const miles = 0.25
	present, saved := live.Incident.Position, live.savedPlace
	return present != nil && (saved == nil || saved.Range(present.Point) > miles)
}

// outdatePosition marks an old position as stale, and lets any newer one replace it.
func (r *Record) outdatePosition(h *hearing) {
	held := r.Incident.Position
	if held == nil || h.Stamp.Sub(held.Time).Abs() <= staleFix { // one from the future is from before the clock was set back
		return
	}
	stale := *held
	stale.Stale = true
	r.Incident.Position, r.Memory.PlaceOutdated = &stale, true
}

// learnPosition keeps the best position known, and tells of it if it is news and not mere drift.
func (live *tracked) learnPosition(h *hearing) {
	in := &live.Incident
	defer live.reviewDoubts(h, in.Position)
	if h.overboard != nil {
		live.learnSystemsPosition(h)
		return
	}
	if !in.lostSomeoneOverboard() {
		if live.Memory.OverboardBy != "" { // the ship itself is now the casualty, and the timeline keeps the person's place
			live.tell("the person went in at " + in.Position.String())
		}
		in.ShipPosition, live.Memory.OverboardBy = nil, ""
	}
	switch {
	case h.fix == nil, live.settleConflict(h):
	case in.lostSomeoneOverboard() && in.Position != nil:
		live.learnOverboardPosition(h)
	case in.Position == nil || live.prefersFix(h):
		live.moveTo(h)
	}
}

// lostSomeoneOverboard reports whether the radio that calls is on a ship, and the casualty is in the water.
func (in *Incident) lostSomeoneOverboard() bool {
	id := in.Identity
	return in.Nature == manOverboard && id != nil && !id.Class.IsBeacon() && id.Class != classify.Handheld
}

// learnOverboardPosition holds the place where the person went in. The ship sails on, and its radio repeats
// the alert from wherever it then is.
func (live *tracked) learnOverboardPosition(h *hearing) {
	in, m := &live.Incident, &live.Memory
	if h.nature == manOverboard && h.Level != Cancel && live.prefersOverboardFix(h) {
		live.moveTo(h)
		return
	}
	if h.fix.Source != FromCasualty || h.fix.Point == in.Position.Point {
		return
	}
	isWholeMinuteRepeat := h.call != "" && !h.fix.fine && m.FinePlace && sameMinute(in.Position.Point, h.fix.Point)
	if isWholeMinuteRepeat {
		return
	}
	held := in.ShipPosition
	if held == nil || (!live.isOlderFix(h, held) && !h.isCoarserThan(held)) {
		in.ShipPosition = new(h.fix.Position)
	}
	if held == nil {
		live.tell("ship's position")
	}
}

func (r *Record) prefersOverboardFix(h *hearing) bool {
	m := &r.Memory
	switch m.OverboardBy {
	case FromCasualty:
		addsDecimals := h.fix.fine && !m.FinePlace && sameMinute(h.fix.Point, r.Incident.Position.Point)
		return h.sound && addsDecimals
	case FromRelay:
		return h.fix.Source == FromCasualty || r.prefersFix(h)
	default:
		return h.sound
	}
}

// prefersFix reports whether the report's position is better than the one that the incident has.
func (r *Record) prefersFix(h *hearing) bool {
	held := r.Incident.Position
	next := h.fix
	m := &r.Memory
	older := r.isOlderFix(h, held)
	switch {
	case held.Source == FromBadChecksum:
		return next.Source != FromBadChecksum || !older
	case next.Source == FromBadChecksum:
		return false
	case m.PlaceOutdated:
		return !older || h.isOwnCall() // a fix has no date, so a station's clock that is behind makes it seem a day old
	case m.FinePlace && h.isCoarserThan(held):
		return false
	case next.Source == FromCasualty && held.Source == FromRelay:
		return m.UntimedFix || (!older && !next.lost)
	case next.Source == FromRelay && held.Source == FromCasualty:
		return !next.untimed && !older && !next.Time.Equal(held.Time)
	}
	// A fix that gave no time was dated by its call, which says little against one that gives a time.
	return !older || (m.UntimedFix && !next.untimed && !next.Stale)
}

// isOlderFix reports whether the report's position was taken before one that the incident holds.
func (r *Record) isOlderFix(h *hearing, held *Position) bool {
	switch {
	case h.fix.minute != noFixMinute && h.Lag() < clocks.LongestBacklog:
		return h.now.Before(fixTime(h.fix.minute, h.sent.Latest), held.Time) // by the casualty's clock
	case h.fix.minute != noFixMinute:
		return h.now.Before(h.fix.Time, held.Time)
	case !h.sent.SlowSince.IsZero() && !r.hasLiveRival(h):
		return false // a slow clock must not freeze the position
	}
	return h.now.Before(h.sent.Earliest, held.Time)
}

// hasLiveRival reports whether positions still come in through a receiver that is not behind.
func (r *Record) hasLiveRival(h *hearing) bool {
	sincePlaced := h.now.Clock - r.Memory.PlacedAt
	return sincePlaced < min(clocks.LateAfter, h.now.Wall.Sub(h.sent.SlowSince))
}

func (h *hearing) isCoarserThan(held *Position) bool {
	return h.fix.longRange && h.fix.Time.Sub(held.Time).Abs() < exactFixLifetime
}

// moveTo makes the report's position the incident's.
func (live *tracked) moveTo(h *hearing) {
	in, m := &live.Incident, &live.Memory
	held, next := in.Position, h.fix
	position := next.Position
	fine := next.fine
	fromDSC := h.call != ""
	switch {
	case held == nil:
		live.tell("position")
	case held.Source == FromBadChecksum && h.sound:
		live.tell("confirmed position")
		live.Track, m.Places = nil, nil // the casualty may never have been there
	case m.PlaceOutdated && !next.Stale:
		live.tell("new position")
	case next.lost:
		position.Time = held.Time // it is at least that recent, and no more is known
	case fromDSC && !next.fine && m.FinePlace && sameMinute(held.Point, next.Point):
		position.Point, position.AccuracyNM, fine = held.Point, 0, true
	case next.fine && !m.FinePlace, next.fine && fromDSC && next.Point != held.Point:
		live.tell("finer position")
	case next.Source == FromCasualty && held.Source != FromCasualty:
		live.tell("own position")
	}
	in.Position = &position
	m.FinePlace, m.UntimedFix = fine, next.untimed
	m.PlaceOutdated = m.PlaceOutdated && next.Stale
	m.FixAt, m.PlacedAt = h.fixedAt(), h.sentAt()
	if in.lostSomeoneOverboard() && h.nature == manOverboard {
		m.OverboardBy = next.Source
	}
	live.Track = extendedTrack(live.Track, position, maxTrack)
}

// sameMinute reports whether coarse is fine with the decimals of its minutes cut off.
func sameMinute(fine, coarse Point) bool {
	const rounding = 5e-5 // minutes: degrees have only six decimals
	minutes := func(degrees float64) float64 { return math.Trunc(degrees*60 + math.Copysign(rounding, degrees)) }
	return minutes(fine.Lat) == minutes(coarse.Lat) && minutes(fine.Lon) == minutes(coarse.Lon)
}

// learnSystemsPosition is for a MOB sentence, whose position is never the ship's.
func (live *tracked) learnSystemsPosition(h *hearing) {
	if h.ruling == newEmergency && h.Level == Distress {
		live.Memory.PlacedBySystem = false
	}
	if h.fix != nil && h.Level >= Test && !live.settleConflict(h) && live.prefersSystemsFix(h) {
		live.Memory.PlacedBySystem = h.Level == Distress
		live.moveTo(h)
	}
}

// prefersSystemsFix reports whether a MOB sentence's position replaces the incident's. It stays where
// the person went in, unless the person's own emitter says where they have drifted to.
func (r *Record) prefersSystemsFix(h *hearing) bool {
	in, people := &r.Incident, r.Memory.Overboard
	switch {
	case in.Position == nil:
		return true
	case h.Level != Distress || in.Nature != manOverboard:
		return false
	case !r.Memory.PlacedBySystem:
		return true
	}
	isLatestPerson := len(people) > 0 && people[len(people)-1].Emitter == h.overboard.Emitter
	return h.overboard.fromEmitter && isLatestPerson && !r.isOlderFix(h, in.Position)
}

// lastHeardAt gives a ship's position from before its incident as a report.
func lastHeardAt(ship Party, position Position, now clocks.Instant) *hearing {
	position.Stale = position.Stale || now.Wall.Sub(position.Time) > staleFix
	isExact := position.AccuracyNM == 0
	return &hearing{
		report: &report{subject: ship, sound: true, fix: &fix{Position: position, minute: noFixMinute, fine: isExact, longRange: !isExact}},
		now:    now,
		sent:   clocks.Sent{Earliest: position.Time, Latest: position.Time},
	}
}

// extendedTrack adds a point that has moved. A full track loses every other point, and so still spans the whole way.
func extendedTrack(track []Position, p Position, limit int) []Position {
	const leastMove = 0.005 // miles
	if n := len(track); n > 0 && track[n-1].Range(p.Point) < leastMove {
		return track
	}
	if len(track) == limit {
		thinned := make([]Position, 0, limit)
		for i := 0; i < limit; i += 2 {
			thinned = append(thinned, track[i])
		}
		track = thinned
	}
	return append(track, Position{Point: p.Point, Time: p.Time})
}
