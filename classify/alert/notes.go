package alert

import (
	"cmp"
	"errors"
	"slices"
	"time"
)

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

// SameCase finds, among one casualty's records, the incident that another tracker knows as theirs.
// Unlike [Tracker.Counterpart], it is for what can hide no alarm, so it takes an incident in any state.
func SameCase(records []Record, theirs *Incident) (id string, found bool) {
	var cases []*Record
	for i := range records {
		ours := &records[i].Incident
		if isSameCasualty(ours, theirs) && !endedBefore(ours, theirs) && !endedBefore(theirs, ours) {
			cases = append(cases, &records[i])
		}
	}
	if len(cases) == 0 {
		return "", false
	}
	// An incident may follow another within seconds. Both trackers count those alike, and go by the same signals.
	turnsApart := func(c *Record) int {
		return max(c.Incident.Reopened-theirs.Reopened, theirs.Reopened-c.Incident.Reopened)
	}
	timeApart := func(c *Record) time.Duration { return c.Incident.LastSent.Sub(theirs.LastSent).Abs() }
	r := reportOf(theirs)
	best := cases[0]
	for _, other := range cases[1:] {
		order := cmp.Or(cmp.Compare(turnsApart(other), turnsApart(best)), cmp.Compare(timeApart(other), timeApart(best)))
		if order < 0 || order == 0 && isBetterCounterpart(other, best, theirs, r) {
			best = other
		}
	}
	return best.Incident.ID, true
}

// endedBefore reports whether one incident was over before another began.
func endedBefore(earlier, later *Incident) bool {
	if earlier.Closed == nil {
		return false
	}
	// A hub that reads a backlog opens an incident long after its signals were sent.
	isAfterTheEnd := func(at time.Time) bool {
		return at.Sub(earlier.Closed.Time) > clockAgreement && at.Sub(earlier.LastSent) > clockAgreement
	}
	return isAfterTheEnd(later.Opened) && isAfterTheEnd(later.LastSent)
}
