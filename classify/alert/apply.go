package alert

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert/internal/clocks"
	"github.com/shorewatch/shorewatch/ingest/dsc"
)

// apply puts a judged report into an open incident.
func (t *Tracker) apply(live *tracked, h *hearing) {
	in := &live.Incident
	before := *in
	in.Signals++
	if h.moment.Station != "" {
		in.HeardBy = including(in.HeardBy, h.moment.Station)
	}
	live.noteHeard(h)
	if h.ruling == newEmergency {
		live.raiseAlarm(h)
	}
	live.learnCallOrCancel(h)
	if in.State = live.stateAfter(h); in.State != before.State {
		live.tell(string(in.State))
	}
	live.learnDetails(h)
	live.learnWhoTells(h, before.Level)
	live.learnPosition(h)
	t.identify(live)
	live.noteActivation(&before, h)
	t.learnMotion(live, h)
	t.followOrigins(live)
	isWorthReplaying := h.Level == Distress || (h.Level == Info && !h.unconfirmedCancel)
	if h.sound && isWorthReplaying {
		live.keepLatest(h.moment)
	}
}

// applyToClosed puts a report that is no news into a closed incident.
func (live *tracked) applyToClosed(h *hearing) {
	in := &live.Incident
	if in.muted() {
		in.MutedSignals++
		live.noteHeard(h)
	} else {
		in.Signals++
	}
	live.learnCallOrCancel(h)
	if h.Level != Test || in.Level == Test {
		live.learnDetails(h)
	}
	// A mute follows its casualty, so that a twin elsewhere is not muted with it. A first position must stay news.
	if in.muted() && in.Position != nil && in.Position.Source != FromBadChecksum {
		live.learnPosition(h)
	}
}

// noteHeard marks the time of a signal. It keeps a lull until a call has been judged against it.
func (live *tracked) noteHeard(h *hearing) {
	in, m := &live.Incident, &live.Memory
	if live.Step.Seq > 0 {
		m.Lull = lullBefore(&live.Record, h)
	}
	hasFreshFix := h.fix != nil && !h.fix.Stale
	switch {
	case h.ruling == newEmergency && m.Lull.Length > 0:
		m.Lull = lull{}
		live.startAfresh(h)
		live.outdatePosition(h)
	case h.ruling == repeat && in.muted() && m.Lull.isEndedBy(h) && hasFreshFix:
		m.Lull = lull{} // it has not moved
	}
	in.LastHeard = h.now.Wall
	m.HeardAt, m.Deaf, m.Away = h.now.Clock, 0, 0
	if !h.now.Before(h.Stamp, in.LastSent) {
		in.LastSent, in.Late = h.Stamp, h.Lag() > clocks.LateAfter
	}
}

// startAfresh is for an alarm after a lull, or of a higher level. Whoever answers it knows only what the incident
// now shows, so earlier natures and words are news again.
func (live *tracked) startAfresh(h *hearing) {
	in, m := &live.Incident, &live.Memory
	m.Natures = without(m.Natures, func(nature string) bool { return nature != in.Nature || isSpecific(h.nature) })
	m.Texts = without(m.Texts, func(text string) bool { return text != in.Text || h.text != "" })
}

// raiseAlarm ends whatever held the last emergency quiet.
func (live *tracked) raiseAlarm(h *hearing) {
	in := &live.Incident
	if in.Level == Test {
		live.Memory.UnansweredSince = h.now.Wall
	}
	if level := h.incidentLevel(); level > in.Level {
		in.Level, in.Doubt = level, ""
		live.startAfresh(h)
		live.tell(level.String())
	}
	if in.Level == Suspect && h.doubt != "" {
		in.Doubt, in.Urgency = h.doubt, h.urgency
	}
	if in.Level == Distress {
		in.Urgency = false
	}
	live.Memory.CancelMayStand = live.Memory.leavesCancelStanding(h)
	live.countAlarm(h.reason, h.Stamp, h.now)
	if h.fix != nil {
		live.Memory.Places = including(live.Memory.Places, h.fix.Point)
	}
	if h.nature == manOverboard {
		live.Memory.OverboardBy = "" // someone has gone in, at the place that this call gives
	}
}

// countAlarm calls for a new answer, to a signal with this stamp.
func (live *tracked) countAlarm(reason string, stamp time.Time, now clocks.Instant) {
	in, m := &live.Incident, &live.Memory
	if in.Acknowledged != nil {
		m.UnansweredSince = now.Wall
	}
	if live.Step.Seq > 0 {
		in.Alarm++
		in.AlarmReason = reason
		live.tell(fmt.Sprintf("alarm %d (%s)", in.Alarm, reason))
	}
	in.Acknowledged = nil
	m.Cancelled, m.Alerted, m.AnswersFrom = false, stamp, time.Time{}
	m.coverCalls(now, func(call lastCall) time.Time {
		if len(m.LastCalls) > 1 {
			return call.Sent // one device's alarm does not undo another's cancel
		}
		return now.Later(call.Sent, stamp)
	})
}

