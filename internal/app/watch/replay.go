package watch

import (
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
)

// A log whose times stay this far back for this many messages has started again, or had a wild time in it.
const (
	logStepBack         = time.Hour
	logStepBackMessages = 100
)

// Log runs the tracker over a log, on the log's own times.
type Log struct {
	tracker *alert.Tracker
	around  *surroundings
	behind  int

	incidents []alert.Incident
	byID      map[string]int
}

// NewLog gives a watch for logs.
func NewLog(settings Settings) *Log {
	l := &Log{around: newSurroundings(settings), byID: map[string]int{}}
	l.tracker = alert.NewTracker(alert.Config{Surroundings: l.around, Changed: func(record alert.Record, _ *alert.Event) {
		l.around.pin(&record)
		l.keep(&record)
	}})
	return l
}

func (l *Log) keep(record *alert.Record) {
	if at, known := l.byID[record.Incident.ID]; known {
		l.incidents[at] = record.Incident
		return
	}
	l.byID[record.Incident.ID], l.incidents = len(l.incidents), append(l.incidents, record.Incident)
}

// NextFile says that the times may now start again from anywhere.
func (l *Log) NextFile() { l.behind = logStepBackMessages }

// Observe takes the log's next message.
func (l *Log) Observe(m *alert.Message) {
	if !m.Time.IsZero() {
		l.advance(m.Time)
	}
	if pinned := l.around.heard.Observe(m, l.around.now); pinned || m.Signal.Level != alert.None {
		tell(l.tracker, m)
	}
}

func (l *Log) advance(to time.Time) {
	elapsed := to.Sub(l.around.now)
	if l.around.now.IsZero() {
		elapsed = 0
	}
	if l.behind++; elapsed > -logStepBack {
		l.behind = 0
	}
	if elapsed >= 0 || l.behind > logStepBackMessages {
		l.around.now, l.behind = to, 0
		l.tracker.Advance(to, elapsed)
	}
}

// Incidents gives each incident in its last state, in order of opening.
func (l *Log) Incidents() []alert.Incident {
	for record := range l.tracker.Live() {
		l.keep(record)
	}
	for i := range l.incidents {
		l.incidents[i].Estimate = l.incidents[i].EstimateAt(l.around.now)
	}
	return l.incidents
}
