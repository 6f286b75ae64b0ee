package alert

import (
	"errors"
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/classify"
)

// LongestMute is the most for which a beacon can be muted.
const LongestMute = 7 * 24 * time.Hour

// DrillMMSI is the casualty of every drill: a SART with a number kept for testing.
const DrillMMSI classify.MMSI = 970_000_000

// The reasons for which an operator's action is refused.
var (
	ErrNoIncident = errors.New("no such incident")
	ErrClosed     = errors.New("the incident is closed already")
	ErrNewAlarm   = errors.New("the incident has a new alarm: look at it again")
	ErrNoReason   = errors.New("closing an incident needs a reason")
	ErrMuteLength = errors.New("a mute can last 7 days at most")
	ErrMuteTarget = errors.New("an unknown or invalid identity cannot be muted, since other casualties may share it: acknowledge the incident instead")
)

func (a Action) moment(what string) Moment {
	if a.By != "" {
		what += " by " + a.By
	}
	if a.Reason != "" {
		what += ": " + a.Reason
	}
	return Moment{Time: a.Time, What: what}
}

func (t *Tracker) openByID(id string, alarm int) (*tracked, error) {
	in := t.byID[id]
	if in == nil {
		return nil, ErrNoIncident
	}
	if in.Incident.State == Closed {
		return nil, ErrClosed
	}
	if alarm != 0 && alarm != in.Incident.Alarm {
		return nil, ErrNewAlarm
	}
	return in, nil
}

// Acknowledge records that an operator has seen an incident. Doing so twice changes nothing.
func (t *Tracker) Acknowledge(id string, action Action) error {
	in, err := t.openByID(id, action.Alarm)
	if err == nil && in.Incident.Acknowledged == nil {
		in.Incident.Acknowledged = &action
		t.emit(in, EventAcknowledged, action.moment("acknowledged"))
	}
	return err
}

// Close ends an incident. For as long as mute, its casualty's signals are only counted.
func (t *Tracker) Close(id string, action Action, mute time.Duration) error {
	in, err := t.openByID(id, action.Alarm)
	switch {
	case err != nil:
		return err
	case action.Reason == "":
		return ErrNoReason
	case mute < 0 || mute > LongestMute:
		return ErrMuteLength
	case mute > 0 && (in.Incident.MMSI == nil || in.Incident.Identity.Class == classify.Unknown || in.Incident.Drill):
		return ErrMuteTarget
	}
	t.close(in, Closing{Action: action}, mute)
	t.makeRoom()
	return nil
}

// Unmute ends a closed incident's mute, if it has one.
func (t *Tracker) Unmute(id string, action Action) error {
	in := t.byID[id]
	if in == nil {
		return ErrNoIncident
	}
	if in.muted() {
		in.Incident.MutedUntil = time.Time{}
		in.note(action.moment("mute ended"))
		t.requeue(in)
		t.save(in, nil)
	}
	return nil
}

// Drill opens an exercise, which no signal can join, and gives its id. at may be nil.
func (t *Tracker) Drill(by string, at *Point) string {
	in := t.begin("drill")
	incident := &in.Incident
	incident.MMSI, incident.Identity = new(DrillMMSI), new(classify.Lookup(DrillMMSI))
	incident.Kind, incident.Level, incident.Drill, incident.CallKey = KindSART, Test, true, incident.ID
	if at != nil {
		incident.Position = &Position{Point: *at, Time: t.now}
	}
	t.emit(in, EventOpened, Action{Time: t.now, By: by}.moment("drill started"))
	t.makeRoom()
	return incident.ID
}

// CalledSince reports whether a live incident's casualty has itself sent a distress signal after a time.
func (t *Tracker) CalledSince(id string, since time.Time) bool {
	in := t.byID[id]
	return in != nil && in.Memory.OwnSent.After(since)
}

// Counterpart finds this tracker's incident for one that another tracker's
// operator acted on at a certain time. It finds none if this one has called for
// an operator since, so that nobody acknowledges or closes what they have not seen.
func (t *Tracker) Counterpart(theirs *Incident, acted time.Time, closed bool) (id string, found bool) {
	r := &report{nature: theirs.Nature}
	if theirs.MMSI != nil && theirs.Identity != nil {
		r.subject = Party{*theirs.MMSI, *theirs.Identity, true}
	}
	if theirs.Position != nil {
		r.fix = &fix{Position: *theirs.Position}
	}
	candidates := t.candidates(r.casualty())
	// An action that comes twice must not fall on the twin of the incident that it closed.
	if slices.ContainsFunc(candidates, func(in *tracked) bool { return in.Incident.Closed != nil && in.Incident.Closed.Time.Equal(acted) }) {
		return "", false
	}
	in := t.match(r, candidates, closed)
	if in == nil || in.Incident.Level > theirs.Level || in.Memory.Alerted.After(acted) {
		return "", false
	}
	if in.Stage == Shelved {
		t.admit(in)
		t.save(in, nil)
	}
	return in.Incident.ID, true
}
