package alert

import (
	"fmt"
	"slices"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/ingest/dsc"
)

// These methods put a judged report into a record. Those that give facts name what should go out at once.

// raiseAlarm ends whatever held the last emergency quiet.
func (r *Record) raiseAlarm(h *hearing, reason string) (facts []string) {
	in := &r.Incident
	if in.Acknowledged != nil || in.Level == Test {
		r.Memory.UnansweredSince = h.now.wall
	}
	if level := h.incidentLevel(); level > in.Level {
		in.Level, in.Doubt = level, ""
		facts = append(facts, level.String())
	}
	if in.Level == Suspect && h.doubt != "" {
		in.Doubt, in.Urgency = h.doubt, h.urgency
	}
	if in.Level == Distress {
		in.Urgency = false
	}
	if r.Step.Seq > 0 {
		in.Alarm++
		in.AlarmReason = reason
		facts = append(facts, fmt.Sprintf("alarm %d (%s)", in.Alarm, reason))
	}
	in.Acknowledged = nil
	r.Memory.Cancelled = false
	r.Memory.Alerted = h.stamp
	if h.fix != nil {
		r.Memory.Places = including(r.Memory.Places, h.fix.Point)
	}
	if h.nature == manOverboard {
		r.Memory.OverboardBy = "" // someone has gone in, at the place that this call gives
	}
	return facts
}

func (r *Record) countHeard(h *hearing) {
	in := &r.Incident
	in.Signals++
	if h.moment.Station != "" {
		in.HeardBy = including(in.HeardBy, h.moment.Station)
	}
}

// learnCallOrCancel keeps the order of the casualty's calls and cancels, and which of its devices are calling.
func (r *Record) learnCallOrCancel(h *hearing, v verdict) (facts []string) {
	m := &r.Memory
	m.noteClock(h)
	m.noteSighting(h)
	m.TestRun = m.TestRun.after(h.report, h.now.clock)
	if h.overboard == nil && h.Level > Test && v.ruling != oldNews {
		m.OthersCalling = true
	}
	switch {
	case v.ruling == oldNews:
	case h.unconfirmedCancel && !m.HadUnconfirmedCancel:
		m.HadUnconfirmedCancel = true
		facts = []string{"a cancel in a form that is not confirmed, so check and close by hand"}
	case h.overboard != nil:
		facts = m.noteOverboard(h, v)
	case h.Level == Cancel:
		wasCalling := slices.Contains(m.Calling, h.deviceID)
		m.noteCancel(h, max(len(r.Incident.DeviceIDs), len(m.HexIDs)))
		if wasCalling && !m.Cancelled {
			facts = []string{"device " + h.deviceID + " cancelled, but another is active"}
		}
	case h.isOwnCall(), v.ruling == newEmergency && h.Level >= Suspect:
		m.noteCall(h)
	}
	return facts
}

func (m *memory) noteCall(h *hearing) {
	m.OwnEarliest = h.now.later(m.OwnEarliest, h.sent.earliest)
	if !h.surelyBefore(m.OwnSent) {
		m.OwnSent, m.OwnHeardBy = h.sent.latest, h.receiver
	}
	if h.deviceID != "" {
		m.Calling = including(m.Calling, h.deviceID)
	}
}

// noteCancel cancels one device. A cancel that names none counts only where there is no choice.
func (m *memory) noteCancel(h *hearing, devices int) {
	switch {
	case h.deviceID != "":
		m.Calling = without(m.Calling, h.deviceID)
	case devices <= 1:
		m.Calling = nil
	default:
		return
	}
	m.OthersCalling = len(m.Calling) > 0
	m.Cancelled = !m.OthersCalling && len(m.Overboard) == 0
	m.CancelSent = h.now.later(m.CancelSent, h.sent.earliest)
}

// stateAfter gives an open incident's state once it has taken a report.
func (r *Record) stateAfter(h *hearing) State {
	switch {
	case r.Memory.Cancelled:
		return Cancelled
	case r.Incident.State == Silent && h.Level < Test && !r.hasUntoldAlarm():
		return Silent
	}
	return Active
}

