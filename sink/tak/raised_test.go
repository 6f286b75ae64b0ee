package tak

import (
	"fmt"
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
)

// server is a TAK server and a console behind it. The server repeats the first event of a uid until it is cancelled,
// and the console takes each name for an alert of its own.
type server struct {
	first   map[string]event
	alerts  map[[2]string]string
	cancels int
}

func newServer() *server { return &server{first: map[string]event{}, alerts: map[[2]string]string{}} }

// expect lets the senders run for a minute, and checks what the console then shows.
func (s *server) expect(want string, senders ...*world) {
	for _, w := range senders {
		w.t.Helper()
		for end := w.now.Add(time.Minute); w.now.Before(end); w.now = w.now.Add(time.Second) {
			if _, err := w.Check(w.t.Context()); err != nil {
				w.t.Fatal(err)
			}
		}
		for _, e := range w.sent {
			s.take(e)
		}
		w.sent = nil
	}
	for _, e := range s.first {
		s.take(e)
	}
	if got := fmt.Sprint(slices.Sorted(maps.Values(s.alerts))); got != want {
		senders[0].t.Errorf("the console shows %s, not %s", got, want)
	}
}

func (s *server) take(e event) {
	key := [2]string{e.UID, e.Detail.Emergency.Name}
	if e.Type == typeCancel {
		s.cancels++
		delete(s.first, e.UID)
		maps.DeleteFunc(s.alerts, func(key [2]string, _ string) bool { return key[0] == e.UID })
		return
	}
	if _, repeats := s.first[e.UID]; !repeats {
		s.first[e.UID] = e
	}
	s.alerts[key] = e.Point.Lat
}

func (w *world) OpenOf(casualty string) (records []alert.Record) {
	for _, id := range w.OpenIDs() {
		if record, _ := w.Get(id); alert.Casualty(id) == casualty {
			records = append(records, record)
		}
	}
	return records
}

// place opens an incident or moves it. With 0 it has no position.
func (w *world) place(id string, lat float64) {
	in := overboard()
	in.ID, in.Position.Lat = id, lat
	if lat == 0 {
		in.Position = nil
	}
	w.incidents[id] = in
	w.tell(id)
}

func TestConsolesEndWithThePresentPositionAndOneAlert(t *testing.T) {
	w, s := newWorld(t), newServer()
	w.place("a", 0)
	s.expect("[0.000000]", w)
	w.restart()
	w.place("a", 50.7)
	s.expect("[50.700000]", w)
	w.place("a", 50.7001)
	s.expect("[50.700000]", w)
	if s.cancels != 1 {
		t.Errorf("%d cancels, though the fix only wandered", s.cancels)
	}
	w.place("a", 50.71)
	w.sent, w.reconnects = nil, true // the connection was dead
	s.expect("[50.710000]", w)
	w.set("a", alert.Closed)
	w.tell("a")
	s.expect("[]", w)
}

func TestTwoHubsShowOneEmergency(t *testing.T) {
	a, b, s := newWorld(t), newWorld(t), newServer()
	a.place("972000001-0", 50.5)
	s.expect("[50.500000]", a)
	clear(a.memos) // as an earlier release left it
	a.restart()
	a.isHub, b.isHub = true, true
	b.place("972000001-1", 50.5)
	s.expect("[50.500000]", a, b)

	for i, hub := range []*world{a, b} {
		id := fmt.Sprint("972000001-", i)
		hub.set(id, alert.Closed)
		hub.tell(id)
		hub.place(id+"again", 50.6)
	}
	s.expect("[50.600000]", a, b)

	twin := overboard()
	twin.ID, twin.CallKey = "972000001-twin", "mob@50.7,0.0"
	a.incidents[twin.ID] = twin
	s.expect("[50.600000 50.700000]", a, b)
}
