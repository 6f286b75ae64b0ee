package tak

import (
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/sink"
)

// world is the incidents, the store, the link and the clock of one destination.
type world struct {
	sink.Incidents
	t         *testing.T
	incidents map[string]alert.Incident
	memos     map[string][]byte
	now       time.Time
	*destination

	reconnects bool
	failure    error
	sent       []event
}

func newWorld(t *testing.T) *world {
	w := &world{t: t, incidents: map[string]alert.Incident{}, memos: map[string][]byte{}, now: time.Date(2026, 12, 18, 12, 0, 0, 0, time.UTC)}
	w.restart()
	return w
}

func (w *world) restart() {
	w.reconnects = true
	w.destination = &destination{
		link:    w,
		state:   sink.Resync{Options: sink.EventOptions{Levels: alert.LevelsOf(alert.Distress)}, Incidents: w},
		cancels: cancels{memos: w},
		raised:  raised{memos: w, name: "raised"},
		settle:  func(context.Context) {},
		now:     func() time.Time { return w.now },
	}
}

func (w *world) Get(id string) (alert.Record, bool) {
	in, found := w.incidents[id]
	return alert.Record{Incident: in, Step: alert.Step{Levels: alert.LevelsOf(in.Level)}}, found
}

func (w *world) OpenIDs() (ids []string) {
	for id, in := range w.incidents {
		if in.State != alert.Closed {
			ids = append(ids, id)
		}
	}
	return ids
}

func (w *world) Memo(name string) []byte           { return w.memos[name] }
func (w *world) SetMemo(name string, value []byte) { w.memos[name] = value }
func (w *world) close() error                      { return nil }

func (w *world) open(context.Context) (bool, error) {
	isNew := w.reconnects
	w.reconnects = false
	return isNew, nil
}

func (w *world) send(_ context.Context, text []byte) error {
	if w.failure != nil {
		return w.failure
	}
	var e event
	testkit.Check(w.t, xml.Unmarshal(text, &e))
	w.sent = append(w.sent, e)
	return nil
}

func (w *world) set(id string, state alert.State) {
	in := overboard()
	in.ID, in.State = id, state
	w.incidents[id] = in
}

// tell delivers an incident's opening, whatever its state is now.
func (w *world) tell(id string) {
	testkit.Check(w.t, w.SendEvent(w.t.Context(), &alert.Event{Type: alert.EventOpened, Data: alert.Incident{ID: id, State: alert.Active}}))
}

// pass checks as the sink would, and gives how many of each event were sent since the last call.
func (w *world) pass(span time.Duration) string {
	for end := w.now.Add(span); w.now.Before(end); {
		w.now = w.now.Add(testkit.Must(w.Check(w.t.Context())))
	}
	counts := map[string]int{}
	for _, e := range w.sent {
		counts[e.UID+" "+e.Type]++
	}
	w.sent = nil
	return fmt.Sprint(counts)
}

func (w *world) expect(span time.Duration, want string) {
	w.t.Helper()
	if got := w.pass(span); got != "map["+want+"]" {
		w.t.Errorf("it sent %s, not %s", got, want)
	}
}

func overboard() alert.Incident {
	return alert.Incident{
		ID: "972000001-1", MMSI: new(classify.MMSI(972000001)), Kind: alert.KindMOB, Level: alert.Distress, State: alert.Active,
		Summary:  "DISTRESS: <A&B> </event>\x01.",
		Position: &alert.Position{Point: alert.Point{Lat: 50.7, Lon: -0.000002}},
		Estimate: &alert.Estimate{Point: alert.Point{Lat: 51, Lon: 1}, RadiusNM: 1},
	}
}

func TestOnlyAClosingEndsTheEmergency(t *testing.T) {
	w := newWorld(t)
	for _, state := range []alert.State{alert.Active, alert.Silent, alert.Cancelled} {
		w.set("a", state)
		w.expect(10*time.Minute, "shorewatch-a-9-1-1 b-a-o-tbl:20")
	}
	w.set("a", alert.Closed)
	w.tell("a")
	w.expect(time.Hour, "shorewatch-a-9-1-1 b-a-o-can:5")
}

