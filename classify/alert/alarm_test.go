package alert_test

import (
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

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

// asReleased leaves in a saved record only what the first release kept.
func asReleased(saved []byte) []byte {
	var record map[string]any
	if err := json.Unmarshal(saved, &record); err != nil {
		panic(err)
	}
	delete(record["incident"].(map[string]any), "alarm")
	delete(record["step"].(map[string]any), "alarm")
	kept := strings.Fields(`clock saved heard_at deaf event_at closed_at mute_for fix_at last_type waiting sources
		alerted own_sent cancel_sent cancelled fine_place untimed_fix`)
	maps.DeleteFunc(record["memory"].(map[string]any), func(key string, _ any) bool { return !slices.Contains(kept, key) })
	return testkit.Must(json.Marshal(record))
}

func TestAnIncidentFromTheFirstReleaseKnowsWhatItHasHad(t *testing.T) {
	for _, c := range []struct{ had, news string }{
		{alertOf(adrift, here), alertOf(sinking, here)},
		{shipSays("SOS"), shipSays("SINKING")},
		{beaconSays("MOB ACTIVE A01"), beaconSays("MOB ACTIVE B02")},
	} {
		w := newWatch(t).play(c.had, acknowledged)
		w.saved[w.order[0]] = asReleased(w.saved[w.order[0]])
		w.restart(time.Minute)
		if in := w.play(c.had).incident(0); in.Alarm != 1 || in.Acknowledged == nil {
			t.Errorf("after a repeat: %+v", in)
		}
		if in := w.play(c.news).incident(0); in.Alarm != 2 || in.Acknowledged != nil {
			t.Errorf("after news: %+v", in)
		}
	}
}
