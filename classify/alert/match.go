package alert

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/shorewatch/shorewatch/classify"
)

// mayBeShared reports whether two casualties can have this identity.
func (p Party) mayBeShared() bool {
	return !p.Known || p.Identity.Class == classify.Unknown || p.Identity.Class.IsBeacon()
}

// candidates gives the casualty's incidents that still take signals, shelved ones too.
func (t *Tracker) candidates(casualty string) []*tracked {
	var found []*tracked
	for _, live := range t.byCasualty[casualty] {
		t.endMuteIfOver(live)
		if !t.isForgotten(live) {
			found = append(found, live)
		}
	}
	if !t.hasShelved() {
		return found
	}
	for _, record := range t.config.Shelf(casualty) {
		if t.byID[record.Incident.ID] == nil {
			found = append(found, t.resume(record))
		}
	}
	return found
}

// hearingFor sets a report against an incident.
func hearingFor(record *Record, r *report, now instant) *hearing {
	r = raiseEndlessTest(record, r, now.clock)
	return &hearing{report: r, now: now, sent: timeOf(record, r)}
}

// match is an incident that a report may belong to.
type match struct {
	live    *tracked
	hearing *hearing
	verdict verdict
}

// bestMatch gives the incident that a report belongs to, if there is one.
func bestMatch(r *report, candidates []*tracked, now instant) (best match, found bool) {
	for _, live := range candidates {
		h := hearingFor(&live.Record, r, now)
		next := match{live: live, hearing: h, verdict: judge(&live.Record, h)}
		if next.verdict.ruling == anotherCasualty {
			continue
		}
		if !found || compareFit(&live.Record, &best.live.Record, r) >= 0 {
			best, found = next, true
		}
	}
	return best, found
}

// compareFit chooses among incidents under one identity. It is positive if a fits the report better than b.
func compareFit(a, b *Record, r *report) int {
	prefer := func(holds func(*Record) bool) int {
		switch {
		case holds(a) == holds(b):
			return 0
		case holds(a):
			return 1
		}
		return -1
	}
	return cmp.Or(
		prefer(func(c *Record) bool { return c.Incident.State != Closed || c.Incident.muted() }),
		prefer(func(c *Record) bool { return slices.Contains(c.Incident.DeviceIDs, r.deviceID) }),
		prefer(func(c *Record) bool { return !r.subject.Known && sameNature(c.Incident.Nature, r.nature) }),
		cmp.Compare(milesOff(&b.Incident, r), milesOff(&a.Incident, r)),
		prefer(func(c *Record) bool { return c.Incident.State != Closed }),
		prefer(func(c *Record) bool {
			_, heardThere := c.Memory.receiver(r.receiver)
			return heardThere
		}),
		cmp.Compare(a.Memory.HeardAt, b.Memory.HeardAt),
	)
}

// milesOff ranks an incident with no position after those that are close, and before those that are not.
func milesOff(in *Incident, r *report) float64 {
	if r.fix == nil || in.Position == nil {
		return positionError
	}
	return in.Position.Range(r.fix.Point)
}

// callKey names an incident by its call alone, so that two trackers that hear the call agree.
func callKey(r *report, id string, candidates []*tracked) string {
	var taken []string
	for _, twin := range candidates {
		if twin.Incident.State != Closed {
			taken = append(taken, twin.Incident.CallKey)
		}
	}
	if len(taken) == 0 && r.subject.Identity.Class != classify.Unknown {
		return ""
	}
	key := cmp.Or(r.nature, unknownNature)
	if r.fix != nil {
		key += fmt.Sprintf("@%.1f,%.1f", r.fix.Lat, r.fix.Lon)
	} else if !r.subject.Known && r.sender.Known {
		key += "@" + r.sender.MMSI.String()
	}
	for _, choice := range []string{key, key + r.stamp.UTC().Format("/20060102T1504")} {
		if !slices.Contains(taken, choice) {
			return choice
		}
	}
	return key + "/" + id
}

// reopenings gives [Incident.Reopened] for a casualty's next incident.
func reopenings(candidates []*tracked) (count int) {
	for _, earlier := range candidates {
		if in := &earlier.Incident; in.State == Closed && in.Level > Test {
			count = max(count, in.Reopened+1)
		}
	}
	return count
}
