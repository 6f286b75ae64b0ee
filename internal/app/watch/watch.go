// Package watch stands the watch: it gives the incident tracker its clock, its
// surroundings and its archive, and lets many goroutines use it.
package watch

import (
	"crypto/rand"
	"sync"
	"time"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/classify/register"
	"github.com/shorewatch/shorewatch/internal/app/traffic"
	"github.com/shorewatch/shorewatch/internal/store"
)

// unshelveAtOnce bounds how long the end of a flood holds the tracker.
const unshelveAtOnce = 100

// Settings are what a reload can change.
type Settings struct {
	CloseAfter alert.CloseAfter
	Register   *register.Register
	Home       *alert.Point
}

// Watch is safe for concurrent use.
type Watch struct {
	Audit traffic.Audit
	// Moved, if set, is told of a casualty that has moved while its next event waits. It must not wait.
	Moved func(*alert.Event)

	store *store.Store
	now   func() time.Time
	// announce is told of each event while the tracker is held, so it must not wait.
	announce func(*alert.Event)

	mu         sync.Mutex
	tracker    *alert.Tracker
	around     *surroundings
	advancedTo time.Time
}

// New gives a watch that goes on with the store's incidents.
func New(archive *store.Store, settings Settings, now func() time.Time, announce func(*alert.Event)) *Watch {
	w := &Watch{store: archive, now: now, announce: announce, around: newSurroundings(settings), advancedTo: now()}
	w.tracker = alert.NewTracker(alert.Config{
		CloseAfter: settings.CloseAfter, Changed: w.changed, Surroundings: w.around, Shelf: archive.ShelvedOf, Salt: rand.Text(),
	})
	w.advance()
	for _, record := range archive.Restored() {
		w.around.pin(&record)
		if record.Incident.State != alert.Closed {
			w.around.heard.Recall(record.Incident.Nearby, record.Step.Time)
		}
		w.tracker.Restore(record)
	}
	return w
}

func (w *Watch) changed(record alert.Record, event *alert.Event) {
	w.around.pin(&record)
	w.store.Save(record, event)
	if event != nil {
		w.announce(event)
	} else if record.Memory.Waiting != nil && w.Moved != nil {
		w.Moved(new(record.LatestEvent()))
	}
}

// advance brings the tracker to the present. The time passed is monotonic, so a step of the wall clock closes nothing.
func (w *Watch) advance() {
	now := w.now()
	w.around.now = now
	w.tracker.Advance(now, now.Sub(w.advancedTo))
	w.advancedTo = now
}

// Observe takes every message. An ordinary one does not wait for the tracker.
func (w *Watch) Observe(m *alert.Message) {
	w.Audit.Observe(m)
	pinned := w.around.heard.Observe(m, m.Arrived)
	if pinned || m.Signal.Level != alert.None {
		w.mu.Lock()
		defer w.mu.Unlock()
		w.advance()
		tell(w.tracker, m)
	}
}

// tell gives the tracker a signal, or an ordinary message from a station that an incident follows.
func tell(tracker *alert.Tracker, m *alert.Message) {
	if m.Signal.Level != alert.None {
		tracker.Hear(m)
	} else {
		tracker.Follow(m)
	}
}

// Tick runs the timers. down, if not nil, names the sources that could hear nothing during the last span of time.
func (w *Watch) Tick(span time.Duration, down func(input, station string) bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if down != nil {
		w.tracker.Discount(span, down)
	}
	w.advance()
	w.around.heard.Expire(w.advancedTo)
	if w.tracker.Room() > unshelveAtOnce && w.shelved() > 0 {
		for _, record := range w.store.Shelved(unshelveAtOnce) {
			w.tracker.Unshelve(record)
		}
	}
}

func (w *Watch) shelved() (total int) {
	for _, count := range w.tracker.Shelved() {
		total += count
	}
	return total
}

// Apply takes new settings, for open incidents too.
func (w *Watch) Apply(settings Settings) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.advance()
	w.around.Settings = settings
	w.tracker.SetCloseAfter(settings.CloseAfter)
	w.tracker.Reidentify()
}

// Act runs an operator's action on an incident, and gives the incident afterwards. A shelved one is first brought into memory.
func (w *Watch) Act(id string, act func(*alert.Tracker) error) (alert.Record, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.advance()
	if _, live := w.tracker.Get(id); !live {
		stored, found := w.store.Get(id)
		if !found {
			return stored, alert.ErrNoIncident
		}
		if stored.Stage != alert.Shelved {
			return stored, alert.ErrClosed
		}
		w.tracker.Unshelve(stored)
	}
	err := act(w.tracker)
	record, _ := w.tracker.Get(id)
	return record, err
}

// With calls use with the tracker, locked and brought to the present, and with our own position.
func (w *Watch) With(use func(tracker *alert.Tracker, home *alert.Point)) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.advance()
	use(w.tracker, w.around.Home)
}

// LastHeard gives a station's name and latest position from AIS.
func (w *Watch) LastHeard(mmsi classify.MMSI) (alert.Vessel, *alert.Position) {
	return w.around.heard.LastHeard(mmsi)
}

// StationsHeard gives the size of the table of stations.
func (w *Watch) StationsHeard() int { return w.around.heard.Len() }
