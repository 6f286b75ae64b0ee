package alert

import (
	"cmp"
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert/internal/clocks"
)

// A call after a cancel is a new emergency, whichever of the two arrives first: one station's link may have been down.
// So the tracker keeps each device's latest call, and how far an alarm or an answer has already accounted for its calls.

const callsAgain = "it calls again after a cancel"

// lastCall is a device's latest call for help. Its times are stamps.
type lastCall struct {
	// Device is empty for the casualty's first, which is often its only one.
	Device string    `json:"device,omitempty"`
	Sent   time.Time `json:"sent,omitzero"`
	Input  string    `json:"input,omitempty"`
	Mark   Mark      `json:"mark,omitzero"`
	NMEA   []string  `json:"nmea,omitempty"`
	// Covered is the latest call that had been heard at an alarm or an answer. A cancel from before it changes nothing.
	Covered time.Time `json:"covered,omitzero"`
	// LateCancel is a cancel since then, which came too late to count. A later call still follows it.
	LateCancel time.Time `json:"late_cancel,omitzero"`
}

// lastCallOf gives the latest call of the device that a report is from. That is not known if there are several, and it names none.
func (r *Record) lastCallOf(heard *report) (call lastCall, isKnown bool) {
	devices := r.Incident.DeviceIDs
	device := heard.deviceID
	switch {
	case heard.overboard != nil:
		device = heard.overboard.device()
	case device == "" && max(len(devices), len(r.Memory.HexIDs)) > 1:
		return lastCall{}, false
	case len(devices) == 0 || device == devices[0]:
		device = ""
	}
	for _, call := range r.Memory.LastCalls {
		if call.Device == device {
			return call, true
		}
	}
	return lastCall{Device: device, Covered: r.Memory.Alerted}, true
}

// noteOrder keeps a call, or a cancel that does not count, for the other to be set against.
func (r *Record) noteOrder(h *hearing, mark Mark) {
	if h.isOwnCall() && !h.sent.SlowSince.IsZero() {
		r.Memory.CancelMayStand = false // it was a slow clock, and no backlog
	}
	call, isKnown := r.lastCallOf(h.report)
	switch {
	case !isKnown:
		return
	case h.isOwnCall() && h.now.Later(call.Sent, h.Stamp).Equal(h.Stamp):
		call.Sent, call.Input, call.Mark, call.NMEA = h.Stamp, h.receiver.Input, mark, h.moment.NMEA
	case h.Level == Cancel && h.ruling == oldNews && h.Stamp.After(call.Covered):
		call.LateCancel = h.Stamp
	default:
		return
	}
	if h.ruling == newEmergency {
		call.cover(h.Stamp, h.now)
	}
	others := without(r.Memory.LastCalls, func(other lastCall) bool { return other.Device == call.Device })
	r.Memory.LastCalls = appendLatest(others, call, maxListed)
}

func (call *lastCall) cover(upTo time.Time, now clocks.Instant) {
	call.Covered = now.Later(call.Covered, upTo)
	if !call.LateCancel.After(call.Covered) || call.LateCancel.After(now.Wall) {
		call.LateCancel = time.Time{}
	}
}

// coverCalls is for an alarm or an answer. upTo gives the time up to which it accounts for a device's calls.
func (m *memory) coverCalls(now clocks.Instant, upTo func(lastCall) time.Time) {
	m.LastCalls = slices.Clone(m.LastCalls)
	for i, call := range m.LastCalls {
		m.LastCalls[i].cover(upTo(call), now)
	}
}

// coverByAnswer covers the calls that an operator's tracker had read. theirs is nil if that is this tracker.
func (m *memory) coverByAnswer(theirs *Answered, now clocks.Instant) {
	m.coverCalls(now, func(call lastCall) time.Time {
		// An answer that is sent again says what has been read since, too.
		if theirs != nil && (!theirs.hadRead(call.Mark) || call.Sent.After(theirs.At)) {
			return call.Covered
		}
		return call.Sent
	})
}

// isLate reports whether a report may have been overtaken by others. One that has only just been sent cannot, nor one whose clock is slow.
func (h *hearing) isLate() bool { return h.Lag() > clocks.Agreement && h.sent.SlowSince.IsZero() }

// leavesCancelStanding reports whether a signal that raises an alarm seems to have been sent before the casualty's cancel.
func (m *memory) leavesCancelStanding(h *hearing) bool {
	return (m.Cancelled || m.CancelMayStand) && h.isLate() && h.now.Before(h.Stamp, m.CancelSent)
}

// followsHiddenCancel reports whether a call was sent after a cancel that the incident's state does not show.
func (r *Record) followsHiddenCancel(h *hearing) bool {
	call, _ := r.lastCallOf(h.report)
	followsLate := !call.LateCancel.IsZero() && h.Stamp.After(call.LateCancel)
	return followsLate || (r.Memory.CancelMayStand && h.Stamp.After(r.Memory.CancelSent) && h.sent.SlowSince.IsZero())
}

