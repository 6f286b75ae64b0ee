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

func TestADistressLostBeforeTheSinkSawItIsNeverShownAsDelivered(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var failing atomic.Bool
		r := &rig{destination: new(destination), folder: t.TempDir()}
		r.startOn(testkit.Must(store.OpenOn(r.folder, options.Logger, func() error {
			if failing.Load() {
				return errDown
			}
			return nil
		})))
		defer r.stop()
		records := map[string]*alert.Record{}
		save := func(id string, state alert.State) {
			time.Sleep(time.Hour)
			record := &alert.Record{Incident: alert.Incident{ID: id[:1], Level: alert.Distress, State: state}, Stage: alert.Live}
			record.Step = alert.Step{ID: id, Time: time.Now(), Levels: alert.LevelsOf(alert.Distress)}
			records[id[:1]] = record
			r.store.Save(*record, new(record.LatestEvent()))
			synctest.Wait()
		}
		expect := func(when string, want map[string]string) {
			t.Helper()
			for id, state := range want {
				if got := r.Delivery(records[id]); got.State != state {
					t.Errorf("%s, %s is %+v, want %s", when, id, got, state)
				}
			}
		}
		save("e1", alert.Closed)
		save("f1", alert.Closed)
		r.Stop(time.Second) // as in a reload

		failing.Store(true)
		save("d1", alert.Active)
		save("g1", alert.Closed)
		body := make([]byte, 1<<20)
		for range 65 {
			r.store.Events.Append(store.Entry{Only: "other", Body: body})
		}
		for range 256 { // the store keeps that many, whatever their size
			r.store.Events.Append(store.Entry{Only: "other"})
		}
		r.startOn(r.store)
		save("h1", alert.Active)
		r.expect(t, time.Minute, "e1 f1 h1")
		want := map[string]string{"e": Delivered, "d": Pending, "g": Pending, "h": Delivered}
		expect("after the loss", want)

		failing.Store(false)
		time.Sleep(time.Minute)
		r.stop()
		r.start()
		expect("after a restart", want)
		save("d2", alert.Active)
		want["d"] = Delivered
		expect("after its next event", want)
	})
}

func TestWhatWasDeliveredBetweenTwoLossesIsShownAsDelivered(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		closed := func(id string) *alert.Record {
			time.Sleep(time.Hour)
			record := &alert.Record{Incident: alert.Incident{ID: id[:1], Level: alert.Distress, State: alert.Closed}, Stage: alert.Live}
			record.Step = alert.Step{ID: id, Time: time.Now(), Levels: alert.LevelsOf(alert.Distress)}
			return record
		}
		deliver := func(id string) *alert.Record {
			record := closed(id)
			r.store.Save(*record, new(record.LatestEvent()))
			return record
		}
		want := map[*alert.Record]string{}
		// More losses than are kept apart, so the oldest are joined.
		const losses = 40
		for i := range losses {
			lost := closed("l1")
			r.store.Events.Append(store.Entry{Incident: "x", Levels: lost.Step.Levels, Body: []byte("{")})
			want[lost] = Pending
			deliver("a1")
			if between := deliver("b1"); i >= losses-30 {
				want[between] = Delivered
			}
			deliver("c1")
		}
		time.Sleep(time.Minute)
		for record, state := range want {
			if got := r.Delivery(record); got.State != state {
				t.Errorf("%s at %v is %+v, want %s", record.Step.ID, record.Step.Time, got, state)
			}
		}
	})
}
