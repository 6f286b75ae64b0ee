package metrics

import (
	"github.com/shorewatch/shorewatch/internal/app/coverage"
	"github.com/shorewatch/shorewatch/internal/base/geo"
)

var (
	inputReach      = gauge("input_reach_meters", "The range of the second farthest ship in the last quarter of an hour.", "input")
	inputUsualReach = gauge("input_usual_reach_meters", "The reach that the input has learned to expect, or 0.", "input")
	inputRangeLost  = gauge("input_range_lost", "1 while the input has lost its distant transmitters, or most of its range.", "input")
)

func (emit emitter) ranges(s *Snapshot) {
	for _, in := range s.Coverage {
		if in.ReachNM != nil {
			emit(inputReach, *in.ReachNM*geo.Mile, in.Input)
		}
		emit(inputUsualReach, in.UsualReachNM*geo.Mile, in.Input)
		emit(inputRangeLost, oneIf(in.State == coverage.Lost), in.Input)
	}
}