// callBehind finds a call that was taken for a repeat, and that a cancel now shows to have been a new emergency.
func (r *Record) callBehind(h *hearing) (call lastCall, found bool) {
	if h.Level != Cancel || h.ruling == newEmergency || !h.isLate() || r.Memory.Cancelled {
		return lastCall{}, false
	}
	call, _ = r.lastCallOf(h.report)
	return call, h.Stamp.After(call.Covered) && h.now.Before(h.Stamp, call.Sent)
}

// takeLateCancel is for a cancel that [Record.callBehind] has found a call behind.
func (t *Tracker) takeLateCancel(live *tracked, cancel *hearing, call lastCall) {
	cancel.ruling = oldNews
	if live.Incident.State == Closed {
		t.take(live, cancel)
		t.reopenFor(live, call, cancel.report, call.Sent)
		return
	}
	live.alarmFor(call, call.Sent, t.now)
	t.take(live, cancel)
}

// HearOfLateCancel is for a station whose hub has raised an alarm for a late cancel, which was sent at theirs.At.
// If the casualty has called here since, a hub's answer that keeps the incident quiet ends too. It gives the incident that now alarms, or nil.
func (t *Tracker) HearOfLateCancel(theirs Answered) (raised *Incident) {
	subject := theirs.Incident.subject()
	live := bestCounterpart(t.candidates(subject.casualty()), theirs.Incident, func(*Incident) bool { return true })
	if live == nil || live.Memory.Cancelled || len(live.Memory.LastCalls) == 0 {
		return nil
	}
	answer, call := live.Incident.answer(), live.Memory.LastCalls[len(live.Memory.LastCalls)-1]
	// Each hub tells of the cancel, perhaps long after another hub's operator has answered anew.
	answersFrom := theirs.Incident.LastSent
	isOldAnswer := answer != nil && answer.Station != "" && answer.Time.Before(answersFrom)
	hasCalledSince := call.Sent.After(theirs.At) && theirs.hadRead(Mark{Station: call.Mark.Station, Stamp: theirs.At})
	if !isOldAnswer || !hasCalledSince {
		return nil
	}
	t.bringIntoMemory(live)
	if live.Incident.State == Closed {
		live = t.reopenFor(live, call, &report{subject: subject}, answersFrom)
	} else {
		live.alarmFor(call, answersFrom, t.now)
		t.requeue(live)
		t.emit(live, EventUpdated, Moment{What: "a hub has had a cancel that was not heard here: " + live.takeNews()})
	}
	t.makeRoom()
	return new(live.Incident)
}

// answer gives the closing or acknowledgement that keeps an incident quiet, or nil.
func (in *Incident) answer() *Action {
	if in.Closed != nil {
		return &in.Closed.Action
	}
	return in.Acknowledged
}

// alarmFor raises the alarm that a call would have raised, had the cancel before it come in time.
func (live *tracked) alarmFor(call lastCall, answersFrom time.Time, now clocks.Instant) {
	live.countAlarm(callsAgain, call.Sent, now)
	m := &live.Memory
	m.Cause, m.CancelMayStand, m.AnswersFrom = call.Mark, false, answersFrom
}

// reopenFor is alarmFor after a closing.
func (t *Tracker) reopenFor(closed *tracked, call lastCall, cancel *report, answersFrom time.Time) *tracked {
	closed.Memory.coverByAnswer(nil, t.now)
	t.save(closed, nil)
	next, h := t.reopen(closed, closed.recall(call, cancel, t.now.Wall), callsAgain)
	h.sent = clocks.Sent{Earliest: call.Sent, Latest: t.now.Later(closed.Memory.OwnSent, call.Sent)}
	t.take(next, h)
	next.Memory.AnswersFrom = answersFrom // after the call, whose alarm clears it
	t.save(next, nil)
	return next
}

// recall gives a closed incident's last call as a report, from what the incident knows. The cancel names the device.
func (r *Record) recall(call lastCall, cancel *report, now time.Time) *report {
	in := &r.Incident
	again := &report{
		Signal:  Signal{Kind: in.Kind, Level: in.Level},
		Line:    clocks.Line{Stamp: call.Sent, Arrived: now},
		subject: cancel.subject, sender: cancel.subject, own: true, sound: true,
		moment: Moment{
			Time: now, What: "its last call, which a late cancel shows to be a new one",
			Station: cmp.Or(call.Mark.Station, call.Input), NMEA: call.NMEA,
		},
		receiver: receiverID{Input: call.Input, Station: call.Mark.Station},
		mark:     call.Mark,
		nature:   in.Nature, text: in.Text, hexID: in.HexID, persons: in.Persons, doubt: in.Doubt, urgency: in.Urgency,
		deviceID: cancel.deviceID, asksInWords: len(r.Memory.Texts) > 0,
	}
	if cancel.overboard != nil {
		again.overboard = &overboardReport{overboardCall: cancel.overboard.overboardCall}
	}
	if in.Position != nil {
		again.fix = &fix{Position: *in.Position, minute: noFixMinute, fine: r.Memory.FinePlace, untimed: r.Memory.UntimedFix}
	}
	return again
}
