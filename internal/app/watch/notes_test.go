package watch

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"testing"
	"testing/synctest"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/coast"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/store"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

// desk is a watch with its own store, in fake time.
type desk struct {
	*Watch
	t      *testing.T
	events int
}

func newDesk(t *testing.T) *desk {
	archive := testkit.Must(store.Open(t.TempDir(), slog.New(slog.DiscardHandler)))
	t.Cleanup(func() { archive.Close() })
	d := &desk{t: t}
	d.Watch = New(archive, Settings{}, time.Now, func(*alert.Event) { d.events++ })
	return d
}

// hear gives the id of the incident that a beacon opens.
func (d *desk) hear(mmsi uint32) string {
	for _, m := range testkit.Messages(sim.Beacon(mmsi, &alert.Point{Lat: 50.7, Lon: -1.3}), time.Now()) {
		d.Observe(m)
	}
	return d.OpenOf(fmt.Sprint(mmsi))[0].Incident.ID
}

func (d *desk) close(id string) {
	testkit.Must(d.Act(id, func(tracker *alert.Tracker) error {
		return tracker.Close(id, alert.Action{Time: time.Now(), Reason: "recovered"}, 0)
	}))
}

// write adds a note, and gives it as another hub would read it.
func (d *desk) write(id, text string) coast.Action {
	note := alert.Note{Time: time.Now(), By: "Ann", Text: text}
	incident := testkit.Must(d.AddNote(id, note))
	body := testkit.Must(json.Marshal(coast.NoteAction(&incident, note)))
	return testkit.Must(coast.DecodeAction(coast.Actions.Subject("a"), body))
}

func (d *desk) take(action coast.Action) error { return d.TakeNote(&action.Incident, action.Note()) }

func (d *desk) expectNotes(id string, want ...string) {
	d.t.Helper()
	record, _ := d.Get(id)
	var got []string
	for _, note := range record.Notes {
		got = append(got, note.Text)
	}
	if fmt.Sprint(got) != fmt.Sprint(want) {
		d.t.Errorf("the notes are %q, not %q", got, want)
	}
}

func passTime(span time.Duration, desks ...*desk) {
	time.Sleep(span)
	for _, d := range desks {
		d.Tick(span, nil)
		testkit.Check(d.t, d.store.Sync(context.Background()))
	}
}

func TestAFullLogRefusesANoteAndLosesNone(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := newDesk(t)
		id := d.hear(972000001)
		var want []string
		for i := range 1000 {
			want = append(want, fmt.Sprint(i))
			d.write(id, want[i])
		}
		if _, err := d.AddNote(id, alert.Note{Text: "one more"}); !errors.Is(err, alert.ErrNotesFull) {
			t.Errorf("one more gave %v", err)
		}
		d.expectNotes(id, want...)
		if d.events != 1 || d.Open()[0].Acknowledged != nil {
			t.Errorf("notes must not touch the alarm: %d events, %+v", d.events, d.Open()[0])
		}
	})
}

func TestAnotherHubsNoteIsAddedOnceToTheSameCase(t *testing.T) {
	for _, between := range []time.Duration{time.Second, 10 * time.Minute, 72 * time.Hour} {
		synctest.Test(t, func(t *testing.T) {
			a, b := newDesk(t), newDesk(t)
			firstA, firstB := a.hear(972000001), b.hear(972000001)
			b.close(b.hear(972000002)) // its id comes next in the store
			early := a.write(firstA, "launched")
			passTime(time.Second, a, b)
			a.close(firstA)
			b.close(firstB)
			passTime(between, a, b)
			secondA, secondB := a.hear(972000001), b.hear(972000001)

			actions := []coast.Action{a.write(firstA, "safe ashore"), a.write(secondA, "in again"), early}
			for range 2 {
				for _, action := range actions {
					testkit.Check(t, b.take(action))
				}
			}
			a.expectNotes(firstA, "launched", "safe ashore")
			b.expectNotes(firstB, "launched", "safe ashore")
			b.expectNotes(secondB, "in again")
		})
	}
}

func TestANoteOnAnOldCaseNeverLandsInANewEmergency(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, b := newDesk(t), newDesk(t)
		old := a.hear(972000001)
		a.close(old)
		passTime(time.Hour, a, b)
		fresh := b.hear(972000001)
		if err := b.take(a.write(old, "safe ashore")); !errors.Is(err, alert.ErrNoIncident) {
			t.Errorf("it gave %v", err)
		}
		b.expectNotes(fresh)
	})
}
