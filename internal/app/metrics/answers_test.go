package metrics

import (
	"strings"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus/testutil"
	"github.com/prometheus/common/expfmt"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

func TestAnAnswerIsTimedFromTheOldestAlarmThatItCovers(t *testing.T) {
	timer, began := newAnswerTimer(), time.Now()
	for _, step := range []struct {
		second        time.Duration
		id            string
		kind          alert.EventType
		alarm, before int
	}{
		{0, "a", alert.EventOpened, 1, 0},
		{10, "a", alert.EventUpdated, 2, 1},
		{30, "a", alert.EventAcknowledged, 2, 2}, // 30 s
		{40, "a", alert.EventUpdated, 2, 2},
		{100, "a", alert.EventUpdated, 3, 2},
		{104, "a", alert.EventAcknowledged, 3, 3},                    // 4 s
		{200, "before a restart", alert.EventAcknowledged, 1, 1},     // 200 s
		{300, "raised again, unseen", alert.EventAcknowledged, 2, 2}, // not known
	} {
		in := alert.Incident{ID: step.id, Level: alert.Distress, Alarm: step.alarm, Opened: began}
		timer.observe(&alert.Event{Type: step.kind, Data: in, Previous: alert.Step{Alarm: step.before}}, began.Add(step.second*time.Second))
	}
	text := string(testkit.Must(testutil.CollectAndFormat(timer.histogram, expfmt.TypeTextPlain, "shorewatch_acknowledge_seconds")))
	if !strings.Contains(text, `sum{level="distress"} 234`) || !strings.Contains(text, `count{level="distress"} 3`) || len(timer.waitingSince) > 0 {
		t.Error(text, timer.waitingSince)
	}
}
