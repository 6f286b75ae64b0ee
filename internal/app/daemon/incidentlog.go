package daemon

import (
	"context"
	"log/slog"
	"sync"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
)

// Each level may log this many lines in a window, so a flood of tests cannot hide a distress.
const (
	linesPerWindow = 30
	logWindow      = 10 * time.Second
)

// incidentLog logs what changes an incident's standing, and not its repeats.
type incidentLog struct {
	logger *slog.Logger

	mu      sync.Mutex
	began   time.Time
	lines   [alert.Distress + 1]int
	omitted int
}

func (l *incidentLog) note(event *alert.Event) {
	in := &event.Data
	isNewAlarm := in.Alarm > event.Previous.Alarm
	if event.Type == alert.EventUpdated && !isNewAlarm && in.State == event.Previous.State {
		return
	}
	what, level := string(event.Type), slog.LevelInfo
	details := []any{"summary", in.Summary, "kind", in.Kind, "incident", in.ID}
	if isNewAlarm {
		what = in.Level.String()
	}
	if isNewAlarm && in.Level > alert.Test {
		level = slog.LevelWarn
	}
	if isNewAlarm && in.Alarm > 1 {
		details = append(details, "alarm", in.Alarm, "reason", in.AlarmReason)
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.lines[in.Level]++
	if l.lines[in.Level] > linesPerWindow {
		l.omitted++
		return
	}
	l.logger.Log(context.Background(), level, what, details...)
}

func (l *incidentLog) tick(now time.Time) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if now.Sub(l.began) < logWindow {
		return
	}
	if l.omitted > 0 {
		l.logger.Warn("too many incidents to log each: see 'shorewatch incidents'", "not_logged", l.omitted)
	}
	l.began = now
	l.omitted = 0
	clear(l.lines[:])
}
