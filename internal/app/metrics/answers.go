package metrics

import (
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/shorewatch/shorewatch/classify/alert"
)

var (
	alarmsUnanswered = gauge("alarms_unanswered", "Open incidents whose alarm nobody has acknowledged, without drills.", "level")
	reachesPerson    = gauge("reaches_person", "1 if a sink is set up to page people about a distress.")

	heartbeatUp       = gauge("heartbeat_up", "1 unless the last call to the dead man's switch failed.")
	heartbeatLast     = gauge("heartbeat_last_success_timestamp_seconds", "When the switch was last told that all is well, or 0.")
	heartbeatFailures = counter("heartbeat_failures_total", "Calls to the switch that failed.")

	drillUnanswered = gauge("drill_unanswered", "1 after a regular drill that nobody answered, until a drill is answered.")
	drillLast       = gauge("drill_last_timestamp_seconds", "When the last regular drill began, or 0.")
	drillNext       = gauge("drill_next_timestamp_seconds", "When the next regular drill is due.")
)

// people tells whether anybody would learn of a distress, or of a fault.
func (emit emitter) people(s *Snapshot) {
	for level := alert.Suspect; level <= alert.Distress; level++ {
		emit(alarmsUnanswered, float64(s.Unanswered[level]), level.String())
	}
	emit(reachesPerson, oneIf(s.Status.ReachesPerson))
	if heartbeat := s.Status.Heartbeat; heartbeat != nil {
		emit(heartbeatUp, oneIf(!heartbeat.Failing))
		emit(heartbeatLast, timestamp(heartbeat.LastSent))
		emit(heartbeatFailures, float64(heartbeat.Failures))
	}
	if drills := s.Status.Drills; drills != nil {
		emit(drillUnanswered, oneIf(drills.Unanswered))
		emit(drillLast, timestamp(drills.Last))
		emit(drillNext, timestamp(drills.Next))
	}
}

// drillLevel stands in for a drill's level, which is test.
const drillLevel = "drill"

// answerTimer measures how long alarms wait for an acknowledgement.
type answerTimer struct {
	histogram *prometheus.HistogramVec

	mu sync.Mutex
	// waitingSince has the time of each incident's oldest unanswered alarm, for [alert.MaxOpen] incidents at most.
	waitingSince map[string]time.Time
}

func newAnswerTimer() *answerTimer {
	histogram := prometheus.NewHistogramVec(prometheus.HistogramOpts{
		Name:    "shorewatch_acknowledge_seconds",
		Help:    "Time from an alarm until somebody acknowledged it.",
		Buckets: []float64{5, 15, 30, 60, 120, 300, 600, 1800, 3600},
	}, []string{"level"})
	// Answers are rare, and Prometheus sees no increase in a series that begins with one.
	for _, level := range []string{alert.Distress.String(), alert.Suspect.String(), drillLevel} {
		histogram.WithLabelValues(level)
	}
	return &answerTimer{histogram: histogram, waitingSince: map[string]time.Time{}}
}

// Observe takes every event.
func (m *Metrics) Observe(event *alert.Event) { m.answers.observe(event, time.Now()) }

func (t *answerTimer) observe(event *alert.Event, now time.Time) {
	in := &event.Data
	level := in.Level.String()
	if in.Drill {
		level = drillLevel
	} else if in.Level < alert.Suspect {
		return
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	since, known := t.waitingSince[in.ID]
	switch {
	case event.Type == alert.EventAcknowledged:
		delete(t.waitingSince, in.ID)
		// After a restart, only a first alarm's time is known.
		if !known && in.Alarm == 1 {
			since, known = in.Opened, true
		}
		if known {
			t.histogram.WithLabelValues(level).Observe(max(0, now.Sub(since).Seconds()))
		}
	case in.State == alert.Closed:
		delete(t.waitingSince, in.ID)
	case !known && in.Alarm > event.Previous.Alarm && len(t.waitingSince) < alert.MaxOpen:
		t.waitingSince[in.ID] = now
	}
}