func TestACancelThatMayBeLostIsSentAgain(t *testing.T) {
	w := newWorld(t)
	w.set("a", alert.Closed)
	w.tell("a")
	w.pass(time.Minute)
	w.reconnects = true
	w.expect(time.Minute+time.Second, "shorewatch-a-9-1-1 b-a-o-can:3")
	w.restart()
	delete(w.incidents, "a")
	w.expect(time.Hour, "shorewatch-a-9-1-1 b-a-o-can:4")
	w.restart()
	w.expect(time.Hour, "")
}

func TestARefreshGoesInPartsAndSurvivesAFailure(t *testing.T) {
	w := newWorld(t)
	for i := range 3 * refreshAtOnce {
		w.set(fmt.Sprint(i), alert.Active)
	}
	w.failure = errors.New("down")
	if _, err := w.Check(t.Context()); err == nil {
		t.Error("the failure was not reported")
	}
	w.failure = nil
	testkit.Must(w.Check(t.Context()))
	if len(w.sent) != refreshAtOnce {
		t.Errorf("%d went at once", len(w.sent))
	}
	if sent := strings.Count(w.pass(time.Second), ":1"); sent != 3*refreshAtOnce {
		t.Errorf("%d were refreshed", sent)
	}
}

const nodeCoTScript = `
import { CoTParser } from '@tak-ps/node-cot';
for (const xml of process.argv.slice(1)) {
	const { _attributes: e, point: { _attributes: p }, detail: { emergency } } = (await CoTParser.from_xml(xml)).raw.event;
	const { type, cancel } = emergency._attributes;
	console.log([e.uid, e.type, Date.parse(e.stale) - Date.parse(e.time), +p.lat, +p.lon, type ?? cancel, emergency._text].join('|'));
}`

func TestNodeCoTReadsEachSortOfEvent(t *testing.T) {
	folder := filepath.Join(testkit.Must(os.UserCacheDir()), "shorewatch-tools", "node-cot")
	if _, err := os.Stat(filepath.Join(folder, "node_modules", "@tak-ps", "node-cot")); err != nil {
		testkit.Missing(t, "the npm package @tak-ps/node-cot, which .ci/run installs")
	}
	cases := []struct {
		change func(*alert.Incident)
		want   string
	}{
		{func(*alert.Incident) {}, "b-a-o-tbl|300000|50.7|-0.000002|911 Alert|MOB 972000001"},
		{func(in *alert.Incident) { in.State = alert.Closed }, "b-a-o-can|300000|50.7|-0.000002|true|MOB 972000001"},
		{func(in *alert.Incident) { in.Drill = true }, "b-a-o-tbl|300000|50.7|-0.000002|911 Alert|EXERCISE MOB 972000001"},
		{func(in *alert.Incident) { in.Position, in.MMSI = nil, nil }, "b-a-o-tbl|300000|10|20|911 Alert|POSITION UNKNOWN MOB"},
	}
	node := exec.Command(testkit.Program(t, "node"), "--input-type=module", "--eval", nodeCoTScript)
	node.Dir, node.Stderr = folder, t.Output()
	var want string
	for _, c := range cases {
		in := overboard()
		c.change(&in)
		text := string(testkit.Must(encode(&in, &alert.Point{Lat: 10, Lon: 20}, time.Now())))
		if strings.Count(text, "</event>") != 1 {
			t.Errorf("a server would split %s", text)
		}
		node.Args = append(node.Args, text)
		want += "shorewatch-972000001-1-9-1-1|" + c.want + "\n"
	}
	if got, err := node.Output(); err != nil || string(got) != want {
		t.Errorf("%v; it read:\n%sand not:\n%s", err, got, want)
	}
}

func TestACoarsePositionHasItsErrorAndADoubtedOneAWarning(t *testing.T) {
	in := alert.Incident{Level: alert.Distress, Position: &alert.Position{Point: alert.Point{Lat: 50.5}, AccuracyNM: 1.2}}
	if got := pointOf(&in, nil).CircularError; got != "2222.4" {
		t.Errorf("the error is %s m", got)
	}
	in.PositionDoubt = "jammed"
	if name, metres := displayName(&in), pointOf(&in, nil).CircularError; !strings.HasPrefix(name, "POSITION IN DOUBT") || metres != unknownMetres {
		t.Errorf("%s, to within %s m", name, metres)
	}
}
