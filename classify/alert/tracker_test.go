package alert_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

const (
	sart, mob, epirb = 970011234, 972011234, 974011234
	ship, coast      = 232001234, 2320001
	hexID            = "1D0E4E9142FFBFF"
	day              = 24 * time.Hour
)

var (
	noon     = time.Date(2026, 1, 5, 12, 0, 0, 0, time.UTC)
	here     = &alert.Point{Lat: 50.5075, Lon: -1.2575}
	near     = &alert.Point{Lat: 50.6, Lon: -1.3}
	far      = &alert.Point{Lat: 53.5, Lon: -4.25}
	yacht    = sim.Casualty{MMSI: ship, Nature: sim.Sinking, At: here}
	active   = sim.Beacon(mob, here)
	selfTest = sim.Report{MMSI: mob, Status: sim.StatusTest, At: here}.String()
	off      = sim.SafetyText(mob, "MOB OFF")
)

type failer interface {
	Helper()
	Fatalf(string, ...any)
}

// watch is a tracker with a clock, and an archive that keeps records as JSON, as the store does.
type watch struct {
	*alert.Tracker
	t       failer
	now     time.Time
	maxOpen int
	starts  int
	saved   map[string][]byte
	order   []string
	events  []alert.Event
}

func newWatch(t failer) *watch {
	w := &watch{t: t, now: noon, saved: map[string][]byte{}}
	w.restart(0)
	return w
}

func (w *watch) load(id string) (record alert.Record) {
	if err := json.Unmarshal(w.saved[id], &record); err != nil {
		panic(err)
	}
	return record
}

func (w *watch) restart(downFor time.Duration) {
	w.starts++
	w.now = w.now.Add(downFor)
	w.Tracker = alert.NewTracker(alert.Config{
		MaxOpen: w.maxOpen, Salt: fmt.Sprint(w.starts),
		Changed: func(record alert.Record, event *alert.Event) {
			if w.saved[record.Incident.ID] == nil {
				w.order = append(w.order, record.Incident.ID)
			}
			if w.saved[record.Incident.ID] = testkit.Must(json.Marshal(record)); event != nil {
				w.events = append(w.events, *event)
			}
		},
		Shelf: func(casualty string) (shelved []alert.Record) {
			for _, id := range w.order {
				if alert.Casualty(id) == casualty && w.load(id).Stage == alert.Shelved {
					shelved = append(shelved, w.load(id))
				}
			}
			return shelved
		},
	})
	w.Advance(w.now, 0)
	for _, id := range w.order {
		if record := w.load(id); record.Stage != alert.Retired {
			w.Restore(record)
		}
	}
}

func (w *watch) pass(d time.Duration) {
	w.now = w.now.Add(d)
	w.Advance(w.now, d)
}

// hear gives each text a second after the one before.
func (w *watch) hear(texts ...string) {
	for _, text := range texts {
		w.pass(time.Second)
		for _, m := range testkit.Messages(text, w.now) {
			w.Hear(m)
		}
	}
}

func (w *watch) incident(nth int) alert.Incident {
	if record, live := w.Get(w.order[nth]); live {
		return record.Incident
	}
	return w.load(w.order[nth]).Incident
}

func (w *watch) close(nth int, mute time.Duration) {
	w.pass(time.Second)
	if err := w.Close(w.order[nth], alert.Action{Time: w.now, Reason: "false"}, mute); err != nil {
		w.t.Fatalf("closing: %v", err)
	}
}

// expect takes each incident's level and state, in order of opening.
func (w *watch) expect(want ...string) {
	w.t.Helper()
	var got []string
	for i := range w.order {
		got = append(got, fmt.Sprint(w.incident(i).Level, " ", w.incident(i).State))
	}
	if !slices.Equal(got, want) {
		w.t.Fatalf("at %v: got %q, want %q", w.now.Sub(noon), got, want)
	}
}

func (w *watch) expectEvents(want string) {
	w.t.Helper()
	var got []string
	for _, event := range w.events {
		got = append(got, strings.TrimPrefix(string(event.Type), "incident."))
	}
	if w.events = nil; strings.Join(got, " ") != want {
		w.t.Fatalf("at %v: got events %q, want %q", w.now.Sub(noon), got, want)
	}
}

func (w *watch) expectAt(want *alert.Point) {
	w.t.Helper()
	if got := w.incident(0).Position; got == nil || got.Range(*want) > 0.001 {
		w.t.Fatalf("at %v: the position is %v, not %v", w.now.Sub(noon), got, want)
	}
}

