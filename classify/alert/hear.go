package alert

import (
	"slices"
	"strings"
	"time"
)

const (
	// An EPIRB's hex text is kept this long, in case its incident opens.
	earlyInfoLifetime = 10 * time.Minute
	maxEarlyInfos     = 1024
)

type earlyInfo struct {
	*report
	heardAt time.Duration
}

// Hear takes a message with a signal.
func (t *Tracker) Hear(m *Message) {
	t.take(newReport(m, t.now.wall))
	t.makeRoom()
}

// take finds the report's incident, and acts on the verdict.
func (t *Tracker) take(r *report) {
	candidates := t.candidates(r.casualty())
	best, found := bestMatch(r, candidates, t.now)
	if found && best.live.Incident.State != Closed {
		t.takeIntoOpen(best)
		return
	}
	if r.Level == Info && !r.unconfirmedCancel {
		t.keepEarlyInfo(r)
	}
	switch {
	case !found:
		t.open(r, candidates, testRun{})
	case best.verdict.ruling == newEmergency:
		t.endMute(best.live, Moment{Time: t.now.wall, What: "the mute ended: " + best.verdict.reason})
		t.open(best.hearing.report, candidates, best.live.Memory.TestRun)
	default:
		t.noteOnClosed(best)
	}
}

func (t *Tracker) takeIntoOpen(m match) {
	if m.hearing.Level == Test && m.live.Incident.Level > Test {
		m.live.Memory.TestRun = m.live.Memory.TestRun.after(m.hearing.report, t.now.clock)
		return // a test says nothing about an emergency
	}
	t.bringIntoMemory(m.live)
	t.update(m)
}

// open starts an incident, if the report is one that can. run is the test that the beacon was already in.
func (t *Tracker) open(r *report, candidates []*tracked, run testRun) {
	if r.incidentLevel() < Test {
		return
	}
	live := t.begin(r.casualty())
	in := &live.Incident
	if r.subject.Known {
		in.MMSI, in.Identity = new(r.subject.MMSI), new(r.subject.Identity)
	}
	in.CallKey = callKey(r, in.ID, candidates)
	in.Reopened = reopenings(candidates)
	live.Memory.TestRun = run
	t.addEarlyInfo(live, r.subject)
	t.update(match{live: live, hearing: hearingFor(&live.Record, r, t.now), verdict: verdict{ruling: newEmergency}})
}

func (t *Tracker) keepEarlyInfo(r *report) {
	t.early = slices.DeleteFunc(t.early, func(info earlyInfo) bool { return info.subject == r.subject })
	t.early = appendLatest(t.early, earlyInfo{report: r, heardAt: t.now.clock}, maxEarlyInfos)
}

func (t *Tracker) addEarlyInfo(live *tracked, subject Party) {
	for _, info := range t.early {
		if info.subject == subject && t.now.clock-info.heardAt <= earlyInfoLifetime {
			live.learnDevice(info.report)
			live.note(info.moment)
		}
	}
}

// update takes a report into an open incident. News goes out at once, and a repeat when the minute is over.
func (t *Tracker) update(m match) {
	live, h := m.live, m.hearing
	in := &live.Incident
	before := *in

	live.noteHeard(h, m.verdict)
	var facts []string
	if m.verdict.ruling == newEmergency {
		facts = live.raiseAlarm(h, m.verdict.reason)
	}
	live.countHeard(h)
	facts = append(facts, live.learnCallOrCancel(h, m.verdict)...)
	in.State = live.stateAfter(h)
	if in.State != before.State {
		facts = append(facts, string(in.State))
	}
	facts = append(facts, live.learnDetails(h, m.verdict)...)
	facts = append(facts, live.learnPositionFrom(h, m.verdict)...)
	facts = append(facts, t.identify(live)...)
	live.noteActivation(&before, h)
	facts = append(facts, t.learnMotion(live, h)...)
	facts = append(facts, t.followOrigins(live)...)
	if h.sound && (h.Level == Distress || h.Level == Info && !h.unconfirmedCancel) {
		live.keepLatest(h.moment)
	}
	t.requeue(live)

	switch {
	case live.Step.Seq == 0:
		t.emit(live, EventOpened, h.moment.with(facts))
	case in.State == Cancelled && before.State != Cancelled:
		t.emit(live, EventCancelled, h.moment.with(facts))
	case len(facts) > 0:
		t.emit(live, EventUpdated, h.moment.with(facts))
	default:
		t.emitRepeat(live, h.moment)
	}
}

// with gives the moment with the facts that it brought.
func (m Moment) with(facts []string) Moment {
	m.What += ": " + strings.Join(facts, ", ")
	return m
}

// emitRepeat holds back mere repeats and drift to one event a minute.
func (t *Tracker) emitRepeat(live *tracked, moment Moment) {
	moment.What = whatRepeat
	if t.now.clock >= live.Memory.EventAt+repeatEvery {
		t.emit(live, EventUpdated, moment)
		return
	}
	live.Memory.Waiting = &moment
	live.Incident.Summary = live.Incident.summarize()
	if live.hasMovedSinceSaved() {
		t.save(live, nil) // paging must not wait for the event, and a crash must not bring back the old place
		return
	}
	t.schedule(live)
}

func (live *tracked) hasMovedSinceSaved() bool {
	const miles = 0.25
	present, saved := live.Incident.Position, live.savedPlace
	return present != nil && (saved == nil || saved.Range(present.Point) > miles)
}
