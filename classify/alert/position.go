package alert

import "math"

// place keeps the best position known, and names it if that is news and not mere drift.
func (t *Tracker) place(in *tracked, r *report) (facts []string) {
	next, held, m := r.fix, in.Incident.Position, &in.Memory
	if next == nil || held != nil && !t.improves(in, next) {
		return nil
	}
	position, fine := next.Position, next.fine
	switch {
	case held == nil:
		facts = []string{"position"}
	case next.lost:
		position.Time = held.Time // it is at least that recent, and no more is known
	case !next.fine && m.FinePlace && sameMinute(held.Point, next.Point):
		position.Point, fine = held.Point, true
	case next.fine && !m.FinePlace, next.fine && r.call != "" && next.Point != held.Point:
		facts = []string{"finer position"}
	case next.Source == FromCasualty && held.Source != FromCasualty:
		facts = []string{"own position"}
	}
	m.FinePlace, m.UntimedFix, m.FixAt = fine, next.untimed, t.clock-r.sent.Sub(next.Time)
	in.Incident.Position = &position
	in.extendTrack(position)
	return facts
}

func (t *Tracker) improves(in *tracked, next *fix) bool {
	held := in.Incident.Position
	older := t.before(next.Time, held.Time)
	switch {
	case held.Source == FromBadChecksum:
		return next.Source != FromBadChecksum || !older
	case next.Source == FromBadChecksum:
		return false
	case next.Source == FromCasualty && held.Source == FromRelay:
		return in.Memory.UntimedFix || !older && !next.lost
	case next.Source == FromRelay && held.Source == FromCasualty:
		return !next.untimed && !older && !next.Time.Equal(held.Time)
	}
	// A fix that gave no time was dated by its call, which says little against one that gives a time.
	return !older || in.Memory.UntimedFix && !next.untimed && !next.Stale
}

// sameMinute reports whether coarse is fine with the decimals of its minutes cut off.
func sameMinute(fine, coarse Point) bool {
	minutes := func(degrees float64) float64 { return math.Trunc(degrees*60 + math.Copysign(5e-5, degrees)) }
	return minutes(fine.Lat) == minutes(coarse.Lat) && minutes(fine.Lon) == minutes(coarse.Lon)
}
