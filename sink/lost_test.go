package sink

import (
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/store"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

// expectState checks how incident d stands with the sink.
func (r *rig) expectState(t *testing.T, want string) {
	t.Helper()
	record := alert.Record{Incident: alert.Incident{ID: "d"}, Step: alert.Step{Levels: alert.LevelsOf(alert.Distress)}}
	if got := r.Delivery(&record); got.State != want {
		t.Fatalf("%+v, want %s", got, want)
	}
}

func TestADistressLostToAFailingDiskStaysPending(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var failing atomic.Bool
		r := &rig{destination: new(destination)}
		r.startOn(testkit.Must(store.OpenOn(t.TempDir(), options.Logger, func() error {
			if failing.Load() {
				return errDown
			}
			return nil
		})))
		defer r.stop()
		failing.Store(true)
		r.fail(always(errDown))
		r.emit("d1")
		time.Sleep(time.Minute)
		// Another sink's entries push the distress out of memory, where alone it was.
		body := make([]byte, 1<<20)
		for range 300 {
			r.store.Events.Append(store.Entry{Only: "other", Body: body})
		}
		r.emit("a1")
		r.fail(nil)
		r.expect(t, time.Minute, "a1")
		r.expectState(t, Pending)
		if status := r.Status(); status.Dropped == 0 {
			t.Errorf("the loss is not counted: %+v", status)
		}
		r.emit("d2")
		r.expect(t, time.Minute, "a1 d2")
		r.expectState(t, Delivered)
	})
}

func TestADistressThatCannotBeReadStaysPending(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		r.store.Events.Append(store.Entry{Incident: "d", Levels: alert.LevelsOf(alert.Distress), Urgent: true, Body: []byte("{")})
		r.emit("a1")
		r.expect(t, time.Minute, "a1")
		r.expectState(t, Pending)
		if status := r.Status(); status.Dropped != 1 || status.Pending != 0 {
			t.Errorf("%+v", status)
		}
		r.emit("d2")
		r.expect(t, time.Minute, "a1 d2")
		r.expectState(t, Delivered)
	})
}
