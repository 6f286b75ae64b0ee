package watch

import (
	"fmt"
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/app/traffic"
)

// vhfMiles is further than a VHF call carries in any ordinary weather.
const vhfMiles = 100

var _ alert.PositionChecks = (*surroundings)(nil)

func (s *surroundings) CheckPosition(heard alert.Reception) alert.Evidence {
	evidence := s.heard.JammingAt(heard.Position.Point, s.now)
	if heard.Casualty.Known {
		evidence.SteadyTrack = s.heard.SteadyTrack(heard.Casualty.MMSI)
		evidence.JumpedFrom = s.heard.JumpedFrom(heard.Casualty.MMSI)
	}
	if heard.IsSignal && heard.Position.Source == alert.FromCasualty {
		evidence.OutOfRange, evidence.InRange = s.checkRange(heard)
	}
	return evidence
}

// checkRange says whether a casualty's own signal can have come from the place that it gives.
// It gives neither a reason nor true if that is not known.
func (s *surroundings) checkRange(heard alert.Reception) (outOfRange string, inRange bool) {
	if s.Antenna == nil {
		return "", false
	}
	antenna := s.Antenna(heard.Input, heard.Station)
	switch {
	case antenna == nil:
		return "", false
	case !heard.IsCall:
		return s.checkBeaconRange(heard.Input, antenna.Range(heard.Position.Point))
	case antenna.Range(heard.Position.Point) > vhfMiles:
		return fmt.Sprintf("over %d nm from the station that heard it, so perhaps mistyped", vhfMiles), false
	}
	return "", true
}

// checkBeaconRange is checkRange for AIS, where an input's own range is known.
func (s *surroundings) checkBeaconRange(input string, miles float64) (outOfRange string, inRange bool) {
	if s.BeaconLimit == nil {
		return "", false
	}
	switch limit := s.BeaconLimit(input); {
	case limit == 0:
		return "", false
	case miles > limit:
		return "far beyond the range of the receiver that heard it", false
	}
	return "", true
}

func (s *surroundings) IsFalsePlace(at alert.Point) bool { return s.heard.IsFalsePlace(at, s.now) }
func (s *surroundings) FalsePlacesFound() int            { return s.heard.FalsePlacesFound() }

// nearby leaves out the vessels at a false place, and all if the casualty is at one: no range or course would be true.
func (s *surroundings) nearby(at alert.Point, casualty *classify.MMSI, now time.Time) []alert.Nearby {
	if s.heard.IsFalsePlace(at, now) {
		return nil
	}
	return slices.DeleteFunc(s.heard.Nearby(at, casualty, now), func(vessel alert.Nearby) bool {
		return s.heard.IsFalsePlace(vessel.Position, now)
	})
}

// FalsePlace gives where jamming now shows vessels, or nil.
func (w *Watch) FalsePlace() *traffic.FalsePlace { return w.around.heard.FalsePlace(w.now()) }
