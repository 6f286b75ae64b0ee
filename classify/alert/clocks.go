package alert

import (
	"slices"
	"time"
)

// A line's own time, its stamp, comes from a receiver's clock, which may be wrong. An old stamp is either a late
// signal or a slow clock. This file tells them apart where it can, and otherwise gives the range of what is possible.
//
// One case looks just like a backlog: a proven clock that is set back, but not to before its last signal, while the
// casualty is silent. A beacon's second report gives it away. A DSC alert with no fresh fix time, unless it is a new
// emergency, is only noted on the closed incident until it is repeated.

const (
	// A signal that arrives this long after its stamp is late.
	lateAfter = 2 * time.Minute
	// stampStep is the coarsest step of a stamp. Times that are closer cannot be put in order.
	stampStep = time.Second
	// Two good clocks stamp one transmission within this of each other.
	clockAgreement = 5 * time.Second
	// A lag that changes by no more than this is steady.
	lagJitter = 2 * time.Second
	// A stamp this long before an incident opened is taken for a wrong clock.
	longestBacklog = 24 * time.Hour
	// maxSightings is how many signals are remembered to know a copy by. Half are the first, and half the latest.
	maxSightings = 24
)

// instant is the present by both of the tracker's clocks.
type instant struct {
	wall time.Time
	// clock only counts the time that passes, so a step of the wall clock does not move it.
	clock time.Duration
}

// before reports whether at is clearly before mark. Nothing is before a mark in the future: the wall clock has been set back since.
func (now instant) before(at, mark time.Time) bool {
	return mark.Sub(at) >= stampStep && !mark.After(now.wall)
}

// later gives the newer of a mark and a time.
func (now instant) later(mark, at time.Time) time.Time {
	if at.Before(mark) && !mark.After(now.wall) {
		return mark
	}
	return at
}

// receiverID names an input, and a station behind it.
type receiverID struct {
	Input   string `json:"input"`
	Station string `json:"station"`
}

// receiver is what an incident has seen of one receiver's clock. A lag is arrival minus stamp.
type receiver struct {
	Input   string `json:"input"`
	Station string `json:"station"`
	// Lag is the least that it has had.
	Lag time.Duration `json:"lag,omitempty"`
	// OrdinaryOnly is set while it has heard only the ship's ordinary reports, and none of its signals.
	OrdinaryOnly bool      `json:"ordinary_only,omitempty"`
	LastStamp    time.Time `json:"last_stamp,omitzero"`
	// SteadyLag is the lag that it has had since SteadySince, if it is behind.
	SteadyLag   time.Duration `json:"steady_lag,omitempty"`
	SteadySince time.Time     `json:"steady_since,omitzero"`
}

func (known receiver) id() receiverID { return receiverID{Input: known.Input, Station: known.Station} }

// sighting is a signal, and when it was sent.
type sighting struct {
	Digest uint32    `json:"digest"`
	Sent   time.Time `json:"sent"`
}

// timing is when a report was sent. Unless its receiver's clock is proven, that can be as late as its arrival.
type timing struct {
	earliest, latest time.Time
	// isCopy is set when the same signal has been heard with the same time.
	isCopy bool
	// slowSince is set when the receiver's clock has shown itself to be slow.
	slowSince time.Time
}

// timeOf works out when a report was sent, from what an incident has seen of its receiver.
func timeOf(record *Record, r *report) timing {
	opened := record.Incident.Opened
	known, isKnown := record.Memory.receiver(r.receiver)
	switch {
	case isKnown && known.runsSlow(r):
		return timing{earliest: r.stamp, latest: r.arrived, slowSince: known.SteadySince}
	case r.outdatesStamp, opened.Sub(r.stamp) > longestBacklog, isKnown && known.runsSlowInLog(r, opened):
		return timing{earliest: r.stamp, latest: r.arrived, slowSince: r.arrived}
	case isKnown && known.isProven(r):
		return timing{earliest: r.stamp, latest: r.stamp.Add(min(known.Lag, r.lag()))}
	case record.Memory.hasSighted(r):
		return timing{earliest: r.stamp, latest: r.stamp, isCopy: true}
	}
	return timing{earliest: r.stamp, latest: r.arrived}
}

