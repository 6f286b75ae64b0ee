package coast

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"slices"

	"github.com/shorewatch/shorewatch/classify/alert"
)

// ActionType is what an operator did.
type ActionType string

// The types of action.
const (
	Acknowledge ActionType = "ack"
	Close       ActionType = "close"
	Unmute      ActionType = "unmute"
	AddNote     ActionType = "note"
	// Ask is no operator's. A station that follows the hubs sends it behind each signal that raises an alarm there.
	// A hub whose operator has already answered for that signal then sends the answer again.
	Ask ActionType = "ask"
	// LateCancel is no operator's either. A hub sends it, with the cancel's own time, when a cancel shows that a call
	// which it took for a repeat was a new emergency. Stations that followed the old answer then alarm too.
	LateCancel ActionType = "late_cancel"
)

// Action tells the rest of the coast what an operator did. Each hub and station has its own incident ids,
// so it carries the incident itself, for the reader to match with one of its own.
type Action struct {
	Type ActionType `json:"type"`
	alert.Action
	MuteSeconds int            `json:"mute_seconds,omitempty"`
	Incident    alert.Incident `json:"incident"`
	// Read is what the operator's tracker had read. An earlier release sends none, and ignores it.
	Read *alert.Reading `json:"read,omitempty"`
}

// Answered gives the action as a tracker needs it. sentAs is [alert.Answered.SentAs].
func (a *Action) Answered(sentAs func(station string) string) alert.Answered {
	return alert.Answered{Incident: &a.Incident, At: a.Time, Read: a.Read, SentAs: sentAs}
}

// NoteAction gives the action that shares a note. Its text travels as the reason.
func NoteAction(incident *alert.Incident, note alert.Note) Action {
	// A note may be about an incident of long ago, so the reader needs to know when that was.
	outline := incident.Outline()
	outline.Opened, outline.Reopened = incident.Opened, incident.Reopened
	if incident.Closed != nil {
		outline.Closed = &alert.Closing{Action: alert.Action{Time: incident.Closed.Time}}
	}
	return Action{Type: AddNote, Action: alert.Action{Time: note.Time, By: note.By, Reason: note.Text}, Incident: outline}
}

// Note undoes [NoteAction].
func (a *Action) Note() alert.Note {
	return alert.Note{Time: a.Time, By: a.By, Text: a.Reason, Station: a.Station}
}

// DecodeAction reads an action's JSON. Where it was done is taken from the subject, which NATS permissions can guard.
func DecodeAction(subject string, body []byte) (action Action, err error) {
	err = json.Unmarshal(body, &action)
	_, action.Station = ParseSubject(subject)
	return action, err
}

// stationActionPrefix starts each line of a station's action.
const stationActionPrefix = "#action "

// EncodeStationAction wraps an action's JSON for the station's own signals subject.
//
// That subject keeps the action in order with the signals, needs no further permission, and is never taken for a hub's.
// A hub of an earlier release reads it as NMEA, so the action goes in comment lines, which it skips.
// They are in base64, so that nothing which an operator types can look like a sentence.
func EncodeStationAction(body []byte) (record []byte) {
	const lineLength = 76
	for line := range slices.Chunk(base64.StdEncoding.AppendEncode(nil, body), lineLength) {
		record = append(record, stationActionPrefix...)
		record = append(record, line...)
		record = append(record, '\r', '\n')
	}
	return record
}

// IsStationAction tells a station's action from a signal.
func IsStationAction(record []byte) bool { return bytes.HasPrefix(record, []byte(stationActionPrefix)) }

// DecodeStationAction undoes [EncodeStationAction].
func DecodeStationAction(subject string, record []byte) (Action, error) {
	encoded := bytes.ReplaceAll(record, []byte(stationActionPrefix), nil)
	body, err := base64.StdEncoding.AppendDecode(nil, encoded) // it skips the line ends
	if err != nil {
		return Action{}, err
	}
	return DecodeAction(subject, body)
}

// Desk is a station's incidents, as its uplink sees them. It is safe for concurrent use.
type Desk interface {
	// HasIncidents reports whether any incident is open or lately closed, and whether one is a distress that nobody has acknowledged.
	HasIncidents() (some, unanswered bool)
	// TakeHubAction shows a hub's action in the timeline. If follow is set, it applies the action where that is safe.
	TakeHubAction(action Action, follow bool)
}