func TestFactsGoOutAtOnceAndRepeatsOnceAMinute(t *testing.T) {
	w := newWatch(t)
	w.hear(sim.Beacon(mob, nil))
	w.expectEvents("opened")
	w.hear(active, sim.SafetyText(mob, "MOB ACTIVE A01"))
	w.expectEvents("updated updated")
	w.hear(active, active, sim.Beacon(mob, near), selfTest, sim.SafetyText(mob, "MOB ACTIVE A0"))
	w.expectEvents("")
	w.pass(time.Minute)
	w.expectEvents("updated")
	w.expectAt(near)
	if in := w.incident(0); in.Signals != 7 || !slices.Equal(in.DeviceIDs, []string{"97201A011234"}) {
		t.Errorf("%+v", in)
	}
	w.pass(day)
	w.expectEvents("silent closed")
	if in := w.incident(0); !in.Closed.Expired || in.Closed.Time.Sub(in.LastHeard) != day || !strings.Contains(in.Summary, "does not mean rescued") {
		t.Errorf("%+v", in)
	}
}

func TestEachLevelExpiresInItsOwnTime(t *testing.T) {
	for _, c := range []struct {
		heard       []string
		after       time.Duration
		level, last string
	}{
		{[]string{selfTest}, 5 * time.Minute, "test", "active"},
		{[]string{spoil(yacht.Alert())}, time.Hour, "suspect", "silent"},
		{[]string{yacht.Cancel()}, time.Hour, "suspect", "cancelled"},
		{[]string{active, off}, time.Hour, "distress", "cancelled"},
		{[]string{selfTest, active}, day, "distress", "silent"},
	} {
		w := newWatch(t)
		w.hear(c.heard...)
		w.pass(c.after - time.Second)
		w.expect(c.level + " " + c.last)
		w.pass(time.Second)
		w.expect(c.level + " closed")
	}
}

func TestTimeWithoutAWatchDoesNotCount(t *testing.T) {
	w := newWatch(t)
	w.hear(sim.Tag("north", noon)+active, sim.Tag("south", noon)+active)
	w.pass(10 * time.Hour)
	w.Checkpoint()
	w.restart(30 * day)
	w.Discount(5*day, func(_, _ string) bool { return true })
	w.pass(5 * day)
	w.Discount(13*time.Hour, func(_, station string) bool { return station == "north" })
	w.pass(13 * time.Hour)
	w.Advance(w.now.Add(1000*day), time.Second)
	w.expect("distress silent")
	w.pass(time.Hour)
	w.expect("distress closed")
}

func TestOnlyTheCasualtysOwnNewerSignalUndoesACancel(t *testing.T) {
	w := newWatch(t)
	w.hear(yacht.Alert(), yacht.Cancel(), yacht.Relay(coast), yacht.Ack(coast), spoil(yacht.Alert()), sim.Tag("late", noon)+yacht.Alert())
	w.expect("distress cancelled")
	testkit.Check(t, w.Acknowledge(w.order[0], alert.Action{}))
	w.hear(yacht.Alert(), sim.Tag("later", noon)+yacht.Cancel())
	w.expect("distress active")
	if in := w.incident(0); in.Acknowledged != nil || len(in.RelayedBy) != 1 || len(in.AckedBy) != 1 {
		t.Errorf("%+v", in)
	}
}

func TestAWrongClockHidesNothing(t *testing.T) {
	for _, offset := range []time.Duration{-20 * 365 * day, -time.Hour, -time.Minute, time.Hour} {
		w := newWatch(t)
		hear := func(text string) { w.hear(sim.Tag("north", w.now.Add(offset)) + text) }
		hear(active)
		w.hear(off)
		hear(active)
		w.expect("distress active")
		w.close(0, 0)
		hear(active)
		w.expect("distress closed", "distress active")
	}
	w := newWatch(t)
	w.hear(active, off)
	w.now = w.now.Add(-day)
	w.hear(sim.Beacon(mob, near))
	w.expect("distress active")
	w.expectAt(near)
}

func TestWhichIncident(t *testing.T) {
	unknown := func(nature int, at *alert.Point) string { return sim.Casualty{Nature: nature, At: at}.Relay(coast) }
	alertFrom := func(mmsi uint32, at *alert.Point) string { return sim.Casualty{MMSI: mmsi, At: at}.Alert() }
	for name, c := range map[string]struct {
		heard []string
		want  int
	}{
		"a beacon that drifts":        {[]string{active, sim.Beacon(mob, near), sim.Beacon(mob, nil), alertFrom(mob, nil)}, 1},
		"twin beacons":                {[]string{active, sim.Beacon(mob, far), active, sim.Beacon(mob, far)}, 2},
		"two with one placeholder":    {[]string{alertFrom(111111111, here), alertFrom(111111111, far)}, 2},
		"a ship is unique":            {[]string{alertFrom(ship, here), alertFrom(ship, far)}, 1},
		"unknown, by nature and area": {[]string{unknown(1, here), unknown(1, near), unknown(5, here), unknown(1, far)}, 3},
		"across the 180th meridian":   {[]string{sim.Beacon(mob, &alert.Point{Lon: 179.95}), sim.Beacon(mob, &alert.Point{Lon: -179.95})}, 1},
		"what opens nothing":          {[]string{off, sim.SafetyText(epirb, hexID)}, 0},
	} {
		w := newWatch(t)
		w.hear(c.heard...)
		keys := map[string]bool{}
		for i := range w.order {
			keys[w.incident(i).CallKey] = true
		}
		if len(w.order) != c.want || len(keys) != c.want {
			t.Errorf("%s: %d incidents with the keys %v", name, len(w.order), keys)
		}
	}
}

