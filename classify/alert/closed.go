package alert

import "time"

func (t *Tracker) close(in *tracked, closing Closing, mute time.Duration) {
	in.Incident.State, in.Incident.Closed = Closed, &closing
	in.Memory.ClosedAt, in.Memory.MuteFor = t.clock, mute
	if mute > 0 {
		in.Incident.MutedUntil = closing.Time.Add(mute)
	}
	t.requeue(in)
	t.emit(in, EventClosed, closing.moment("closed"))
}

// isAnotherEmergency reports whether the casualty itself now calls with another nature, which a stuck radio does not.
func (in *tracked) isAnotherEmergency(r *report) bool {
	known := func(nature string) bool { return nature != "" && nature != unknownNature }
	return r.own && r.Level == Distress && known(r.nature) && known(in.Incident.Nature) && r.nature != in.Incident.Nature
}

// noteOnClosed takes a report that is old news or muted, and reports whether it was.
func (t *Tracker) noteOnClosed(in *tracked, r *report) bool {
	incident, sent := &in.Incident, t.sentAt(in, r)
	// Only what the operator closed can be old news. A relayed distress is never put down to a closed test.
	alarms := r.incidentLevel() > incident.Level || in.isAnotherDevice(r)
	switch {
	case in.muted() && (alarms || t.returnsFromCancel(in, r, sent) || in.isAnotherEmergency(r)):
		incident.MutedUntil = time.Time{}
		in.note(Moment{Time: t.now, What: "the mute ended: a new incident was opened"})
		t.requeue(in)
		t.save(in, nil)
		return false
	case alarms:
		return false
	case in.muted():
		incident.MutedSignals++
		if r.Level == Cancel {
			in.Memory.Cancelled, in.Memory.CancelSent = true, sent
		}
		// The beacon's place is kept current, so that a twin elsewhere is not muted with it.
		t.place(in, r)
		if r.deviceID != "" {
			include(&incident.DeviceIDs, r.deviceID)
		}
	case r.own && r.Level >= Test && !t.before(sent, incident.Closed.Time):
		return false
	default:
		incident.Signals++
		in.learn(r)
	}
	if in.muted() && t.clock < in.Memory.Clock+repeatEvery {
		return true // counted now, and saved with a later one
	}
	moment := r.moment
	if moment.What += ", after closing"; in.muted() {
		moment.What = whatRepeat
	}
	in.note(moment)
	t.save(in, nil)
	return true
}