// learnCallOrCancel keeps the order of the casualty's calls and cancels, and which of its devices are calling.
func (live *tracked) learnCallOrCancel(h *hearing) {
	m := &live.Memory
	live.noteOrder(h, m.noteRead(h))
	m.noteSighting(h)
	m.TestRun = m.TestRun.after(h.report, h.now.Clock)
	if h.overboard == nil && h.Level > Test && h.ruling != oldNews {
		m.OthersCalling = true
	}
	switch {
	case h.ruling == oldNews:
	case h.unconfirmedCancel && !m.HadUnconfirmedCancel:
		m.HadUnconfirmedCancel = true
		live.tell("a cancel in a form that is not confirmed, so check and close by hand")
	case h.overboard != nil:
		live.noteOverboard(h)
	case h.Level == Cancel:
		wasCalling := slices.Contains(m.Calling, h.deviceID)
		m.noteCancel(h, max(len(live.Incident.DeviceIDs), len(m.HexIDs)))
		if wasCalling && !m.Cancelled {
			live.tell("device " + h.deviceID + " cancelled, but another is active")
		}
	case h.isOwnCall(), h.ruling == newEmergency && h.Level >= Suspect:
		m.noteCall(h)
	}
}

func (m *memory) noteCall(h *hearing) {
	m.OwnEarliest = h.now.Later(m.OwnEarliest, h.sent.Earliest)
	if !h.surelyBefore(m.OwnSent) {
		m.OwnSent, m.OwnHeardBy = h.sent.Latest, h.receiver
	}
	if h.deviceID != "" {
		m.Calling = including(m.Calling, h.deviceID)
	}
}

// noteCancel cancels one device. A cancel that names none counts only where there is no choice.
func (m *memory) noteCancel(h *hearing, devices int) {
	switch {
	case h.deviceID != "":
		m.Calling = without(m.Calling, func(device string) bool { return device == h.deviceID })
	case devices <= 1:
		m.Calling = nil
	default:
		return
	}
	m.OthersCalling = len(m.Calling) > 0
	m.Cancelled = !m.OthersCalling && len(m.Overboard) == 0
	m.CancelSent = h.now.Later(m.CancelSent, h.sent.Earliest)
}

// noteOverboard keeps the list of people in the water, with the latest alarm last.
func (live *tracked) noteOverboard(h *hearing) {
	m := &live.Memory
	at, call := m.overboardCallOf(h.report), h.overboard.overboardCall
	others := without(m.Overboard, func(other overboardCall) bool { return other.Emitter == call.Emitter })
	switch {
	case h.Level == Cancel:
		m.Overboard = others
		m.Cancelled = len(others) == 0 && !m.OthersCalling
		m.Recovered = maps.Clone(m.Recovered)
		if m.Recovered == nil || len(m.Recovered) == maxListed {
			m.Recovered = map[string]time.Time{}
		}
		m.Recovered[call.Emitter] = h.sent.Earliest
		if !m.Cancelled {
			live.tell(call.device() + " cancelled, but another call stands")
		}
	case h.Level != Distress:
	case at < 0 || h.ruling == newEmergency:
		m.noteCall(h)
		m.Overboard = appendLatest(others, call, maxListed)
		live.tell(call.device())
	case !h.surelyBefore(m.OwnEarliest):
		m.noteCall(h)
		m.Overboard = slices.Insert(others, at, call)
	}
}

// noteClock keeps what a report shows of its receiver's clock.
func (m *memory) noteClock(h *hearing) {
	known := cmp.Or(m.receiver(h.receiver), &clocks.Receiver{Input: h.receiver.Input, Station: h.receiver.Station, Lag: h.Lag(), OrdinaryOnly: true})
	known.Note(h.Line, h.sent)
	if h.Level != None { // a station sends signals ahead of ordinary reports, so only signals are in order
		known.OrdinaryOnly, known.LastStamp = false, h.now.Later(known.LastStamp, h.Stamp)
	}
	m.Sources = appendLatest(without(m.Sources, h.receiver.names), receiver(*known), maxListed)
}

// noteSighting remembers a signal, so that another receiver's copy of it can prove that receiver's clock.
func (m *memory) noteSighting(h *hearing) {
	if m.hasSighted(h.report) {
		return
	}
	if len(m.Sightings) == maxSightings {
		const middle = maxSightings / 2
		m.Sightings = slices.Concat(m.Sightings[:middle], m.Sightings[middle+1:])
	}
	m.Sightings = append(m.Sightings, sighting{Digest: h.digest, Sent: h.sent.Latest})
}