func TestTheBestPositionIsKept(t *testing.T) {
	w := newWatch(t)
	own, relayed := yacht, yacht
	own.Fix, relayed.At = noon.Add(-5*time.Minute), near
	w.hear(own.Alert()+own.Expansion(), own.Alert(), relayed.Relay(coast), spoil(relayed.Alert()), sim.Casualty{MMSI: ship}.Alert())
	relayed.Fix = own.Fix
	w.hear(relayed.Relay(coast))
	w.expectAt(here)
	relayed.Fix = noon.Add(3 * time.Minute) // a fast clock, not yesterday
	w.hear(relayed.Relay(coast), own.Alert())
	w.expectAt(near)
	if fix := w.incident(0).Position; fix.Time.After(w.now) || fix.Stale || fix.Source != alert.FromRelay {
		t.Errorf("%#v", *fix)
	}

	w.hear(active)
	fixed := w.now
	w.hear(sim.Report{MMSI: mob, Status: sim.StatusActive, At: here, Second: 63}.String(), sim.Tag("late", noon)+sim.Beacon(mob, near))
	if fix := w.incident(1).Position; !fix.Stale || !fix.Time.Equal(fixed) || fix.Point != *here {
		t.Errorf("%#v", *fix)
	}
}

func TestAfterClosing(t *testing.T) {
	w := newWatch(t)
	w.hear(yacht.Alert())
	w.close(0, 0)
	w.hear(yacht.Relay(coast), sim.Tag("late", noon)+yacht.Alert(), yacht.Cancel())
	w.expect("distress closed")
	w.pass(30 * time.Minute)
	w.hear(yacht.Relay(coast))
	w.close(1, 0)
	w.hear(yacht.Alert())
	w.expect("distress closed", "distress closed", "distress active")

	w = newWatch(t)
	w.hear(selfTest)
	w.pass(6 * time.Minute)
	w.hear(sim.Casualty{MMSI: mob}.Relay(coast))
	w.expect("test closed", "distress active")
}

func TestWhatEndsAMute(t *testing.T) {
	first := sim.SafetyText(mob, "MOB ACTIVE A01")
	for name, end := range map[string]func(*watch){
		"its time":           func(w *watch) { w.pass(day); w.hear(active) },
		"its time, down":     func(w *watch) { w.restart(day); w.hear(active) },
		"another device":     func(w *watch) { w.hear(sim.SafetyText(mob, "MOB ACTIVE B02")) },
		"a return":           func(w *watch) { w.hear(off, active) },
		"the operator":       func(w *watch) { testkit.Check(t, w.Unmute(w.order[0], alert.Action{})); w.hear(active) },
		"a twin, for itself": func(w *watch) { w.hear(sim.Beacon(mob, far)) },
	} {
		t.Run(name, func(t *testing.T) {
			w := newWatch(t)
			w.hear(active, first)
			w.close(0, day)
			w.pass(2 * time.Hour)
			w.restart(time.Minute)
			w.hear(active, first)
			if w.expect("distress closed"); w.incident(0).MutedSignals != 2 {
				t.Errorf("%+v", w.incident(0))
			}
			end(w)
			w.expect("distress closed", "distress active")
		})
	}
	w := newWatch(t)
	w.hear(selfTest)
	w.close(0, day)
	w.hear(active)
	w.expect("test closed", "distress active")
}

func TestASeqThatARestartIssuesAgainGetsAnotherID(t *testing.T) {
	w := newWatch(t)
	w.hear(sim.Report{MMSI: mob, At: here}.String())
	onDisk := w.saved[w.order[0]]
	testkit.Check(t, w.Acknowledge(w.order[0], alert.Action{}))
	w.saved[w.order[0]] = onDisk // the disk was failing
	w.restart(time.Minute)
	if w.hear(active); w.events[1].Seq != w.events[2].Seq || w.events[1].ID == w.events[2].ID {
		t.Errorf("%+v", w.events)
	}
}