// isProven reports whether the receiver has been punctual in this incident, and its clock has not gone backwards since.
func (known receiver) isProven(r *report) bool {
	return known.Lag <= lateAfter && !r.stamp.Before(known.LastStamp)
}

// runsSlow reports whether the receiver stays behind by the same amount as time passes. A backlog catches up instead.
func (known receiver) runsSlow(r *report) bool {
	firstStamp := known.SteadySince.Add(-known.SteadyLag)
	bothClocksRan := r.arrived.Sub(known.SteadySince) >= stampStep && r.stamp.After(firstStamp)
	return known.isSteady(r) && bothClocksRan
}

// runsSlowInLog is for a saved log, where no time passes while the stamps are behind, so a steady lag never shows.
// A run of stamps from before the incident has to do.
func (known receiver) runsSlowInLog(r *report, opened time.Time) bool {
	noTimePassed := known.SteadySince.Equal(r.arrived)
	return noTimePassed && known.SteadyLag > lateAfter && r.lag() < known.SteadyLag && r.stamp.Before(opened)
}

func (known receiver) isSteady(r *report) bool {
	return !known.SteadySince.IsZero() && (r.lag()-known.SteadyLag).Abs() <= lagJitter
}

// surelyBefore is the test for holding a distress back, so doubt counts as no.
func (h *hearing) surelyBefore(mark time.Time) bool { return h.now.before(h.sent.latest, mark) }

// mayPrecedeLatestCall is the test for letting a cancel through, so doubt counts as yes.
func (h *hearing) mayPrecedeLatestCall(m *memory) bool {
	if h.now.before(h.sent.earliest, m.OwnEarliest) {
		return true
	}
	// One receiver's stamps are in order even if its clock is wrong.
	return h.receiver != m.OwnHeardBy && h.now.before(h.sent.earliest, m.OwnSent)
}

// sentAt gives when the report was sent, on the tracker's clock.
func (h *hearing) sentAt() time.Duration { return h.now.clock - h.now.wall.Sub(h.sent.latest) }

// fixedAt gives when the report's position was taken, on the tracker's clock.
func (h *hearing) fixedAt() time.Duration {
	return h.sentAt() - h.sent.latest.Sub(fixTime(h.fix.minute, h.sent.latest))
}

func (m *memory) receiver(id receiverID) (receiver, bool) {
	for _, known := range m.Sources {
		if known.id() == id {
			return known, true
		}
	}
	return receiver{}, false
}

func (m *memory) hasSighted(r *report) bool {
	return slices.ContainsFunc(m.Sightings, func(s sighting) bool {
		return s.Digest == r.digest && s.Sent.Sub(r.stamp).Abs() <= clockAgreement
	})
}

// noteClock keeps what a report shows of its receiver's clock.
func (m *memory) noteClock(h *hearing) {
	known, isKnown := m.receiver(h.receiver)
	if !isKnown {
		known = receiver{Input: h.receiver.Input, Station: h.receiver.Station, Lag: h.lag(), OrdinaryOnly: true}
	}
	known.Lag = min(known.Lag, h.lag())
	if h.sent.isCopy {
		known.Lag = 0 // its clock is right, and its lag is the link's
	}
	if h.lag() <= clockAgreement {
		known.SteadyLag, known.SteadySince = 0, time.Time{}
	} else if !known.isSteady(h.report) {
		known.SteadyLag, known.SteadySince = h.lag(), h.arrived
	}
	if h.Level != None { // from a station, signals overtake ordinary reports
		known.OrdinaryOnly = false
		known.LastStamp = h.now.later(known.LastStamp, h.stamp)
	}

	others := slices.DeleteFunc(slices.Clone(m.Sources), func(other receiver) bool { return other.id() == h.receiver })
	m.Sources = appendLatest(others, known, maxListed)
}

// noteSighting remembers a signal, so that another receiver's copy of it can prove that receiver's clock.
func (m *memory) noteSighting(h *hearing) {
	if m.hasSighted(h.report) {
		return
	}
	if len(m.Sightings) == maxSightings {
		const middle = maxSightings / 2
		m.Sightings = slices.Concat(m.Sightings[:middle], m.Sightings[middle+1:])
	}
	m.Sightings = append(m.Sightings, sighting{Digest: h.digest, Sent: h.sent.latest})
}
