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
	maxHistory  = 48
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
	// TimelineDropped counts the entries that a full timeline has lost. Notes are never dropped.
	TimelineDropped int    `json:"timeline_dropped,omitempty"`
	Notes           []Note `json:"notes,omitempty"`
	// CameFromTrack is the track of the first of [Incident.CameFrom].
	CameFromTrack []Position `json:"came_from_track,omitempty"`
	// Latest holds the newest sentences of each sort, for a console that connects late.
	Latest []Moment `json:"latest,omitempty"`
	// Step is the latest event, and Previous the one before it.
	Step     Step `json:"step"`
	Previous Step `json:"previous"`
	// History holds the events before Step: the first, and the latest.
	History []Step `json:"history,omitempty"`
	Memory  memory `json:"memory"`
}

// UnmarshalJSON implements [json.Unmarshaler]. A record from before alarms were counted is at its first.
func (r *Record) UnmarshalJSON(data []byte) error {
	type plain Record
	if err := json.Unmarshal(data, (*plain)(r)); err != nil {
		return err
	}
	r.countFirstAlarm()
	return nil
}

func (r *Record) countFirstAlarm() {
	if r.Incident.Alarm > 0 {
		return
	}
	r.Incident.Alarm, r.Step.Alarm = 1, 1
	if r.Previous.Seq > 0 {
		r.Previous.Alarm = 1
	}
}

// Moment is an entry of an incident's timeline.
type Moment struct {
	Time    time.Time `json:"time,omitzero"`
	What    string    `json:"what"`
	Station string    `json:"station,omitempty"`
	NMEA    []string  `json:"nmea,omitempty"`
}

// LatestEvent gives the latest event again, with the incident as it now stands.
func (r *Record) LatestEvent() Event {
	return Event{
		ID: r.Step.ID, Seq: r.Step.Seq, Type: r.Memory.LastType, Timestamp: r.Step.Time,
		Data: r.Incident, Previous: r.Previous,
	}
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
		isRepeat := func(m Moment) bool { return m.What == whatRepeat }
		dropped := kept + max(0, slices.IndexFunc(r.Timeline[kept:], isRepeat))
		r.Timeline = slices.Concat(r.Timeline[:dropped], r.Timeline[dropped+1:])
		r.TimelineDropped++
	}
	r.Timeline = append(r.Timeline, moment)
}

// keepStep makes way for a new event.
func (r *Record) keepStep() {
	r.Previous = r.Step
	if r.Step.Seq == 0 {
		return
	}
	if len(r.History) == maxHistory {
		r.History = slices.Concat(r.History[:1], r.History[2:])
	}
	r.History = append(r.History, r.Step)
}

// keepLatest replaces the sentences of one sort, which What names.
func (r *Record) keepLatest(moment Moment) {
	r.Latest = without(r.Latest, func(m Moment) bool { return m.What == moment.What })
	r.Latest = append(r.Latest, moment)
}
