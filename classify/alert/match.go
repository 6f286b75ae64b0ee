package alert

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/classify"
)

const (
	// A signal further than this from a fresh position comes from another casualty.
	sameCasualtyMiles = 30
	freshPosition     = time.Hour
	// A signal that arrives this long after its own time is late.
	lateAfter = 2 * time.Minute
	// A receiver that is new to an incident is believed if its times are no further than this before the opening.
	plausiblyEarlier = 10 * time.Minute
)

// mayBeShared reports whether two casualties can have this identity.
func (p Party) mayBeShared() bool {
	return !p.Known || p.Identity.Class == classify.Unknown || p.Identity.Class.IsBeacon()
}

// candidates gives the casualty's incidents, shelved ones too.
func (t *Tracker) candidates(casualty string) []*tracked {
	found := slices.Clone(t.byCasualty[casualty])
	for range t.Shelved() {
		for _, record := range t.config.Shelf(casualty) {
			if t.byID[record.Incident.ID] == nil {
				found = append(found, t.resume(record))
			}
		}
		break
	}
	return found
}

// match gives the open, or else the closed, incident that a report belongs to.
func (t *Tracker) match(r *report, candidates []*tracked, closed bool) *tracked {
	var best *tracked
	var bestMisfit [4]float64
	for _, in := range candidates {
		if (in.Incident.State == Closed) != closed || closed && !t.remembers(in) {
			continue
		}
		if !r.subject.Known && cmp.Or(r.nature, unknownNature) != cmp.Or(in.Incident.Nature, unknownNature) {
			continue
		}
		miles := math.Inf(1)
		if r.fix != nil && in.Incident.Position != nil {
			miles = r.fix.Range(in.Incident.Position.Point)
			if r.subject.mayBeShared() && miles > sameCasualtyMiles && t.clock-in.Memory.FixAt < freshPosition {
				continue
			}
		}
		// Among twins: the same device, then the nearer, then one that this receiver has heard, then the latest.
		misfit := [4]float64{1, min(miles, sameCasualtyMiles+1), 1, -float64(in.Memory.HeardAt)}
		if slices.Contains(in.Incident.DeviceIDs, r.deviceID) {
			misfit[0] = 0
		}
		if in.sourceAt(r.source) >= 0 {
			misfit[2] = 0
		}
		if best == nil || slices.Compare(misfit[:], bestMisfit[:]) <= 0 {
			best, bestMisfit = in, misfit
		}
	}
	return best
}

func (in *tracked) sourceAt(s source) int {
	return slices.IndexFunc(in.Memory.Sources, func(known source) bool { return known.Input == s.Input && known.Station == s.Station })
}

// sentAt gives when a report was sent, for deciding whether it is old news. A
// receiver's slow clock must not make a new distress look old, so its own
// time counts only as far as the incident shows that it can be believed.
func (t *Tracker) sentAt(in *tracked, r *report) time.Time {
	at := in.sourceAt(r.source)
	switch {
	case at < 0 && in.Incident.Opened.Sub(r.sent) <= plausiblyEarlier:
		return r.sent
	case at >= 0 && in.Memory.Sources[at].Lag <= lateAfter:
		return r.sent.Add(min(in.Memory.Sources[at].Lag, r.source.Lag))
	}
	return t.now
}

// before is Time.Before, except that nothing is before a mark in the future: the wall clock has been set back since.
func (t *Tracker) before(at, mark time.Time) bool { return at.Before(mark) && !mark.After(t.now) }

// callKey names an incident by its call alone, so that two trackers that hear the call agree.
func callKey(r *report, in *tracked, candidates []*tracked) string {
	twins := slices.DeleteFunc(slices.Clone(candidates), func(other *tracked) bool { return other.Incident.State == Closed })
	if len(twins) == 0 && r.subject.Identity.Class != classify.Unknown {
		return ""
	}
	key := cmp.Or(r.nature, unknownNature)
	if r.fix != nil {
		key += fmt.Sprintf("@%.1f,%.1f", r.fix.Lat, r.fix.Lon)
	}
	if slices.ContainsFunc(twins, func(other *tracked) bool { return other.Incident.CallKey == key }) {
		return key + "/" + in.Incident.ID
	}
	return key
}
