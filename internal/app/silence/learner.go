// Package silence learns how long an AIS input usually goes without traffic, to tell a
// fallen antenna from an empty sea. It reads no clock: all its times are time spent listening.
package silence

import (
	"slices"
	"time"
)

const (
	day = 24 * time.Hour
	// daysKept lets the limit follow the seasons.
	daysKept = 28
	// After twoWeekends, the one longest lull is left out: a lull that is normal has come twice by then.
	twoWeekends = 16 * day
	// A fault that comes back on this many days running, for no more than longestNight, is the new normal.
	nightsRunning = 3
	longestNight  = 16 * time.Hour
)

// Learner holds one input's history. Its zero value knows nothing, and its JSON form is kept in the store.
//
// A lull is a time in which at most one ship is heard. One ship proves that the antenna
// works, but it may leave or switch off, so the limit must not rely on it.
type Learner struct {
	// Days holds the latest days, the present one last.
	Days []Day `json:"days,omitempty"`
	// Silence is the time since the last message, and Lull the length of the present lull.
	Silence time.Duration `json:"silence"`
	Lull    time.Duration `json:"lull"`
	// IsOutage is set if the present lull has been called a fault.
	IsOutage bool `json:"is_outage,omitempty"`
}

// Day is at least 24 hours of listening, once it is over. A lull belongs to the day in which it ends.
type Day struct {
	// Length leaves outages out.
	Length        time.Duration `json:"length"`
	LongestLull   time.Duration `json:"longest_lull"`
	LongestOutage time.Duration `json:"longest_outage,omitempty"`
}

// Listen takes a short span in which the input was open, and what it heard in that span.
func (l *Learner) Listen(span time.Duration, heard Heard) {
	l.Silence += span
	l.Lull += span
	if heard != Nothing {
		l.Silence = 0
	}
	if heard == Traffic {
		l.endLull()
	}
	if l.IsDeaf() {
		l.IsOutage = true
	}
}

func (l *Learner) endLull() {
	lull, isOutage := l.Lull, l.IsOutage
	l.Lull, l.IsOutage = 0, false
	if len(l.Days) == 0 {
		// The wait for the first traffic says nothing: the antenna may not have been up yet.
		l.Days = []Day{{}}
		return
	}
	today := &l.Days[len(l.Days)-1]
	if isOutage {
		today.LongestOutage = max(today.LongestOutage, lull)
		return
	}
	today.LongestLull = max(today.LongestLull, lull)
	today.Length += lull
	if today.Length >= day {
		l.Days = append(l.Days, Day{})
	}
	if len(l.Days) > daysKept {
		l.Days = slices.Delete(l.Days, 0, 1)
	}
}

// IsDeaf reports whether the input has been silent for longer than its limit.
func (l *Learner) IsDeaf() bool {
	limit := l.Limit()
	return limit > 0 && l.Silence > limit
}

// Limit gives how long a silence may last, or 0 while too little is known to say.
// The less has been seen, the wider is the margin.
func (l *Learner) Limit() time.Duration {
	learned, usual := l.learned(), l.UsualLull()
	switch {
	case learned >= 8*day && learned >= 10*usual:
		// Every day of the week has been seen, and many lulls.
		return max(4*usual, 15*time.Minute)
	case learned >= day && usual <= time.Hour:
		// These waters are busy even at night.
		return max(8*usual, time.Hour)
	case learned >= 6*time.Hour && learned >= 4*usual:
		// A night or a weekend without any ship may still be to come.
		return max(10*usual, 3*day)
	}
	return 0
}

func (l *Learner) learned() (total time.Duration) {
	for _, d := range l.Days {
		total += d.Length
	}
	return total
}

// UsualLull gives the longest lull that is normal here.
func (l *Learner) UsualLull() time.Duration {
	var longest, second time.Duration
	for _, d := range l.Days {
		second = max(second, min(longest, d.LongestLull))
		longest = max(longest, d.LongestLull)
	}
	usual := longest
	// Where ships are rare there are few lulls to go by, and none is left out.
	if l.learned() >= twoWeekends && len(l.Days) >= int(twoWeekends/day)/2 {
		usual = second
	}
	return max(usual, l.nightlyOutage())
}

// nightlyOutage gives the length of an outage that has come back night after night, or 0.
// That happens when the one fixed station within range is taken away.
func (l *Learner) nightlyOutage() (nightly time.Duration) {
	for end := nightsRunning; end <= len(l.Days); end++ {
		shortest, longest := longestNight, time.Duration(0)
		for _, d := range l.Days[end-nightsRunning : end] {
			shortest = min(shortest, d.LongestOutage)
			longest = max(longest, d.LongestOutage)
		}
		if longest <= longestNight {
			nightly = max(nightly, shortest)
		}
	}
	return nightly
}