func (r *Record) hasUntoldAlarm() bool { return r.Incident.Alarm > r.Step.Alarm }

func (r *Record) learnDetails(h *hearing, v verdict) (facts []string) {
	in := &r.Incident
	in.Kind = r.kindAfter(h)
	if h.persons > 0 && h.persons != in.Persons {
		in.Persons = h.persons
		facts = append(facts, "persons")
	}
	if h.urgency && !r.Memory.HadUrgency {
		r.Memory.HadUrgency = true
		facts = append(facts, "urgency")
	}
	return slices.Concat(r.learnNature(h, v), facts, r.learnText(h, v), r.learnDevice(h.report), r.learnCaller(h.report))
}

func (r *Record) learnNature(h *hearing, v verdict) (facts []string) {
	in, m := &r.Incident, &r.Memory
	if h.nature == "" {
		return nil
	}
	if h.nature != in.Nature && r.prefersNature(h, v) {
		in.Nature, m.NatureSent = h.nature, h.sent.earliest
		if h.nature != unknownNature {
			facts = []string{"nature"}
		}
	}
	if h.nature == in.Nature && h.isOwnCall() {
		m.NatureSent = h.now.later(m.NatureSent, h.sent.earliest)
	}
	// Only a nature that an operator can have read is no longer news.
	wasShown := h.nature == in.Nature || v.ruling == newEmergency && h.sound
	if isSpecific(h.nature) && wasShown {
		m.Natures = including(m.Natures, h.nature)
	}
	return facts
}

// prefersNature reports whether the report's nature should replace the incident's.
func (r *Record) prefersNature(h *hearing, v verdict) bool {
	in := &r.Incident
	if in.Nature == "" || in.Nature == unknownNature {
		return true
	}
	isLate := !h.outdatesStamp && h.now.before(h.sent.earliest, r.Memory.NatureSent)
	if isLate || !isSpecific(h.nature) || !h.sound && in.Level == Distress {
		return false
	}
	return v.ruling == newEmergency || !isSpecific(in.Nature) && r.hasHadNature(h.nature) && h.Level == Distress
}

// learnText shows the latest words that were news. A beacon's stray text never replaces a call for help.
func (r *Record) learnText(h *hearing, v verdict) (facts []string) {
	in, m := &r.Incident, &r.Memory
	if h.text == "" {
		return nil
	}
	if h.asksInWords && !slices.Contains(m.Texts, h.text) {
		m.Texts = appendLatest(m.Texts, h.text, maxTexts)
	}
	if in.Text == "" || v.ruling == newEmergency && h.text != in.Text {
		in.Text = h.text
		return []string{"text"}
	}
	return nil
}

func (r *Record) learnDevice(heard *report) (facts []string) {
	in, m := &r.Incident, &r.Memory
	if heard.hexID != "" && !slices.Contains(m.HexIDs, heard.hexID) {
		in.HexID, m.HexIDs = heard.hexID, including(m.HexIDs, heard.hexID)
		facts = append(facts, "hex identity")
	}
	if heard.deviceID != "" && !slices.Contains(in.DeviceIDs, heard.deviceID) {
		in.DeviceIDs = including(in.DeviceIDs, heard.deviceID)
		facts = append(facts, "device identity")
	}
	return facts
}

// learnCaller lists a station that speaks of the casualty.
func (r *Record) learnCaller(heard *report) (facts []string) {
	if !heard.sender.Known || heard.own {
		return nil
	}
	in, caller := &r.Incident, heard.sender.MMSI
	var list *[]classify.MMSI
	switch {
	case !heard.sound || heard.call == dsc.Other:
		list = &in.ReportedBy
	case heard.call == dsc.Relay:
		list, facts = &in.RelayedBy, []string{"relayed by " + caller.String()}
	default:
		list, facts = &in.AckedBy, []string{"acknowledged by " + caller.String()}
	}
	if len(*list) == maxListed || slices.Contains(*list, caller) {
		return nil
	}
	*list = append(*list, caller)
	return facts
}
