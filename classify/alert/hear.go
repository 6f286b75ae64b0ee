package alert

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/ingest/dsc"
)

const (
	// An EPIRB's hex text is kept this long, in case its incident opens.
	earlyInfoLifetime = 10 * time.Minute
	maxEarlyInfos     = 1024
)

type earlyInfo struct {
	*report
	at time.Duration
}

// Hear takes a message with a signal.
func (t *Tracker) Hear(m *Message) {
	r := newReport(m, t.now)
	candidates := t.candidates(r.casualty())
	defer t.makeRoom()
	if in := t.match(r, candidates, false); in != nil {
		if r.Level == Test && in.Incident.Level > Test {
			return
		}
		if in.Stage == Shelved {
			t.admit(in)
			t.save(in, nil)
		}
		t.update(in, r)
		return
	}
	if r.Level == Info {
		t.early = slices.DeleteFunc(t.early, func(e earlyInfo) bool { return e.subject == r.subject })
		t.early = append(t.early[max(0, len(t.early)+1-maxEarlyInfos):], earlyInfo{r, t.clock})
	}
	if closed := t.match(r, candidates, true); closed != nil && t.noteOnClosed(closed, r) {
		return
	}
	if r.incidentLevel() >= Test {
		t.open(r, candidates)
	}
}

// incidentLevel is the least level of an incident that has had this report.
func (r *report) incidentLevel() Level {
	if r.Level == Cancel && r.call == dsc.Cancel {
		return Suspect // we missed the alert, or this radio prints its alerts that way
	}
	return r.Level
}

func (t *Tracker) open(r *report, candidates []*tracked) {
	in := t.begin(r.casualty())
	if r.subject.Known {
		in.Incident.MMSI, in.Incident.Identity = &r.subject.MMSI, &r.subject.Identity
	}
	in.Incident.CallKey = callKey(r, in, candidates)
	for _, info := range t.early {
		if info.subject == r.subject && t.clock-info.at <= earlyInfoLifetime {
			in.Incident.HexID = info.hexID
			in.note(info.moment)
		}
	}
	t.update(in, r)
}

// update takes a report into an open incident. A new fact goes out at once, a repeat when the minute is over.
func (t *Tracker) update(in *tracked, r *report) {
	incident := &in.Incident
	sent, stateBefore := t.sentAt(in, r), incident.State
	t.countHeard(in, r)

	var facts []string
	alarms := false
	if level := r.incidentLevel(); level >= Test && level > incident.Level {
		incident.Level, incident.Doubt, alarms = level, "", true
		if facts = append(facts, level.String()); level == Suspect {
			incident.Doubt = r.doubt
		}
	}
	if in.isAnotherDevice(r) {
		alarms = true
	}
	switch {
	case r.Level == Cancel && !t.before(sent, in.Memory.OwnSent):
		incident.State, in.Memory.Cancelled, in.Memory.CancelSent = Cancelled, true, sent
	case incident.State == Cancelled && t.returnsFromCancel(in, r, sent):
		incident.State, in.Memory.Cancelled, alarms = Active, false, true
	case incident.State == Silent && r.Level >= Test:
		incident.State = Active
	}
	if incident.State != stateBefore {
		facts = append(facts, string(incident.State))
	}
	if r.own && r.Level == Distress && !t.before(sent, in.Memory.OwnSent) {
		in.Memory.OwnSent = sent
	}
	if alarms {
		incident.Acknowledged, in.Memory.Alerted = nil, r.sent
		if in.Step.Seq > 0 {
			incident.Alarm++
		}
	}
	facts = slices.Concat(facts, in.learn(r), t.place(in, r), t.identify(in))
	if r.sound && (r.Level == Distress || r.Level == Info) {
		in.keepLatest(r.moment)
	}
	t.requeue(in)

	moment := r.moment
	moment.What += ": " + strings.Join(facts, ", ")
	switch {
	case in.Step.Seq == 0:
		t.emit(in, EventOpened, moment)
	case incident.State == Cancelled && stateBefore != Cancelled:
		t.emit(in, EventCancelled, moment)
	case len(facts) > 0:
		t.emit(in, EventUpdated, moment)
	default:
		t.repeat(in, r.moment)
	}
}

