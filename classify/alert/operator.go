package alert

import (
	"cmp"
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

// Who names the operator, with the checked name too if that differs. It is "" if neither is known.
func (a Action) Who() string {
	if a.By != "" && a.User != "" && a.By != a.User {
		return a.By + " (signed in as " + a.User + ")"
	}
	return cmp.Or(a.By, a.User)
}

func (a Action) moment(what string) Moment {
	if who := a.Who(); who != "" {
		what += " by " + who
	}
	if a.Reason != "" {
		what += ": " + a.Reason
	}
	return Moment{Time: a.Time, What: what, Station: a.Station}
}

// openByID finds an open incident that is still at the alarm that an operator saw.
func (t *Tracker) openByID(id string, alarm int) (*tracked, error) {
	live := t.byID[id]
	if live == nil {
		return nil, ErrNoIncident
	}
	if live.Incident.State == Closed {
		return nil, ErrClosed
	}
	if alarm != 0 && alarm != live.Incident.Alarm {
		return nil, ErrNewAlarm
	}
	return live, nil
}

// Acknowledge records that an operator has seen an incident. Doing so twice changes nothing.
func (t *Tracker) Acknowledge(id string, action Action) error {
	return t.AcknowledgeFor(nil, id, action)
}

// AcknowledgeFor is [Tracker.Acknowledge] for another tracker's operator, unless theirs is nil.
// It covers no call which that tracker had not read.
func (t *Tracker) AcknowledgeFor(theirs *Answered, id string, action Action) error {
	live, err := t.openByID(id, action.Alarm)
	if err != nil {
		return err
	}
	// A second answer here comes from an old page, which tells of no later call.
	if live.Incident.Acknowledged == nil || theirs != nil {
		live.Memory.coverByAnswer(theirs, t.now)
	}
	if live.Incident.Acknowledged == nil {
		live.Incident.Acknowledged = &action
		live.Memory.AnsweredUnplaced = live.Incident.Position == nil
		t.emit(live, EventAcknowledged, action.moment("acknowledged"))
	}
	return nil
}

// Close ends an incident. For as long as mute, its casualty's signals are only counted, unless they are a new emergency.
func (t *Tracker) Close(id string, action Action, mute time.Duration) error {
	return t.CloseFor(nil, id, action, mute)
}

// CloseFor is to [Tracker.Close] as [Tracker.AcknowledgeFor] is to [Tracker.Acknowledge].
func (t *Tracker) CloseFor(theirs *Answered, id string, action Action, mute time.Duration) error {
	live, err := t.openByID(id, action.Alarm)
	switch {
	case err != nil:
		return err
	case action.Reason == "":
		return ErrNoReason
	case mute < 0 || mute > LongestMute:
		return ErrMuteLength
	case mute > 0 && !live.Incident.canBeMuted():
		return ErrMuteTarget
	}
	live.Memory.coverByAnswer(theirs, t.now)
	t.close(live, Closing{Action: action}, mute)
	t.makeRoom()
	return nil
}

func (in *Incident) canBeMuted() bool {
	return in.MMSI != nil && in.Identity.Class != classify.Unknown && !in.Drill
}

// Unmute ends a closed incident's mute, if it has one.
func (t *Tracker) Unmute(id string, action Action) error {
	live := t.byID[id]
	if live == nil {
		return ErrNoIncident
	}
	t.endMute(live, action.moment("mute ended"))
	return nil
}

// Drill opens an exercise, which no signal can join, and gives its id. at may be nil.
func (t *Tracker) Drill(by string, at *Point) string {
	live := t.begin("drill")
	in := &live.Incident
	in.MMSI, in.Identity = new(DrillMMSI), new(classify.Lookup(DrillMMSI))
	in.Kind, in.Level = KindSART, Test
	in.Drill, in.CallKey = true, in.ID
	if at != nil {
		in.Position = &Position{Point: *at, Time: t.now.Wall}
	}
	t.locate(live, false)
	live.news = nil
	t.emit(live, EventOpened, Action{Time: t.now.Wall, By: by}.moment("drill started"))
	t.makeRoom()
	return in.ID
}

const maxNotes = 1000

// ErrNotesFull refuses a note, since no earlier one may give way to it.
var ErrNotesFull = errors.New("this incident's log is full, with 1000 notes: the note was not added")

// Note is what an operator wrote in an incident's log.
type Note struct {
	Time time.Time `json:"time"`
	By   string    `json:"by"`
	Text string    `json:"text"`
	// Station names the hub where it was written. It is empty if that was here.
	Station string `json:"station,omitempty"`
}

// HasNote reports whether the log has this very note.
func (r *Record) HasNote(note Note) bool {
	return slices.ContainsFunc(r.Notes, func(kept Note) bool {
		return kept.Time.Equal(note.Time) && kept.By == note.By && kept.Text == note.Text
	})
}

// AddNote puts a note in the log, in order of time. For a live incident, use [Tracker.AddNote].
func (r *Record) AddNote(note Note) error {
	if len(r.Notes) >= maxNotes {
		return ErrNotesFull
	}
	notes := slices.Concat(r.Notes, []Note{note}) // a new slice, since copies of the record share the old one
	slices.SortStableFunc(notes, func(a, b Note) int { return a.Time.Compare(b.Time) })
	r.Notes = notes
	return nil
}

// AddNote puts a note in the log of a live incident, open or closed. It sends no event, and answers no alarm.
func (t *Tracker) AddNote(id string, note Note) error {
	live := t.byID[id]
	if live == nil {
		return ErrNoIncident
	}
	if err := live.AddNote(note); err != nil {
		return err
	}
	t.save(live, nil)
	return nil
}
