// Package clocks works out when a line was sent. A line's own time, its stamp, comes from a receiver's clock, so an
// old stamp is either a late signal or a slow clock. Where the two cannot be told apart, it gives what is possible.
//
// One case looks just like a backlog: a proven clock that is set back, but not to before its last signal, while the
// casualty is silent. A beacon's second report gives it away. A DSC alert with no fresh fix time, unless it is a new
// emergency, is only noted on the closed incident until it is repeated.
package clocks

import "time"

const (
	// LateAfter is how long after its stamp a line must arrive to be late.
	LateAfter = 2 * time.Minute
	// Agreement is how close two good clocks stamp one transmission.
	Agreement = 5 * time.Second
	// LongestBacklog is how old a stamp can be before it is taken for a wrong clock.
	LongestBacklog = 24 * time.Hour
	// stampStep is the coarsest step of a stamp. Times that are closer cannot be put in order.
	stampStep = time.Second
	// A lag that changes by no more than this is steady.
	lagJitter = 2 * time.Second
)

// Instant is the present by two clocks.
type Instant struct {
	Wall time.Time
	// Clock only counts the time that passes, so a step of the wall clock does not move it.
	Clock time.Duration
	// InLog is set when Wall comes from saved logs. Those may cover the same hours twice, and Clock then counts them twice.
	InLog bool
}

// Before reports whether at is clearly before mark. A mark in the future counts for nothing: the wall clock has been set back since.
func (now Instant) Before(at, mark time.Time) bool {
	return mark.Sub(at) >= stampStep && !mark.After(now.Wall)
}

// Later gives the newer of a mark and a time.
func (now Instant) Later(mark, at time.Time) time.Time {
	if at.Before(mark) && !mark.After(now.Wall) {
		return mark
	}
	return at
}

// Line holds a line's times.
type Line struct {
	// Stamp is never later than Arrived.
	Stamp, Arrived time.Time
	// OutdatesStamp is set when the message itself shows that it was sent after its stamp.
	OutdatesStamp bool
}

// Lag is how long after its stamp the line arrived.
func (l Line) Lag() time.Duration { return l.Arrived.Sub(l.Stamp) }

// Sent is when a line was sent. Unless its receiver's clock is proven, that can be as late as its arrival.
type Sent struct {
	Earliest, Latest time.Time
	// IsCopy is set when the same signal has been heard with the same time.
	IsCopy bool
	// SlowSince is set when the receiver's clock has shown itself to be slow.
	SlowSince time.Time
}

// Receiver is what one incident has seen of one receiver's clock.
type Receiver struct {
	Input   string `json:"input"`
	Station string `json:"station"`
	// Lag is the least that it has had.
	Lag time.Duration `json:"lag,omitempty"`
	// OrdinaryOnly is set while it has heard only the ship's ordinary reports, and none of its signals.
	OrdinaryOnly bool      `json:"ordinary_only,omitempty"`
	LastStamp    time.Time `json:"last_stamp,omitzero"`
	// ReadBeyond is how much later than LastStamp the latest time is that the receiver itself has given, as when its clock is ahead.
	ReadBeyond time.Duration `json:"read_beyond,omitempty"`
	// SteadyLag is the lag that it has had since SteadySince, if it is behind.
	SteadyLag   time.Duration `json:"steady_lag,omitempty"`
	SteadySince time.Time     `json:"steady_since,omitzero"`
}

// Date works out when a line was sent, for an incident that opened at a certain time. known is nil if the receiver
// is new to the incident. hasCopy says that the incident has had the same signal with the same time.
func (now Instant) Date(line Line, known *Receiver, opened time.Time, hasCopy bool) Sent {
	sent := Sent{Earliest: line.Stamp, Latest: line.Arrived}
	isWrong := line.OutdatesStamp || opened.Sub(line.Stamp) > LongestBacklog
	switch {
	case known != nil && known.runsSlow(line):
		sent.SlowSince = known.SteadySince
	case isWrong, now.InLog && known != nil && known.runsSlowInLog(line, opened):
		sent.SlowSince = line.Arrived
	case known != nil && known.isProven(line):
		sent.Latest = line.Stamp.Add(min(known.Lag, line.Lag()))
	case hasCopy:
		sent.Latest, sent.IsCopy = line.Stamp, true
	}
	return sent
}

// Note keeps what a line shows of the receiver's clock.
func (known *Receiver) Note(line Line, sent Sent) {
	known.Lag = min(known.Lag, line.Lag())
	if sent.IsCopy {
		known.Lag = 0 // its clock is right, and the delay was on the link
	}
	if line.Lag() <= Agreement {
		known.SteadyLag, known.SteadySince = 0, time.Time{}
	} else if !known.isSteady(line) {
		known.SteadyLag, known.SteadySince = line.Lag(), line.Arrived
	}
}

// isProven reports whether the receiver has been punctual in this incident, and its clock has not gone backwards since.
func (known *Receiver) isProven(line Line) bool {
	return known.Lag <= LateAfter && !line.Stamp.Before(known.LastStamp)
}

// runsSlow reports whether the receiver stays behind by the same amount as time passes. A backlog catches up instead.
func (known *Receiver) runsSlow(line Line) bool {
	firstStamp := known.SteadySince.Add(-known.SteadyLag)
	bothClocksRan := line.Arrived.Sub(known.SteadySince) >= stampStep && line.Stamp.After(firstStamp)
	return known.isSteady(line) && bothClocksRan
}

// runsSlowInLog is for a saved log. Its time stands still while stamps are behind, so a slow clock's lag shrinks
// instead of staying steady. The clock counts as slow if its stamps advance and are still older than the incident.
func (known *Receiver) runsSlowInLog(line Line, opened time.Time) bool {
	noTimePassed := known.SteadySince.Equal(line.Arrived)
	return noTimePassed && known.SteadyLag > LateAfter && line.Lag() < known.SteadyLag && line.Stamp.Before(opened)
}

func (known *Receiver) isSteady(line Line) bool {
	return !known.SteadySince.IsZero() && (line.Lag()-known.SteadyLag).Abs() <= lagJitter
}
