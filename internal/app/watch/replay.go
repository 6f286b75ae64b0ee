package watch

import (
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
)

// A log whose times stay this far back for this many messages has started again, or had a wild time in it.
const (
	logStepBack         = time.Hour
	logStepBackMessages = 100
)

// outOfOrderAfter is how much earlier than the file before it a file must start, to be of another day.
const outOfOrderAfter = 12 * time.Hour

// Log runs the tracker over a log, on the log's own times.
type Log struct {
	// Announce, if set, is told of each event, and of the latest again when its casualty has moved.
	Announce func(*alert.Event)

	tracker *alert.Tracker
	around  *surroundings
	// behind counts the messages in a row whose times are over logStepBack behind.
	behind int
	// latest is the last time that the logs gave. It outlasts a file without times.
	latest time.Time
	// fileStart is the first time of the latest file that has one.
	fileStart time.Time
	// awaitsTime is set until the present file gives a time.
	awaitsTime bool

	incidents []alert.Incident
	byID      map[string]int
}

// NewLog gives a watch for logs.
func NewLog(settings Settings) *Log {
	l := &Log{around: newSurroundings(settings), byID: map[string]int{}, awaitsTime: true}
	l.tracker = alert.NewTracker(alert.Config{Surroundings: l.around, FromLogs: true, CloseAfter: settings.CloseAfter, Changed: l.changed})
	return l
}

func (l *Log) changed(record alert.Record, event *alert.Event) {
	l.around.pin(&record)
	l.keep(&record)
	if l.Announce != nil && (event != nil || record.Memory.Waiting != nil) {
		l.Announce(new(record.LatestEvent()))
	}
}

func (l *Log) keep(record *alert.Record) {
	if at, known := l.byID[record.Incident.ID]; known {
		l.incidents[at] = record.Incident
		return
	}
	l.byID[record.Incident.ID] = len(l.incidents)
	l.incidents = append(l.incidents, record.Incident)
}

// NextFile says that the times may now start again from anywhere.
func (l *Log) NextFile() { l.awaitsTime = true }

// Observe takes the log's next message.
func (l *Log) Observe(m *alert.Message) {
	switch {
	case m.Time.IsZero():
		if l.awaitsTime && !l.around.now.IsZero() {
			l.setTime(time.Time{}, 0) // another file's time says nothing of this one
		}
	case l.awaitsTime:
		l.startFile(m.Time)
	default:
		l.advance(m.Time)
	}
	pinned := l.around.heard.Observe(m, l.around.now)
	if pinned || m.Signal.Level != alert.None {
		tell(l.tracker, m)
	}
}

// startFile takes a file's first time. Files that overlap are other stations' logs of the same hours. But a file that
// starts before the last one did is out of order, and the gap keeps their incidents apart as it would the other way round.
func (l *Log) startFile(at time.Time) {
	var elapsed time.Duration
	switch {
	case l.latest.IsZero():
	case l.fileStart.Sub(at) > outOfOrderAfter:
		elapsed = l.fileStart.Sub(at)
	default:
		elapsed = at.Sub(l.latest)
	}
	l.fileStart, l.awaitsTime = at, false
	l.setTime(at, elapsed)
}

func (l *Log) advance(to time.Time) {
	elapsed := to.Sub(l.latest)
	l.behind++
	if elapsed > -logStepBack {
		l.behind = 0
	}
	if elapsed >= 0 || l.behind > logStepBackMessages {
		l.setTime(to, elapsed)
	}
}

func (l *Log) setTime(to time.Time, elapsed time.Duration) {
	if !to.IsZero() {
		l.latest = to
	}
	l.around.now, l.behind = to, 0
	l.tracker.Advance(to, elapsed)
}

// Incidents ends the log, and gives each incident in its last state, in order of opening.
// One that proved to be part of another is left out.
func (l *Log) Incidents() []alert.Incident {
	for record := range l.tracker.Live() {
		l.keep(record)
	}
	for i := range l.incidents {
		l.incidents[i].Estimate = l.incidents[i].EstimateAt(l.around.now)
	}
	return slices.DeleteFunc(l.incidents, func(in alert.Incident) bool {
		return in.Closed != nil && in.Closed.SameAs != ""
	})
}
