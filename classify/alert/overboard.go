package alert

import (
	"maps"
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/ingest/mob"
)

// A crew-overboard system speaks under its vessel's MMSI, so its reports join that vessel's
// incident. But it speaks only for one person at a time: its cancel must end neither another
// person's emergency, nor a call from the vessel's radio.

// newActivationAfter tells a second press of a button from a system that keeps putting the present time in that field.
const newActivationAfter = time.Minute

// overboardCall is a person whom a crew-overboard system reports in the water.
type overboardCall struct {
	// Emitter is empty for a button, or a system that does not number its devices.
	Emitter string `json:"emitter,omitempty"`
	// Activated is a time of day, if HasActivated.
	Activated    time.Duration `json:"activated,omitempty"`
	HasActivated bool          `json:"has_activated,omitempty"`
}

func (c overboardCall) device() string {
	if c.Emitter == "" {
		return "the man-overboard button"
	}
	return "emitter " + c.Emitter
}

// overboardReport is what a MOB sentence adds to a report.
type overboardReport struct {
	overboardCall
	status      mob.Status
	fromEmitter bool
}

func (m *Message) overboardLevel() Level {
	switch status := m.MOB.Status; {
	case status.IsAlert() && m.Warnings&ingest.BadChecksum == 0:
		return Distress
	case status == mob.Test:
		return Test
	case status == mob.NotActive:
		return Cancel
	}
	return Suspect
}

func (r *report) readOverboard(said *mob.Report) {
	call := overboardCall{Emitter: said.Emitter}
	call.Activated, call.HasActivated = said.Activated()
	r.overboard = &overboardReport{overboardCall: call, status: said.Status, fromEmitter: said.FromEmitter}
	r.moment.What = "MOB sentence"
	if said.Status != mob.Test && said.Status != mob.Error {
		r.nature = manOverboard
	}
	source := FromCasualty
	r.doubt = "a crew-overboard system reports an error, or a status that is not known"
	if !r.sound {
		source, r.doubt = FromBadChecksum, "a man-overboard sentence with a wrong or missing checksum"
	}
	if !said.HasPosition {
		return
	}
	// A date that is far out comes from a GPS that has lost count of the weeks.
	taken := said.Fixed
	if age := r.stamp.Sub(taken); age < 0 || age > 24*time.Hour {
		taken = r.stamp
	}
	r.fix = &fix{
		Position: Position{Point: Point{Lat: said.Lat, Lon: said.Lon}, Time: taken, Stale: r.stamp.Sub(taken) > staleFix, Source: source},
		minute:   noFixMinute,
		fine:     true,
	}
}

// overboardCallOf gives the index of the report's person among those in the water, or -1.
func (m *memory) overboardCallOf(heard *report) int {
	return slices.IndexFunc(m.Overboard, func(call overboardCall) bool { return call.Emitter == heard.overboard.Emitter })
}

// cancelSentFor gives when the cancel was sent that covers a report, or the zero time.
func (m *memory) cancelSentFor(heard *report) time.Time {
	if heard.overboard != nil {
		return m.Recovered[heard.overboard.Emitter]
	}
	return m.CancelSent
}

// isIdleSystem reports whether a system says "not active" of a device that the incident does not have.
// Some say so every second, which must neither cancel an incident nor keep it from going silent.
func isIdleSystem(record *Record, h *hearing) bool {
	return h.overboard != nil && h.overboard.status == mob.NotActive && record.Memory.overboardCallOf(h.report) < 0
}

// anotherPersonOverboard is one of the [emergencyRules].
func anotherPersonOverboard(record *Record, h *hearing) string {
	memory := &record.Memory
	if h.overboard == nil || h.Level != Distress {
		return ""
	}
	if at := memory.overboardCallOf(h.report); at >= 0 {
		held, next := memory.Overboard[at], h.overboard
		isNewActivation := held.HasActivated && next.HasActivated && timeOfDayApart(held.Activated, next.Activated) >= newActivationAfter
		if isNewActivation && !h.surelyBefore(memory.OwnEarliest) {
			return next.device() + " was activated again"
		}
		return ""
	}
	// Under a beacon's own number, the first report is a plotter passing on that beacon.
	isEcho := h.subject.Identity.Class.IsBeacon() && len(memory.Overboard) == 0
	if isEcho || h.surelyBefore(memory.cancelSentFor(h.report)) {
		return ""
	}
	return h.overboard.device() + " was activated"
}

