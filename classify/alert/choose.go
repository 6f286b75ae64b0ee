package alert

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/ingest/dsc"
	"github.com/shorewatch/shorewatch/ingest/mob"
	"github.com/shorewatch/shorewatch/internal/base/geo"
)

// choose judges a report against each of its casualty's incidents, and gives the one that takes it.
// That is a new one if none fits, or if it is a new emergency for a closed one. It is nil if the report opens nothing.
func (t *Tracker) choose(r *report) (chosen *tracked, h *hearing) {
	candidates := t.candidates(r.subject.casualty())
	for _, live := range candidates {
		next := hearingFor(&live.Record, r, t.now)
		next.verdict = judge(&live.Record, next)
		if next.ruling != anotherCasualty && (chosen == nil || compareFit(&live.Record, &chosen.Record, r) >= 0) {
			chosen, h = live, next
		}
	}
	if chosen != nil && chosen.Incident.State != Closed {
		return chosen, h
	}
	t.keepEarlyInfo(r)
	switch {
	case chosen == nil:
		return t.open(r, candidates, testRun{})
	case h.ruling == newEmergency:
		return t.reopen(chosen, h.report, h.reason)
	}
	return chosen, h
}

// reopen starts the incident that follows a closed one.
func (t *Tracker) reopen(closed *tracked, r *report, reason string) (*tracked, *hearing) {
	t.endMute(closed, Moment{Time: t.now.Wall, What: "the mute ended: " + reason})
	next, h := t.open(r, t.candidates(r.subject.casualty()), closed.Memory.TestRun)
	if next == nil {
		return nil, nil
	}
	if closed.Memory.leavesCancelStanding(h) {
		next.Memory.CancelMayStand, next.Memory.CancelSent = true, closed.Memory.CancelSent
	}
	bothPlaced := closed.Incident.Position != nil && r.fix != nil
	if !closed.Incident.Closed.Expired && (bothPlaced || !r.subject.mayBeShared()) {
		next.Memory.ReadBefore = closed.Reading()
	}
	return next, h
}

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
	if len(t.shelved) == 0 {
		return found
	}
	for _, record := range t.config.Shelf(casualty) {
		if t.byID[record.Incident.ID] == nil {
			found = append(found, t.resume(record))
		}
	}
	return found
}

func isAnotherCasualty(record *Record, h *hearing) bool {
	if !h.subject.mayBeShared() {
		return false
	}
	in := &record.Incident
	bothPlaced := h.fix != nil && in.Position != nil
	if h.subject.Known && bothPlaced {
		return isElsewhere(record, h)
	}
	if h.subject.Known {
		return h.subject.hasNoOwnNumber() && isHeardApart(record, h)
	}
	// No casualty is named, so only the nature, the place and the caller tie one call to another.
	isRecent := unheardFor(record, h) <= shortLull
	if !bothPlaced {
		return !sameNature(in.Nature, h.nature) || !isRecent || isAnotherCentres(in, h.report)
	}
	reach := samePlace
	if isRecent {
		reach = geo.PositionError
	}
	natureFits := sameNature(in.Nature, h.nature) || !isSpecific(h.nature)
	return !natureFits || in.Position.Range(h.fix.Point) > reach
}

// isHeardApart reports whether a call from a station that has not heard the incident must open its own.
// With no places to compare, nothing ties the two but a number that many have, and one incident could hide a second person.
func isHeardApart(record *Record, h *hearing) bool {
	in, m := &record.Incident, &record.Memory
	isSameStation := slices.ContainsFunc(m.Sources, func(source receiver) bool { return source.Station == h.receiver.Station })
	if !h.isOwnCall() || in.Level <= Test || isSameStation || slices.Contains(in.DeviceIDs, h.deviceID) {
		return false
	}
	if in.Position != nil || h.fix != nil {
		return !m.hasSighted(h.report)
	}
	// All that is known of either is who hears it, and whoever answers will be shown that. Any two
	// beacons with no fix send the same words, so a likeness proves nothing once the alarm is quiet.
	return in.Acknowledged != nil || in.State == Closed
}

// isAnotherCentres reports whether the incident came from another coast station than the report does.
func isAnotherCentres(in *Incident, r *report) bool {
	callers := in.callers()
	if r.sender.Known && slices.Contains(callers, r.sender.MMSI) {
		return false
	}
	isAnswer := r.call == dsc.Ack || r.call == dsc.RelayAck
	if isAnswer && !r.sender.isCoast() {
		return false // a ship answers the centre's call
	}
	return slices.ContainsFunc(callers, isCoastNumber)
}

// isIdleSystem reports whether a system says "not active" of a device that the incident does not have.
// Some say so every second, which must neither cancel an incident nor keep it from going silent.
func isIdleSystem(record *Record, h *hearing) bool {
	return h.overboard != nil && h.overboard.status == mob.NotActive && record.Memory.overboardCallOf(h.report) < 0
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
		prefer(func(c *Record) bool { return c.Memory.receiver(r.receiver) != nil }),
		prefer(func(c *Record) bool { return c.Incident.State != Closed }),
		cmp.Compare(a.Memory.HeardAt, b.Memory.HeardAt),
	)
}

// milesOff ranks an incident with no position after those that are close, and before those that are not.
func milesOff(in *Incident, r *report) float64 {
	if r.fix == nil || in.Position == nil {
		return geo.PositionError
	}
	return in.Position.Range(r.fix.Point)
}

// open starts an incident, if the report is one that can. run is the test that the beacon was already in.
func (t *Tracker) open(r *report, candidates []*tracked, run testRun) (*tracked, *hearing) {
	if r.incidentLevel() < Test {
		return nil, nil
	}
	live := t.begin(r.subject.casualty())
	in := &live.Incident
	if r.subject.Known {
		in.MMSI, in.Identity = new(r.subject.MMSI), new(r.subject.Identity)
	}
	in.CallKey = callKey(r, in.ID, candidates)
	for _, earlier := range candidates {
		if was := &earlier.Incident; was.State == Closed && was.Level > Test {
			in.Reopened = max(in.Reopened, was.Reopened+1)
		}
	}
	live.Memory.TestRun = run
	for _, info := range t.early {
		if info.subject == r.subject && t.now.Clock-info.heardAt <= earlyInfoLifetime {
			live.learnDevice(info.report)
			live.note(info.moment)
			live.news = nil // the timeline has it now
		}
	}
	h := hearingFor(&live.Record, r, t.now)
	h.ruling = newEmergency
	return live, h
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
	for _, choice := range []string{key, key + r.Stamp.UTC().Format("/20060102T1504")} {
		if !slices.Contains(taken, choice) {
			return choice
		}
	}
	return key + "/" + id
}

const (
	// An EPIRB's hex text is kept this long, in case its incident opens.
	earlyInfoLifetime = 10 * time.Minute
	maxEarlyInfos     = 1024
)

type earlyInfo struct {
	*report
	heardAt time.Duration
}

func (t *Tracker) keepEarlyInfo(r *report) {
	if r.Level != Info || r.unconfirmedCancel {
		return
	}
	t.early = slices.DeleteFunc(t.early, func(info earlyInfo) bool { return info.subject == r.subject })
	t.early = appendLatest(t.early, earlyInfo{report: r, heardAt: t.now.Clock}, maxEarlyInfos)
}
