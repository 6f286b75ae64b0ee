package store

import (
	"encoding/binary"
	"encoding/json"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
)

// Entry is an event or a signal in a [Log]. The fields beside Body let a sink choose entries without parsing JSON.
type Entry struct {
	Added time.Time
	// Incident, Levels, Areas and the two flags describe an event.
	Incident string
	Levels   alert.Levels
	Areas    []string
	// Urgent is set while the incident is an open distress.
	Urgent, Drill bool
	// Only names the one sink that the entry is for. Empty means every sink.
	Only string
	Body []byte
}

// storedEvent adds the fields that an event's public JSON leaves out.
type storedEvent struct {
	*alert.Event
	Previous     alert.Step        `json:"previous"`
	FormerLabels map[string]string `json:"former_labels,omitzero"`
}

// EventEntry gives an event's entry.
func EventEntry(event *alert.Event) Entry {
	stored := storedEvent{Event: event, Previous: event.Previous, FormerLabels: event.FormerLabels}
	body, _ := json.Marshal(stored) // cannot fail: every field of an event has a JSON form
	return Entry{
		Incident: event.Data.ID,
		Levels:   event.Levels(),
		Areas:    event.Data.Areas,
		Urgent:   event.Data.Level == alert.Distress && event.Data.State != alert.Closed,
		Drill:    event.Data.Drill,
		Body:     body,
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
	areasFlag
)

// An entry is stored as Added in Unix nanoseconds (8 bytes), Levels (1), flags (1), Incident, NUL, Only, NUL, Body.
// With areasFlag, the areas come before Body, with commas between and a NUL after.
const (
	entryLevelsAt = 8
	entryFlagsAt  = 9
	entryTextAt   = 10
)

func (e *Entry) encode() []byte {
	var flags byte
	if e.Urgent {
		flags |= urgentFlag
	}
	if e.Drill {
		flags |= drillFlag
	}
	text := e.Incident + "\x00" + e.Only + "\x00"
	if len(e.Areas) > 0 {
		flags |= areasFlag
		text += strings.Join(e.Areas, ",") + "\x00"
	}
	data := binary.BigEndian.AppendUint64(nil, uint64(e.Added.UnixNano()))
	data = append(data, byte(e.Levels), flags)
	data = append(data, text...)
	return append(data, e.Body...)
}

func decodeEntry(data []byte) (Entry, error) {
	if len(data) < entryTextAt {
		return Entry{}, errBadFrame
	}
	incident, rest, _ := strings.Cut(string(data[entryTextAt:]), "\x00")
	only, body, _ := strings.Cut(rest, "\x00")
	var areas []string
	if data[entryFlagsAt]&areasFlag != 0 {
		rest, body, _ = strings.Cut(body, "\x00")
		areas = strings.Split(rest, ",")
	}
	return Entry{
		Areas:    areas,
		Added:    time.Unix(0, int64(binary.BigEndian.Uint64(data))),
		Incident: strings.Clone(incident), // so that keeping the id does not keep the whole body
		Levels:   alert.Levels(data[entryLevelsAt]),
		Urgent:   data[entryFlagsAt]&urgentFlag != 0,
		Drill:    data[entryFlagsAt]&drillFlag != 0,
		Only:     only,
		Body:     []byte(body),
	}, nil
}
