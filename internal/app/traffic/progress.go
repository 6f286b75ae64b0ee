package traffic

import (
	"cmp"
	"math"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/base/geo"
)

const (
	// A report says what a crew has done only if they had this many seconds to do it.
	reactionSeconds = 20
	// After this many seconds without a report, nobody can say that a vessel still sails on.
	unheardSeconds = 600
	// A vessel has stopped below this many knots, or below this share of its former speed.
	stoppedKnots, stoppedShare = 1, 0.3
	turnDegrees                = 60
)

// FollowUp gives an origin with the vessel's present name, and what it has done since it passed.
// With no newer report, as after a restart, what was known stands.
func (t *Table) FollowUp(origin alert.Origin, now time.Time) alert.Origin {
	t.mu.Lock()
	defer t.mu.Unlock()
	s, passed := t.at(t.slots[origin.MMSI]), origin.Time.Unix()
	origin.Name = cmp.Or(s.vessel().Name, origin.Name)
	track := plot(nil, t.tracks.reports(nil, s, passed), origin.Position, passed)
	if len(track) == 0 || track[len(track)-1].time < reactionSeconds {
		return origin
	}
	latest := track[len(track)-1]
	switch {
	case !latest.hasVelocity && len(track) == 1: // one bare position shows no motion
	case latest.velocity.Length()/geo.Knot < max(stoppedKnots, stoppedShare*origin.Speed):
		origin.Since = alert.Stopped
	case origin.Since == alert.Turned || track.turnsFrom(origin):
		origin.Since = alert.Turned
	case float64(now.Unix()-passed)-latest.time > unheardSeconds:
		origin.Since = alert.Unheard
	default:
		origin.Since = alert.SailedOn
	}
	return origin
}

// turnsFrom takes a path whose time starts at the origin's.
func (p path) turnsFrom(origin alert.Origin) bool {
	const steerageKnots = steerageSpeed / 2
	if origin.Speed < steerageKnots {
		return false
	}
	for _, point := range p {
		turn := math.Abs(math.Remainder(float64(point.velocity.Bearing()-origin.Course), 360))
		if point.time > 0 && point.velocity.Length() >= steerageKnots*geo.Knot && turn >= turnDegrees {
			return true
		}
	}
	return false
}