func timeOfDayApart(a, b time.Duration) time.Duration {
	apart := (a - b).Abs()
	return min(apart, 24*time.Hour-apart)
}

// noteOverboard keeps the list of people in the water, with the latest alarm last.
func (m *memory) noteOverboard(h *hearing, v verdict) (facts []string) {
	at, call := m.overboardCallOf(h.report), h.overboard.overboardCall
	others := slices.DeleteFunc(slices.Clone(m.Overboard), func(other overboardCall) bool { return other.Emitter == call.Emitter })
	switch {
	case h.Level == Cancel:
		m.Overboard = others
		m.Cancelled = len(others) == 0 && !m.OthersCalling
		m.Recovered = maps.Clone(m.Recovered)
		if m.Recovered == nil || len(m.Recovered) == maxListed {
			m.Recovered = map[string]time.Time{}
		}
		m.Recovered[call.Emitter] = h.sent.earliest
		if !m.Cancelled {
			return []string{call.device() + " cancelled, but another call stands"}
		}
	case h.Level != Distress:
	case at < 0 || v.ruling == newEmergency:
		m.noteCall(h)
		m.Overboard = appendLatest(others, call, maxListed)
		return []string{call.device()}
	case !h.surelyBefore(m.OwnEarliest):
		m.noteCall(h)
		m.Overboard = slices.Insert(others, at, call)
	}
	return nil
}

// prefersSystemsFix reports whether a MOB sentence's position replaces the incident's. It stays where
// the person went in, unless the person's own emitter says where they have drifted to.
func (r *Record) prefersSystemsFix(h *hearing) bool {
	in, people := &r.Incident, r.Memory.Overboard
	switch {
	case h.Level < Test:
		return false
	case in.Position == nil:
		return true
	case h.Level != Distress || in.Nature != manOverboard:
		return false
	case !r.Memory.PlacedBySystem:
		return true
	}
	isLatestPerson := len(people) > 0 && people[len(people)-1].Emitter == h.overboard.Emitter
	return h.overboard.fromEmitter && isLatestPerson && !r.isOlderFix(h, in.Position)
}

// learnSystemsPosition is [Record.learnPosition] for a MOB sentence, whose position is never the ship's.
func (r *Record) learnSystemsPosition(h *hearing, v verdict) (facts []string) {
	if v.ruling == newEmergency && h.Level == Distress {
		r.Memory.PlacedBySystem = false
	}
	if h.fix == nil || !r.prefersSystemsFix(h) {
		return nil
	}
	r.Memory.PlacedBySystem = h.Level == Distress
	return r.moveTo(h)
}

// kindAfter gives the incident's kind once it has taken a report. A crew-overboard
// system's test or error must not give its name to the vessel's real emergency.
func (r *Record) kindAfter(h *hearing) Kind {
	in := &r.Incident
	wasOnlyTried := in.isFromOverboardSystem() && !slices.Contains(r.Memory.Natures, manOverboard)
	isOnlyTry := h.overboard != nil && h.nature == ""
	switch {
	case isOnlyTry && r.Step.Seq > 0:
		return in.Kind
	case wasOnlyTried && h.Level > Test:
		return h.Kind
	}
	return max(in.Kind, h.Kind)
}

// isFromOverboardSystem tells a crew-overboard system's incident from a man-overboard beacon's.
func (in *Incident) isFromOverboardSystem() bool {
	return in.Kind == KindMOB && (in.Identity == nil || !in.Identity.Class.IsBeacon())
}
