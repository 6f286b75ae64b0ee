package coverage

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/internal/base/geo"
)

// State says whether an input's range is watched, and how it fares.
type State string

// The states.
const (
	NoPosition State = "no_position"
	Learning   State = "learning"
	TooShort   State = "too_short"
	Merged     State = "merged"
	Watched    State = "watched"
	Lost       State = "lost"
)

// Report is one input's coverage, as people and programs get it.
type Report struct {
	Input string `json:"input"`
	State State  `json:"state"`
	// Position is the station's, from which the ranges are measured.
	Position    *geo.Point `json:"position,omitempty"`
	RangeNM     []float64  `json:"range_nm"`
	LearnedDays int        `json:"learned_days"`
	// ReachNM is the range of the second farthest ship in the last period. It is nil until one has ended.
	ReachNM      *float64      `json:"reach_nm,omitempty"`
	UsualReachNM float64       `json:"usual_reach_nm,omitempty"`
	LostSince    time.Time     `json:"lost_since,omitzero"`
	Fixed        []FixedReport `json:"fixed"`
}

// FixedReport is a base station or a real aid to navigation.
type FixedReport struct {
	MMSI string `json:"mmsi"`
	Kind Kind   `json:"kind"`
	geo.Point
	RangeNM     float64 `json:"range_nm,omitempty"`
	HeardShare  float64 `json:"heard_share"`
	AlwaysHeard bool    `json:"always_heard"`
	Lost        bool    `json:"lost,omitempty"`
}

// Report gives what has been learned. The farthest fixed transmitter is first.
func (l *Learner) Report(input string) Report {
	outline := l.usualOutline()
	report := Report{
		Input: input, State: l.state(), Position: l.Home, RangeNM: outline[:], LearnedDays: len(l.Days),
		UsualReachNM: tenths(l.UsualReach), Fixed: []FixedReport{},
	}
	if l.hasReach && l.Home != nil {
		report.ReachNM = new(tenths(l.reach))
	}
	var lost []Transmitter
	if l.HasLostRange() {
		report.LostSince, lost = l.Spell.Since, l.Spell.Missing
	}
	for mmsi, f := range l.Fixed {
		report.Fixed = append(report.Fixed, FixedReport{
			MMSI: mmsi.String(), Kind: f.Kind, Point: f.Point, RangeNM: tenths(l.milesTo(f.Point)),
			HeardShare: math.Round(f.Share*100) / 100, AlwaysHeard: f.isAlwaysHeard() && len(l.Days) > 0,
			Lost: slices.ContainsFunc(lost, func(t Transmitter) bool { return t.MMSI == mmsi }),
		})
	}
	slices.SortFunc(report.Fixed, func(a, b FixedReport) int {
		return cmp.Or(cmp.Compare(b.RangeNM, a.RangeNM), cmp.Compare(a.MMSI, b.MMSI))
	})
	return report
}

func (l *Learner) state() State {
	switch {
	case l.Home == nil:
		return NoPosition
	case l.HasLostRange():
		return Lost
	case l.isMerged():
		return Merged
	case l.isJudged():
		return Watched
	case len(l.Days) < judgedAfterDays:
		return Learning
	}
	return TooShort
}
