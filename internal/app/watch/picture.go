package watch

import (
	"io"
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/app/traffic"
)

// trackLead is how much of a likely parent vessel's track is shown from before it passed.
const trackLead = 10 * time.Minute

func (s *surroundings) CameFrom(in *alert.Incident, firstFix alert.Position, firstHeard time.Time) []alert.Origin {
	return s.heard.CameFrom(traffic.Beacon{FirstFix: firstFix, FirstHeard: firstHeard, Drift: in.Drift, Owners: owners(in)}, s.now)
}

func (s *surroundings) FollowUp(origin alert.Origin) alert.Origin {
	return s.heard.FollowUp(origin, s.now)
}

func (s *surroundings) TrackOf(origin alert.Origin, after time.Time) []alert.Position {
	if after.IsZero() {
		after = origin.Time.Add(-trackLead)
	}
	return s.heard.Track(origin.MMSI, after)
}

func (s *surroundings) MovingWith(fixes []alert.Position) *alert.Companion {
	return s.heard.MovingWith(fixes, s.now)
}

// owners gives the ships that the register, or an EPIRB's hex identity, names for a casualty.
func owners(in *alert.Incident) (ships []classify.MMSI) {
	for _, ship := range in.Ships {
		if parsed, err := classify.Parse(ship.MMSI); err == nil {
			ships = append(ships, parsed.MMSI)
		}
	}
	if len(ships) == 0 && in.CodedShip != nil && in.CodedShip.MMSI != nil {
		ships = append(ships, *in.CodedShip.MMSI)
	}
	return ships
}

// shipsInDistress gives the ship, if any, that an open incident shows to be in no state to help.
// One that has lost a person overboard is that person's nearest help.
func shipsInDistress(in *alert.Incident) []classify.MMSI {
	switch {
	case in.Level != alert.Distress || in.State == alert.Cancelled || in.Drill:
		return nil
	case in.Kind == alert.KindMOB || in.Nature == "man_overboard":
		return nil
	case !in.Identity.Class.IsBeacon():
		return []classify.MMSI{*in.MMSI}
	}
	if ships := owners(in); len(ships) == 1 {
		return ships
	}
	return nil
}

// Refresh updates a copy of an incident with what changes between its events: the vessels near it, the progress
// of those that it may have come from, and the estimate.
func (w *Watch) Refresh(in *alert.Incident) {
	if in.Position == nil || in.State == alert.Closed {
		return
	}
	now := w.now()
	in.Nearby = w.around.heard.Nearby(in.Position.Point, in.MMSI, now)
	in.Estimate = in.EstimateAt(now)
	in.CameFrom = slices.Clone(in.CameFrom)
	for i, origin := range in.CameFrom {
		in.CameFrom[i] = w.around.heard.FollowUp(origin, now)
	}
}

// CameFromTrack gives the track of the vessel that a beacon most likely came from: up to now, if the incident is open.
func (w *Watch) CameFromTrack(record *alert.Record) []alert.Position {
	in, kept := &record.Incident, record.CameFromTrack
	if len(in.CameFrom) == 0 || len(kept) == 0 || in.State == alert.Closed {
		return kept
	}
	return slices.Concat(kept, w.around.heard.Track(in.CameFrom[0].MMSI, kept[len(kept)-1].Time))
}

// WriteVessels writes the vessels in a box as JSON.
func (w *Watch) WriteVessels(to io.Writer, box traffic.Box) error {
	return w.around.heard.WriteVessels(to, box, w.now())
}
