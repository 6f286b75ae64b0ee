package alert

import (
	"strconv"
	"strings"
)

// Hear takes a message with a signal. It is read (report.go), judged against each of the casualty's incidents
// (choose.go, judge.go), applied to the one that fits (apply.go, position.go), and stored.
func (t *Tracker) Hear(m *Message) {
	live, h := t.choose(t.checkPosition(newReport(m, t.now.Wall)))
	if live != nil {
		if call, found := live.callBehind(h); found {
			t.takeLateCancel(live, h, call)
		} else {
			t.take(live, h)
		}
	}
	t.makeRoom()
}

// take applies a judged report to its incident, and stores that.
func (t *Tracker) take(live *tracked, h *hearing) {
	switch {
	case live.Incident.State == Closed:
		live.applyToClosed(h)
		t.storeClosed(live, h)
	case h.Level == Test && live.Incident.Level > Test: // a test says nothing about an emergency
		live.Memory.TestRun = live.Memory.TestRun.after(h.report, t.now.Clock)
	default:
		t.bringIntoMemory(live)
		t.apply(live, h)
		t.requeue(live)
		t.store(live, h.moment)
		if live.Memory.Waiting != nil && h.isOwnDSCCall() {
			t.save(live, nil)
		}
	}
}

// Follow takes an ordinary AIS message from a station that may be a casualty, to keep its name and position current.
// It must also be given any message that has shown a false place.
func (t *Tracker) Follow(m *Message) {
	t.reviewFalsePlaces()
	for _, live := range t.byCasualty[m.Sender.MMSI.String()] {
		in := &live.Incident
		if in.State == Closed || in.Level <= Test || !in.hasOwnTraffic() {
			continue
		}
		h := hearingFor(&live.Record, t.checkPosition(newReport(m, t.now.Wall)), t.now)
		position, shipPosition, otherPosition := in.Position, in.ShipPosition, in.OtherPosition
		live.Memory.noteClock(h)
		live.learnPosition(h)
		t.identify(live)
		t.learnMotion(live, h)
		if len(live.news) > 0 || in.Position != position || in.ShipPosition != shipPosition || in.OtherPosition != otherPosition {
			t.store(live, h.moment)
		}
	}
}

// store sends out news at once. Mere repeats and drift get one event a minute.
func (t *Tracker) store(live *tracked, moment Moment) {
	t.locate(live, false)
	if len(live.news) == 0 {
		moment.What = whatRepeat
	} else {
		moment.What += ": " + live.takeNews()
	}
	switch {
	case live.Step.Seq == 0:
		t.emit(live, EventOpened, moment)
	case live.Incident.State == Cancelled && live.Step.State != Cancelled:
		t.emit(live, EventCancelled, moment)
	case moment.What != whatRepeat || t.now.Clock >= live.Memory.EventAt+repeatEvery:
		t.emit(live, EventUpdated, moment)
	default:
		live.Memory.Waiting = &moment
		live.Incident.Summary = live.Incident.summarize()
		t.schedule(live)
		if live.hasMovedSinceSaved() {
			t.save(live, nil) // paging must not wait for the event, and a crash must not bring back the old place
		}
	}
}

// storeClosed sends no event. A muted beacon's repeats are saved once a minute.
func (t *Tracker) storeClosed(live *tracked, h *hearing) {
	live.news = nil
	moment := h.moment
	moment.What += ", after closing"
	if live.Incident.muted() {
		if h.Level != Cancel && !h.isOwnDSCCall() && t.now.Clock < live.Memory.Clock+repeatEvery {
			return
		}
		moment.What = whatRepeat
	}
	live.note(moment)
	t.save(live, nil)
}

// tell names a fact that must go out at once.
func (live *tracked) tell(fact string) { live.news = append(live.news, fact) }

func (live *tracked) takeNews() string {
	news := strings.Join(live.news, ", ")
	live.news = nil
	return news
}

// emitNews sends out what was learned without a signal, if anything was.
func (t *Tracker) emitNews(live *tracked) {
	if len(live.news) > 0 {
		t.emit(live, EventUpdated, Moment{What: live.takeNews()})
	}
}

// emit sends out an event, and notes why on the timeline.
func (t *Tracker) emit(live *tracked, kind EventType, why Moment) {
	if why.Time.IsZero() {
		why.Time = t.now.Wall
	}
	live.note(why)
	in := &live.Incident
	if t.config.Surroundings != nil && in.Position != nil && in.State != Closed {
		in.Nearby, in.FromStation = t.config.Surroundings.Around(in.Position.Point, in.MMSI)
	}
	if in.IsAtFalsePlace() {
		in.Nearby = nil
	}
	in.Estimate = in.EstimateAt(t.now.Wall)
	seq := live.Step.Seq + 1
	live.keepStep()
	live.Step = Step{
		ID:      in.ID + "-" + strconv.Itoa(seq) + "-" + t.run,
		Seq:     seq,
		Time:    t.now.Wall,
		Kind:    in.Kind,
		Level:   in.Level,
		State:   in.State,
		Alarm:   in.Alarm,
		Located: in.Position != nil,
		Levels:  live.Previous.Levels | LevelsOf(in.Level),
	}
	m := &live.Memory
	m.LastType = kind
	m.EventAt = t.now.Clock
	m.Waiting = nil
	in.Summary = in.summarize()
	t.save(live, new(live.LatestEvent()))
}

func (t *Tracker) save(live *tracked, event *Event) {
	live.Memory.Clock, live.Memory.Saved = t.now.Clock, t.now.Wall
	live.savedPlace = live.Incident.Position
	t.schedule(live)
	t.config.Changed(live.Record, event)
}
