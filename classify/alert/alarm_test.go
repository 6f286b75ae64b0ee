package alert_test

import (
	"errors"
	"testing"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

func TestAnActionCoversOnlyTheAlarmThatWasSeen(t *testing.T) {
	w := newWatch(t)
	w.hear(active, off, active)
	id, stale := w.order[0], alert.Action{Reason: "seen", Alarm: 1}
	for _, err := range []error{w.Acknowledge(id, stale), w.Close(id, stale, 0)} {
		if !errors.Is(err, alert.ErrNewAlarm) {
			t.Errorf("got %v", err)
		}
	}
	if in := w.incident(0); in.Alarm != 2 || in.Acknowledged != nil || in.Closed != nil {
		t.Errorf("%+v", in)
	}
	testkit.Check(t, w.Acknowledge(id, alert.Action{Alarm: 2}))
	testkit.Check(t, w.Close(id, alert.Action{Reason: "any alarm"}, 0))
}
