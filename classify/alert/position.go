package alert

import (
	"math"
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/classify"
)

const (
	// A casualty can have reached whatever is within positionError miles, plus the way made at topSpeed knots.
	positionError = 10
	topSpeed      = 40
	// samePlace is a mile, and takes in a step of one minute of latitude, which is a shade more.
	samePlace = 1.001
	// For this long an exact fix is better than a newer long-range one, which is rounded to a tenth of a minute.
	exactFixLifetime = 10 * time.Minute
)

func canReach(from, to Point, within time.Duration) bool {
	return from.Range(to) <= positionError+topSpeed*within.Abs().Hours()
}

// hasBeenNear reports whether the incident has had this place before.
func (r *Record) hasBeenNear(place Point) bool {
	isNear := func(earlier Point) bool { return canReach(earlier, place, 0) }
	return slices.ContainsFunc(r.Memory.Places, isNear) ||
		slices.ContainsFunc(r.Track, func(earlier Position) bool { return isNear(earlier.Point) })
}

// outdatePosition marks an old position as stale, and lets any newer one replace it.
func (r *Record) outdatePosition(h *hearing) {
	held := r.Incident.Position
	if held == nil || h.stamp.Sub(held.Time) <= staleFix {
		return
	}
	stale := *held
	stale.Stale = true
	r.Incident.Position, r.Memory.PlaceOutdated = &stale, true
}

// learnPositionFrom takes the position of any signal.
func (r *Record) learnPositionFrom(h *hearing, v verdict) (facts []string) {
	if h.overboard != nil {
		return r.learnSystemsPosition(h, v)
	}
	return r.learnPosition(h)
}

// learnPosition keeps the best position known, and names it if that is news and not mere drift.
func (r *Record) learnPosition(h *hearing) (facts []string) {
	in := &r.Incident
	if !in.lostSomeoneOverboard() && r.Memory.OverboardBy != "" {
		// The ship itself is now the casualty. The timeline keeps the person's place.
		facts = []string{"the person went in at " + in.Position.String()}
		r.Memory.OverboardBy = ""
	}
	if !in.lostSomeoneOverboard() {
		in.ShipPosition = nil
	}
	switch {
	case h.fix == nil:
		return facts
	case in.lostSomeoneOverboard() && in.Position != nil:
		return r.learnOverboardPosition(h)
	case in.Position == nil || r.prefersFix(h):
		return append(facts, r.moveTo(h)...)
	}
	return facts
}

// lostSomeoneOverboard reports whether the radio that calls is on a ship, and the casualty is in the water.
func (in *Incident) lostSomeoneOverboard() bool {
	id := in.Identity
	return in.Nature == manOverboard && id != nil && !id.Class.IsBeacon() && id.Class != classify.Handheld
}

// learnOverboardPosition holds the place where the person went in. The ship sails on, and its radio repeats
// the alert from wherever it then is.
func (r *Record) learnOverboardPosition(h *hearing) (facts []string) {
	in, m := &r.Incident, &r.Memory
	if h.nature == manOverboard && h.Level != Cancel && r.prefersOverboardFix(h) {
		return r.moveTo(h)
	}
	if h.fix.Source != FromCasualty || h.fix.Point == in.Position.Point {
		return nil
	}
	isWholeMinuteRepeat := h.call != "" && !h.fix.fine && m.FinePlace && sameMinute(in.Position.Point, h.fix.Point)
	if isWholeMinuteRepeat {
		return nil
	}
	held := in.ShipPosition
	if held == nil || !r.isOlderFix(h, held) && !h.isCoarserThan(held) {
		in.ShipPosition = new(h.fix.Position)
	}
	if held == nil {
		return []string{"ship's position"}
	}
	return nil
}

func (r *Record) prefersOverboardFix(h *hearing) bool {
	m := &r.Memory
	switch m.OverboardBy {
	case "":
		return h.sound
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
		return !older
	case m.FinePlace && h.isCoarserThan(held):
		return false
	case next.Source == FromCasualty && held.Source == FromRelay:
		return m.UntimedFix || !older && !next.lost
	case next.Source == FromRelay && held.Source == FromCasualty:
		return !next.untimed && !older && !next.Time.Equal(held.Time)
	}
	// A fix that gave no time was dated by its call, which says little against one that gives a time.
	return !older || m.UntimedFix && !next.untimed && !next.Stale
}

// isOlderFix reports whether the report's position was taken before one that the incident holds.
func (r *Record) isOlderFix(h *hearing, held *Position) bool {
	switch {
	case h.fix.minute != noFixMinute && h.lag() < longestBacklog:
		return h.now.before(fixTime(h.fix.minute, h.sent.latest), held.Time) // by the casualty's clock
	case h.fix.minute != noFixMinute:
		return h.now.before(h.fix.Time, held.Time)
	case !h.sent.slowSince.IsZero() && !r.hasLiveRival(h):
		return false // a slow clock must not freeze the position
	}
	return h.now.before(h.sent.earliest, held.Time)
}

// hasLiveRival reports whether positions still come in through a receiver that is not behind.
func (r *Record) hasLiveRival(h *hearing) bool {
	sincePlaced := h.now.clock - r.Memory.PlacedAt
	return sincePlaced < min(lateAfter, h.now.wall.Sub(h.sent.slowSince))
}

func (h *hearing) isCoarserThan(held *Position) bool {
	return h.fix.longRange && h.fix.Time.Sub(held.Time).Abs() < exactFixLifetime
}

// moveTo makes the report's position the incident's.
func (r *Record) moveTo(h *hearing) (facts []string) {
	in, m := &r.Incident, &r.Memory
	held, next := in.Position, h.fix
	position := next.Position
	fine := next.fine
	fixedAt := h.fixedAt()
	fromDSC := h.call != ""
	switch {
	case held == nil:
		facts = []string{"position"}
	case held.Source == FromBadChecksum && h.sound:
		facts = []string{"confirmed position"}
		r.Track, m.Places = nil, nil // the casualty may never have been there
	case m.PlaceOutdated && !next.Stale:
		facts = []string{"new position"}
	case next.lost:
		position.Time = held.Time // it is at least that recent, and no more is known
	case fromDSC && !next.fine && m.FinePlace && sameMinute(held.Point, next.Point):
		position.Point, fine = held.Point, true
	case next.fine && !m.FinePlace, next.fine && fromDSC && next.Point != held.Point:
		facts = []string{"finer position"}
	case next.Source == FromCasualty && held.Source != FromCasualty:
		facts = []string{"own position"}
	}
	in.Position = &position
	m.FinePlace, m.UntimedFix = fine, next.untimed
	m.PlaceOutdated = m.PlaceOutdated && next.Stale
	m.FixAt, m.PlacedAt = fixedAt, h.sentAt()
	if in.lostSomeoneOverboard() && h.nature == manOverboard {
		m.OverboardBy = next.Source
	}
	r.extendTrack(position)
	return facts
}

// sameMinute reports whether coarse is fine with the decimals of its minutes cut off.
func sameMinute(fine, coarse Point) bool {
	const rounding = 5e-5 // minutes: degrees have only six decimals
	minutes := func(degrees float64) float64 { return math.Trunc(degrees*60 + math.Copysign(rounding, degrees)) }
	return minutes(fine.Lat) == minutes(coarse.Lat) && minutes(fine.Lon) == minutes(coarse.Lon)
}
