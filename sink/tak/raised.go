package tak

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/coast"
)

// movedNM is about 50 metres: more than a fix wanders, since consoles sound again for an emergency that is raised anew.
const movedNM = 0.027

// raising is the event with which an emergency was raised. A TAK server repeats that one and ignores all later ones,
// and ATAK takes a changed name for a second alert. So an emergency is changed by cancelling it and raising it anew.
type raising struct {
	Incident string       `json:"incident"`
	Alarm    int          `json:"alarm"`
	Name     string       `json:"name"`
	At       *alert.Point `json:"at,omitempty"`
	// Anew is set if a cancel went before it. Nothing confirms that the cancel arrived.
	Anew bool `json:"anew,omitempty"`
}

func raisingOf(in *alert.Incident) raising {
	r := raising{Incident: in.ID, Alarm: in.Alarm, Name: displayName(in)}
	if in.Position != nil {
		r.At = new(in.Position.Point)
	}
	return r
}

func (r raising) standsFor(present raising) bool {
	hasMoved := r.At != nil && present.At != nil && r.At.Range(*present.At) > movedNM
	return r.Incident == present.Incident && r.Alarm == present.Alarm && r.Name == present.Name && !hasMoved
}

// raised holds the raising of each emergency that stands, by its subject, also across restarts.
type raised struct {
	memos coast.Memos
	name  string

	bySubject map[string]raising // nil before load
	unsaved   bool
}

// load reports whether this is the sink's first run that keeps them.
func (r *raised) load() (isFirst bool) {
	if r.bySubject != nil {
		return false
	}
	r.bySubject = map[string]raising{}
	r.unsaved = json.Unmarshal(r.memos.Memo(r.name), &r.bySubject) != nil
	return r.unsaved
}

func (r *raised) save() {
	if r.unsaved {
		encoded, _ := json.Marshal(r.bySubject) // every field has a JSON form
		r.memos.SetMemo(r.name, encoded)
		r.unsaved = false
	}
}

func (r *raised) set(subject string, to raising) { r.bySubject[subject], r.unsaved = to, true }

func (r *raised) remove(subject string) {
	if _, has := r.bySubject[subject]; has {
		delete(r.bySubject, subject)
		r.unsaved = true
	}
}

// doubtCancels is for a new connection. If the last one lost a cancel, the server still repeats the event before it.
func (r *raised) doubtCancels() {
	for subject, was := range r.bySubject {
		if was.Anew {
			r.set(subject, raising{})
		}
	}
}

// casualtySubject names an incident as every hub that hears the same calls does.
func casualtySubject(in *alert.Incident) string {
	if in.CallKey == "" {
		return alert.Casualty(in.ID)
	}
	hash := sha256.Sum256([]byte(in.CallKey))
	return fmt.Sprintf("%s-%x", alert.Casualty(in.ID), hash[:6])
}
