package store

import (
	"encoding/binary"
	"encoding/json"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
)

// Entry is an event or a signal in a [Log]. All but its body can be had without parsing JSON.
type Entry struct {
	Added time.Time
	// Incident, Levels and the two flags describe an event.
	Incident string
	Levels   alert.Levels
	// Urgent is set while the incident is an open distress.
	Urgent, Drill bool
	// Only names the one place that the entry is for. Empty means all.
	Only string
	Body []byte
}

type storedEvent struct {
	*alert.Event
	Previous     alert.Step        `json:"previous"`
	FormerLabels map[string]string `json:"former_labels,omitzero"`
}

// EventEntry gives an event's entry.
func EventEntry(event *alert.Event) Entry {
	body, _ := json.Marshal(storedEvent{event, event.Previous, event.FormerLabels}) // every field of an event has a JSON form
	return Entry{
		Incident: event.Data.ID, Levels: event.Levels(), Drill: event.Data.Drill, Body: body,
		Urgent: event.Data.Level == alert.Distress && event.Data.State != alert.Closed,
	}
}

// Event reads the body of an event's entry.
func (e *Entry) Event() (event *alert.Event, readable bool) {
	stored := storedEvent{Event: new(alert.Event)}
	err := json.Unmarshal(e.Body, &stored)
	stored.Event.Previous, stored.Event.FormerLabels = stored.Previous, stored.FormerLabels
	if stored.Data.Alarm == 0 { // written before alarms were counted
		stored.Data.Alarm = 1
		if stored.Previous.Seq > 0 {
			stored.Event.Previous.Alarm = 1
		}
	}
	return stored.Event, err == nil
}

const (
	urgentFlag = 1 << iota
	drillFlag
)

// The stored form: Unix nanoseconds (8), levels (1), flags (1), incident, NUL, only, NUL, body.
const entryFixed = 10

func (e *Entry) encode() []byte {
	var flags byte
	if e.Urgent {
		flags |= urgentFlag
	}
	if e.Drill {
		flags |= drillFlag
	}
	data := append(binary.BigEndian.AppendUint64(nil, uint64(e.Added.UnixNano())), byte(e.Levels), flags)
	return append(append(data, e.Incident+"\x00"+e.Only+"\x00"...), e.Body...)
}

func decodeEntry(data []byte) (Entry, error) {
	if len(data) < entryFixed {
		return Entry{}, errBadFrame
	}
	incident, rest, _ := strings.Cut(string(data[entryFixed:]), "\x00")
	only, body, _ := strings.Cut(rest, "\x00")
	return Entry{
		Added: time.Unix(0, int64(binary.BigEndian.Uint64(data))), Levels: alert.Levels(data[8]),
		Urgent: data[9]&urgentFlag != 0, Drill: data[9]&drillFlag != 0, Incident: strings.Clone(incident), Only: only, Body: []byte(body),
	}, nil
}