func TestAMutedRadioAlertsAgainWithAnotherNature(t *testing.T) {
	w, flooding := newWatch(t), sim.Casualty{MMSI: ship, Nature: sim.Flooding, At: here}
	w.hear(yacht.Alert())
	w.close(0, day)
	w.pass(time.Hour)
	w.hear(yacht.Alert(), yacht.Relay(coast))
	w.expect("distress closed")
	w.hear(flooding.Alert())
	w.expect("distress closed", "distress active")
}

func TestAnInvalidIdentityCannotBeMuted(t *testing.T) {
	w := newWatch(t)
	w.hear(sim.Casualty{MMSI: 123456789, At: here}.Alert())
	if err := w.Close(w.order[0], alert.Action{Reason: "false"}, day); !errors.Is(err, alert.ErrMuteTarget) {
		t.Errorf("got %v", err)
	}
	w.expect("distress active")
}

func TestActionsThatAreRefused(t *testing.T) {
	w := newWatch(t)
	w.hear(active, sim.Casualty{}.Relay(coast), yacht.Alert())
	w.close(2, 0)
	reason := alert.Action{Reason: "false"}
	for want, err := range map[error]error{
		alert.ErrNoIncident: w.Acknowledge("none", reason), alert.ErrNoReason: w.Close(w.order[0], alert.Action{}, 0),
		alert.ErrMuteLength: w.Close(w.order[0], reason, 8*day), alert.ErrMuteTarget: w.Close(w.order[1], reason, day),
		alert.ErrClosed: w.Acknowledge(w.order[2], reason),
	} {
		if !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}

func TestAFloodTurnsNoDistressAway(t *testing.T) {
	w := newWatch(t)
	w.maxOpen = 2
	w.restart(0)
	w.hear(active, spoil(yacht.Alert()), sim.Beacon(sart, here), sim.Beacon(epirb, here))
	w.expect("distress active", "suspect closed", "distress active", "distress active")
	if _, live := w.Get(w.order[0]); live || w.load(w.order[0]).Stage != alert.Shelved {
		t.Fatal("the one unheard for longest is still in memory")
	}
	w.restart(0)
	w.hear(off)
	w.expect("distress cancelled", "suspect closed", "distress active", "distress active")
}

func TestADrillIsNoCasualty(t *testing.T) {
	w := newWatch(t)
	w.Drill("", here)
	w.hear(sim.Beacon(uint32(alert.DrillMMSI), here))
	w.expect("test active", "distress active")
	if in := w.incident(0); !in.Drill || !strings.HasPrefix(in.Summary, "EXERCISE") || w.incident(1).Drill {
		t.Errorf("%+v", in)
	}
}

func TestAnotherHubsActionFitsOnlyWhatItsOperatorSaw(t *testing.T) {
	theirs, ours := newWatch(t), newWatch(t)
	theirs.hear(selfTest, sim.Beacon(mob, far))
	ours.hear(sim.Beacon(mob, far), selfTest)
	find := func(nth int, acted time.Time) string {
		id, _ := ours.Counterpart(new(theirs.incident(nth)), acted, false)
		return id
	}
	if find(0, ours.now) != ours.order[1] || find(1, ours.now) != ours.order[0] {
		t.Error("twins were confused")
	}
	seen := ours.now
	ours.hear(active, off, sim.Beacon(mob, far))
	if find(0, ours.now) != "" {
		t.Error("an action on a test fell on a distress")
	}
	theirs.hear(active)
	if find(0, seen) != "" {
		t.Error("an action fell on an alarm that came after it")
	}
}

func TestARecordStaysBounded(t *testing.T) {
	w := newWatch(t)
	for minute := range 1000 {
		w.pass(time.Minute)
		w.hear(sim.Tag(fmt.Sprint("station", minute), w.now) + sim.Beacon(mob, new(here.Step(90, float64(minute)/50))))
	}
	record := w.load(w.order[0])
	if len(w.saved[w.order[0]]) > 40_000 || record.Track[0].Point != *here || !strings.Contains(record.Timeline[0].What, "distress") {
		t.Errorf("%d bytes, from %v, %+v", len(w.saved[w.order[0]]), record.Track[0], record.Timeline[0])
	}
}

func TestAStoredPositionInWholeMinutesGetsItsAccuracy(t *testing.T) {
	w := newWatch(t)
	w.hear(yacht.Alert(), sim.Beacon(mob, &alert.Point{Lat: 50.5, Lon: -1.25}))
	for id, saved := range w.saved {
		w.saved[id] = []byte(strings.ReplaceAll(string(saved), `,"accuracy_nm":1.2`, "")) // as a release stored it
	}
	w.restart(time.Minute)
	if call, beacon := w.incident(0).Position, w.incident(1).Position; call.AccuracyNM != 1.2 || beacon.AccuracyNM != 0 {
		t.Errorf("the call is at %v, and the beacon at %v", call, beacon)
	}
}