// repeat holds back mere repeats and drift to one event a minute.
func (t *Tracker) repeat(in *tracked, moment Moment) {
	moment.What = whatRepeat
	if t.clock >= in.Memory.EventAt+repeatEvery {
		t.emit(in, EventUpdated, moment)
		return
	}
	in.Memory.Waiting, in.Incident.Summary = &moment, in.Incident.summarize()
	t.schedule(in)
}

func (t *Tracker) countHeard(in *tracked, r *report) {
	incident, m := &in.Incident, &in.Memory
	incident.Signals++
	incident.LastHeard, m.HeardAt, m.Deaf = t.now, t.clock, 0
	if !t.before(r.sent, incident.LastSent) {
		incident.LastSent, incident.Late = r.sent, r.source.Lag > lateAfter
	}
	if r.moment.Station != "" {
		include(&incident.HeardBy, r.moment.Station)
	}
	// Stragglers after a cancel say nothing about a receiver's clock.
	switch at := in.sourceAt(r.source); {
	case at < 0 && m.Cancelled:
		include(&m.Sources, source{Input: r.source.Input, Station: r.source.Station})
	case at < 0:
		include(&m.Sources, r.source)
	case r.source.Lag < m.Sources[at].Lag:
		m.Sources = slices.Clone(m.Sources)
		m.Sources[at].Lag = r.source.Lag
	}
}

func (t *Tracker) returnsFromCancel(in *tracked, r *report, sent time.Time) bool {
	return in.Memory.Cancelled && r.own && r.Level == Distress && !t.before(sent, in.Memory.CancelSent)
}

func (in *tracked) isAnotherDevice(r *report) bool {
	known := in.Incident.DeviceIDs
	return r.deviceID != "" && len(known) > 0 && len(known) < maxListed && !slices.Contains(known, r.deviceID)
}

// learn takes a report's details, and names those that are news.
func (in *tracked) learn(r *report) (facts []string) {
	incident := &in.Incident
	fact := func(news bool, name string) {
		if news {
			facts = append(facts, name)
		}
	}
	incident.Kind = max(incident.Kind, r.Kind)
	if vague := r.nature == unknownNature || r.nature == "undesignated"; r.nature != "" && r.nature != incident.Nature &&
		(incident.Nature == "" || incident.Nature == unknownNature || r.sound && !vague && (r.own || !in.Memory.OwnNature)) {
		incident.Nature = r.nature
		fact(r.nature != unknownNature, "nature")
	}
	if r.own && r.sound && r.nature == incident.Nature && r.nature != "undesignated" {
		in.Memory.OwnNature = true
	}
	fact(r.persons > 0 && r.persons != incident.Persons, "persons")
	fact(r.hexID != "" && r.hexID != incident.HexID, "hex identity")
	fact(r.text != "" && incident.Text == "", "text")
	incident.Persons, incident.HexID = cmp.Or(r.persons, incident.Persons), cmp.Or(r.hexID, incident.HexID)
	incident.Text = cmp.Or(r.text, incident.Text)
	fact(r.deviceID != "" && include(&incident.DeviceIDs, r.deviceID), "device identity")
	if r.sender.Known && !r.own {
		switch sender := r.sender.MMSI; {
		case !r.sound || r.call == dsc.Other:
			include(&incident.ReportedBy, sender)
		case r.call == dsc.Relay:
			fact(include(&incident.RelayedBy, sender), "relayed by "+sender.String())
		default:
			fact(include(&incident.AckedBy, sender), "acknowledged by "+sender.String())
		}
	}
	return facts
}
