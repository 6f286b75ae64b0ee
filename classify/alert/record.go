package alert

import (
	"encoding/json"
	"slices"
	"strings"
	"time"
)

const (
	maxTrack    = 200
	maxTimeline = 60
	maxListed   = 64 // stations, relays or device identities of one incident
)

// Stage is where the tracker keeps an incident.
type Stage string

// The stages.
const (
	// Live incidents are in memory: open, or closed so lately that signals still concern them.
	Live Stage = "live"
	// Shelved incidents are open but on disk only, because of a flood.
	Shelved Stage = "shelved"
	// Retired incidents are history.
	Retired Stage = "retired"
)

// Record is all that is kept of an incident: enough to show it, and to go on after a restart.
type Record struct {
	Incident Incident   `json:"incident"`
	Stage    Stage      `json:"stage"`
	Track    []Position `json:"track,omitempty"`
	Timeline []Moment   `json:"timeline,omitempty"`
	// Latest holds the newest sentences of each sort, for a console that connects late.
	Latest []Moment `json:"latest,omitempty"`
	// Step is the latest event, and Previous the one before it.
	Step     Step   `json:"step"`
	Previous Step   `json:"previous"`
	Memory   memory `json:"memory"`
}

// UnmarshalJSON implements [json.Unmarshaler]. A record from before alarms were counted is at its first.
func (r *Record) UnmarshalJSON(data []byte) error {
	type plain Record
	if err := json.Unmarshal(data, (*plain)(r)); err != nil {
		return err
	}
	if r.Incident.Alarm == 0 {
		r.Incident.Alarm, r.Step.Alarm = 1, 1
		if r.Previous.Seq > 0 {
			r.Previous.Alarm = 1
		}
	}
	return nil
}

// Moment is an entry of an incident's timeline.
type Moment struct {
	Time    time.Time `json:"time,omitzero"`
	What    string    `json:"what"`
	Station string    `json:"station,omitempty"`
	NMEA    []string  `json:"nmea,omitempty"`
}

// memory is the tracker's own state for an incident. Its durations are readings
// of the tracker's clock, which a step of the wall clock does not move.
type memory struct {
	Clock   time.Duration `json:"clock"` // when the record was saved
	Saved   time.Time     `json:"saved"`
	HeardAt time.Duration `json:"heard_at"`
	// Deaf is how long, since HeardAt, nothing could have heard the casualty.
	Deaf     time.Duration `json:"deaf"`
	EventAt  time.Duration `json:"event_at"`
	ClosedAt time.Duration `json:"closed_at"`
	MuteFor  time.Duration `json:"mute_for"`
	FixAt    time.Duration `json:"fix_at"`

	LastType EventType `json:"last_type"`
	// Waiting is a repeat that has not gone out as an event yet.
	Waiting *Moment  `json:"waiting,omitempty"`
	Sources []source `json:"sources,omitempty"`
	// Alerted is when the signal was sent that last called for an operator.
	Alerted    time.Time `json:"alerted"`
	OwnSent    time.Time `json:"own_sent"`
	CancelSent time.Time `json:"cancel_sent"`
	// Cancelled outlasts the state, so that a muted beacon's return is noticed.
	Cancelled  bool `json:"cancelled"`
	OwnNature  bool `json:"own_nature"`
	FinePlace  bool `json:"fine_place"`
	UntimedFix bool `json:"untimed_fix"`
}

// source is an input and station that heard an incident.
type source struct {
	Input   string `json:"input"`
	Station string `json:"station"`
	// Lag is the least by which its lines' own times were behind their arrival.
	Lag time.Duration `json:"lag"`
}

// LatestEvent gives the latest event again, with the incident as it now stands.
func (r *Record) LatestEvent() Event {
	return Event{ID: r.Step.ID, Seq: r.Step.Seq, Type: r.Memory.LastType, Timestamp: r.Step.Time, Data: r.Incident, Previous: r.Previous}
}

// Casualty gives what an incident's id starts with: the MMSI, "unknown" or "drill".
func Casualty(id string) string {
	casualty, _, _ := strings.Cut(id, "-")
	return casualty
}

const whatRepeat = "heard again"

// note adds to the timeline. When it is full, repeats go before facts, and the first entries never.
func (r *Record) note(moment Moment) {
	if len(r.Timeline) == maxTimeline {
		const kept = maxTimeline / 4
		at := kept + max(0, slices.IndexFunc(r.Timeline[kept:], func(m Moment) bool { return m.What == whatRepeat }))
		r.Timeline = slices.Concat(r.Timeline[:at], r.Timeline[at+1:])
	}
	r.Timeline = append(r.Timeline, moment)
}

// extendTrack adds a point that has moved. A full track loses every other point, and so still spans the whole drift.
func (r *Record) extendTrack(p Position) {
	const leastMove = 0.005 // miles
	if n := len(r.Track); n > 0 && r.Track[n-1].Range(p.Point) < leastMove {
		return
	}
	if len(r.Track) == maxTrack {
		thinned := make([]Position, 0, maxTrack)
		for i := 0; i < maxTrack; i += 2 {
			thinned = append(thinned, r.Track[i])
		}
		r.Track = thinned
	}
	r.Track = append(r.Track, Position{Point: p.Point, Time: p.Time})
}

// keepLatest replaces the sentences of one sort, which What names.
func (r *Record) keepLatest(moment Moment) {
	r.Latest = append(slices.DeleteFunc(slices.Clone(r.Latest), func(m Moment) bool { return m.What == moment.What }), moment)
}

// include adds an item to a bounded list, and reports whether it was new.
func include[T comparable](list *[]T, item T) bool {
	if len(*list) == maxListed || slices.Contains(*list, item) {
		return false
	}
	*list = append(*list, item)
	return true
}
