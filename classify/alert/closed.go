package alert

import "time"

func (t *Tracker) close(live *tracked, closing Closing, mute time.Duration) {
	in := &live.Incident
	in.State, in.Closed = Closed, &closing
	live.Memory.ClosedAt, live.Memory.MuteFor = t.now.clock, mute
	if mute > 0 {
		in.MutedUntil = closing.Time.Add(mute)
	}
	t.requeue(live)
	t.emit(live, EventClosed, closing.moment("closed"))
}

// expire closes an incident that no operator has.
func (t *Tracker) expire(live *tracked, reason string) {
	t.close(live, Closing{Action: Action{Time: t.now.wall, Reason: reason}, Expired: true}, 0)
}

// noteOnClosed takes a report that is no news to a closed incident. No event goes out.
func (t *Tracker) noteOnClosed(m match) {
	live, h := m.live, m.hearing
	in, moment := &live.Incident, h.moment
	if in.muted() {
		live.noteHeard(h, m.verdict)
	}
	live.learnCallOrCancel(h, m.verdict)
	if h.Level != Test || in.Level == Test {
		live.learnDetails(h, m.verdict)
	}
	if in.muted() {
		in.MutedSignals++
		if in.Position != nil && in.Position.Source != FromBadChecksum { // or a first position would no longer be news
			live.learnPositionFrom(h, m.verdict) // so that a twin elsewhere is not muted with it
		}
		moment.What = whatRepeat
	} else {
		in.Signals++
		moment.What += ", after closing"
	}
	if in.muted() && h.Level != Cancel && t.now.clock < live.Memory.Clock+repeatEvery {
		return // counted now, and saved with a later one
	}
	live.note(moment)
	t.save(live, nil)
}

func (in *Incident) muted() bool { return !in.MutedUntil.IsZero() }

// endMute ends a mute before its time, if there is one.
func (t *Tracker) endMute(live *tracked, why Moment) {
	if !live.Incident.muted() {
		return
	}
	live.Incident.MutedUntil = time.Time{}
	live.note(why)
	t.requeue(live)
	t.save(live, nil)
}

// endMuteIfOver goes by whichever clock says so first, since a mute holds alarms back.
func (t *Tracker) endMuteIfOver(live *tracked) {
	in, m := &live.Incident, &live.Memory
	if !in.muted() {
		return
	}
	if t.now.clock >= m.ClosedAt+m.MuteFor || !t.now.wall.Before(in.MutedUntil) {
		in.MutedUntil = time.Time{}
		t.requeue(live)
	}
}

// isForgotten reports whether an incident was closed so long ago, by either clock, that it takes no more signals.
func (t *Tracker) isForgotten(live *tracked) bool {
	in := &live.Incident
	if in.State != Closed || in.muted() {
		return false
	}
	return max(t.now.clock-live.Memory.ClosedAt, t.now.wall.Sub(in.Closed.Time)) >= afterClosing
}
