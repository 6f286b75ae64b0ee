package alert

import (
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/ingest/dsc"
)

// This file says whose waters an incident may be in, and whether a coast station is all that tells of it.

const (
	// Between its fix and its alarm a vessel may have been under way. After the alarm it drifts with wind and tide.
	underWayKnots, driftKnots = 10, 3
	longestUnderWay           = 24 * time.Hour
	// A casualty's error stops growing when it has been unheard for longestDrift.
	// Otherwise every distant case that nobody here closes would wake people a day later.
	longestDrift = 6 * time.Hour
	locateEvery  = time.Minute
)

// Waters is what [Surroundings] may offer besides: the areas that an operator has named.
type Waters interface {
	AreaNames() []string
	// AreasNear names those that lie within some miles of a place.
	AreasNear(at Point, miles float64) []string
	// AreasOfReceiver names those that a receiver listens for.
	AreasOfReceiver(input, station string) []string
}

// locate adds the areas that an open incident may now be in, and tells of any change. It never takes one away.
// An area that the incident is new to is noted as entered. afterReload is set at a start too.
func (t *Tracker) locate(live *tracked, afterReload bool) {
	in := &live.Incident
	calledUnplaced := live.calledUnplaced
	live.locateAt, live.calledUnplaced = 0, false
	if t.waters == nil || in.State == Closed || len(t.waters.AreaNames()) == 0 {
		return
	}
	var placed, heard []string
	for _, at := range []*Position{in.Position, in.OtherPosition} {
		if at != nil {
			placed = append(placed, t.waters.AreasNear(at.Point, live.errorOf(at, t.now.Wall))...)
			live.locateAt = t.now.Clock + locateEvery // its error grows
		}
	}
	switch {
	case in.Drill:
		heard = t.waters.AreaNames()
	case in.Position == nil, in.PositionDoubt != "", in.Position.Source == FromBadChecksum, calledUnplaced && in.Position.isSecondHand():
		for _, source := range live.Memory.Sources {
			if !source.OrdinaryOnly {
				heard = append(heard, t.waters.AreasOfReceiver(source.Input, source.Station)...)
			}
		}
	}

	newlyPlaced, entered := missingFrom(in.PlacedIn, placed), missingFrom(in.Areas, slices.Concat(placed, heard))
	if len(newlyPlaced)+len(entered) == 0 {
		return
	}
	in.PlacedIn, in.Areas = slices.Concat(in.PlacedIn, newlyPlaced), slices.Concat(in.Areas, entered)
	live.tell("may be in " + strings.Join(missingFrom(nil, slices.Concat(entered, newlyPlaced)), " and "))
	// A reload must not start a running chain again. But after an answer, only an entry wakes the area's people.
	if live.Step.Seq == 0 || (afterReload && in.Acknowledged == nil) {
		return
	}
	times := map[string]time.Time{} // a new map, since copies of the incident share the old one
	maps.Copy(times, in.Entered)
	for _, name := range entered {
		times[name] = t.now.Wall
	}
	in.Entered = times
}

// locateAgain is for the time when a position's error has grown.
func (t *Tracker) locateAgain(live *tracked) {
	t.locate(live, false)
	t.emitNews(live)
	t.schedule(live)
}

// missingFrom gives, once each, the names that a list lacks.
func missingFrom(list, names []string) (missing []string) {
	for _, name := range names {
		if !slices.Contains(list, name) && !slices.Contains(missing, name) {
			missing = append(missing, name)
		}
	}
	return missing
}

// errorOf gives how many miles the casualty may now be from a position.
func (r *Record) errorOf(at *Position, now time.Time) float64 {
	in := &r.Incident
	if at.Time.IsZero() || now.IsZero() { // a log without times
		return at.AccuracyNM
	}
	underWay := min(max(0, r.Memory.Alerted.Sub(at.Time)), longestUnderWay)
	if at.Stale || (at == in.Position && r.Memory.UntimedFix) {
		underWay = max(underWay, staleFix) // neither a beacon that has lost its fix, nor a call without a time, says when
	}
	lastWord := max(0, in.LastSent.Sub(at.Time))
	age := min(now.Sub(at.Time), lastWord+longestDrift)
	if in.State == Cancelled {
		age = min(age, lastWord)
	}
	return at.AccuracyNM + underWayKnots*underWay.Hours() + driftKnots*max(0, age-underWay).Hours()
}

// learnWhoTells keeps [Incident.CoastOnly] and calledUnplaced. before is the level that the incident had without this report.
func (live *tracked) learnWhoTells(h *hearing, before Level) {
	in := &live.Incident
	live.calledUnplaced = h.own && h.call == dsc.Distress && h.fix == nil
	// A ship's acknowledgement is an answer to the coast only if the coast has spoken.
	isShipsAnswer := h.call == dsc.Ack && !h.own
	switch {
	case before < Suspect:
		in.CoastOnly = h.isCoastTraffic()
	case in.CoastOnly && h.Level >= Suspect && !h.isCoastTraffic() && !isShipsAnswer:
		in.CoastOnly = false
		live.tell("not only from the coast")
	}
}

// isCoastTraffic reports whether it is a coast station's call about somebody else, or the answer to a relay.
// That can keep a page back, so unlike [Party.isCoast] it takes no number with an unallocated MID for a coast station's.
func (r *report) isCoastTraffic() bool {
	class := r.sender.Identity.Class
	isFromCoast := r.sender.Known && (class == classify.Coast || class == classify.CoastGroup)
	return r.call != "" && !r.own && (isFromCoast || r.call == dsc.RelayAck)
}