// stateAfter gives an open incident's state once it has taken a report.
func (r *Record) stateAfter(h *hearing) State {
	switch {
	case r.Memory.Cancelled:
		return Cancelled
	case r.Incident.State == Silent && h.Level < Test && r.Incident.Alarm == r.Step.Alarm:
		return Silent
	}
	return Active
}

func (live *tracked) learnDetails(h *hearing) {
	in := &live.Incident
	in.Kind = live.kindAfter(h)
	live.learnNature(h)
	if h.persons > 0 && h.persons != in.Persons {
		in.Persons = h.persons
		live.tell("persons")
	}
	if h.urgency && !live.Memory.HadUrgency {
		live.Memory.HadUrgency = true
		live.tell("urgency")
	}
	live.learnText(h)
	live.learnDevice(h.report)
	live.learnCaller(h.report)
	live.learnWhoseCall(h.report)
}

// learnWhoseCall notes whether the casualty's own DSC alert has been heard, or only what others say of it.
func (live *tracked) learnWhoseCall(heard *report) {
	in, before := &live.Incident, live.Step
	switch {
	case heard.own && heard.call == dsc.Distress:
		if in.Secondhand && heard.sound {
			in.Secondhand = false
			live.tell("its own alert")
		}
	case !heard.own && heard.call != "" && (before.Kind != KindDSC || before.Level < Distress):
		in.Secondhand = true
	}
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

func (live *tracked) learnNature(h *hearing) {
	in, m := &live.Incident, &live.Memory
	if h.nature == "" {
		return
	}
	if h.nature != in.Nature && live.prefersNature(h) {
		in.Nature, m.NatureSent = h.nature, h.sent.Earliest
		if h.nature != unknownNature {
			live.tell("nature")
		}
	}
	if h.nature == in.Nature && h.isOwnCall() {
		m.NatureSent = h.now.Later(m.NatureSent, h.sent.Earliest)
	}
	// Only a nature that an operator can have read is no longer news.
	wasShown := h.nature == in.Nature || (h.ruling == newEmergency && h.sound)
	if isSpecific(h.nature) && wasShown {
		m.Natures = including(m.Natures, h.nature)
	}
}

// prefersNature reports whether the report's nature should replace the incident's.
func (r *Record) prefersNature(h *hearing) bool {
	in := &r.Incident
	if in.Nature == "" || in.Nature == unknownNature {
		return true
	}
	isLate := !h.OutdatesStamp && h.now.Before(h.sent.Earliest, r.Memory.NatureSent)
	if isLate || !isSpecific(h.nature) || (!h.sound && in.Level == Distress) {
		return false
	}
	confirmsKnown := !isSpecific(in.Nature) && r.hasHadNature(h.nature) && h.Level == Distress
	return h.ruling == newEmergency || confirmsKnown
}

// learnText shows the latest words that were news. A beacon's stray text never replaces a call for help.
func (live *tracked) learnText(h *hearing) {
	in, m := &live.Incident, &live.Memory
	if h.text == "" {
		return
	}
	if h.asksInWords && !slices.Contains(m.Texts, h.text) {
		m.Texts = appendLatest(m.Texts, h.text, maxTexts)
	}
	if in.Text == "" || (h.ruling == newEmergency && h.text != in.Text) {
		in.Text = h.text
		live.tell("text")
	}
}

func (live *tracked) learnDevice(heard *report) {
	in, m := &live.Incident, &live.Memory
	if heard.hexID != "" && !slices.Contains(m.HexIDs, heard.hexID) {
		in.HexID, m.HexIDs = heard.hexID, including(m.HexIDs, heard.hexID)
		live.tell("hex identity")
	}
	if heard.deviceID != "" && !slices.Contains(in.DeviceIDs, heard.deviceID) {
		in.DeviceIDs = including(in.DeviceIDs, heard.deviceID)
		live.tell("device identity")
	}
}

// learnCaller lists a station that speaks of the casualty.
func (live *tracked) learnCaller(heard *report) {
	in, caller := &live.Incident, heard.sender.MMSI
	add := func(callers *[]classify.MMSI) (isNew bool) {
		if isNew = len(*callers) < maxListed && !slices.Contains(*callers, caller); isNew {
			*callers = append(*callers, caller)
		}
		return isNew
	}
	switch {
	case !heard.sender.Known || heard.own:
	case !heard.sound || heard.call == dsc.Other:
		add(&in.ReportedBy)
	case heard.call == dsc.Relay:
		if add(&in.RelayedBy) {
			live.tell("relayed by " + caller.String())
		}
	case add(&in.AckedBy):
		live.tell("acknowledged by " + caller.String())
	}
}
