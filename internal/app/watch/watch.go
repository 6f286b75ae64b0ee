// Package watch stands the watch: it gives the incident tracker its clock, its
// surroundings and its archive, and lets many goroutines use it.
package watch

import (
	"crypto/rand"
	"slices"
	"sync"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/classify/register"
	"github.com/shorewatch/shorewatch/internal/app/traffic"
	"github.com/shorewatch/shorewatch/internal/base/areas"
	"github.com/shorewatch/shorewatch/internal/store"
)

// unshelveAtOnce bounds how long the end of a flood holds the tracker.
const unshelveAtOnce = 100

// Settings are what a reload can change.
type Settings struct {
	CloseAfter alert.CloseAfter
	Register   *register.Register
	Home       *alert.Point
	// Antenna, if set, gives where a receiver is. It gives nil if that is not known, or if the receiver hears beyond VHF range.
	Antenna func(input, station string) *alert.Point
	// BeaconLimit, if set, gives the miles from the antenna beyond which an input can hardly hear a beacon, or 0 if that is not known.
	BeaconLimit func(input string) float64
	areas.Chart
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
	// raised is the incident of the latest alarm.
	raised *alert.Incident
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
		if event.Data.Alarm != event.Previous.Alarm && event.Data.Level > alert.Test {
			w.raised = &event.Data
		}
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

// hold locks the tracker and brings it to the present.
func (w *Watch) hold() {
	w.mu.Lock()
	w.advance()
}

// Observe takes every message. An ordinary one does not wait for the tracker.
// If the message raises an alarm, it gives the incident.
func (w *Watch) Observe(m *alert.Message) (raised *alert.Incident) {
	w.Audit.Observe(m)
	pinned := w.around.heard.Observe(m, m.Arrived)
	if !pinned && m.Signal.Level == alert.None {
		return nil
	}
	w.hold()
	defer w.mu.Unlock()
	w.raised = nil
	tell(w.tracker, m)
	return w.raised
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
	w.hold()
	defer w.mu.Unlock()
	w.around.Settings = settings
	w.tracker.SetCloseAfter(settings.CloseAfter)
	w.tracker.Reidentify()
}

// Act runs an operator's action on an incident, and gives the incident afterwards. A shelved one is first brought into memory.
func (w *Watch) Act(id string, act func(*alert.Tracker) error) (alert.Record, error) {
	w.hold()
	defer w.mu.Unlock()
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
	w.hold()
	defer w.mu.Unlock()
	use(w.tracker, w.around.Home)
}

// AddNote writes in an incident's log, however long ago it was closed, and gives the incident.
func (w *Watch) AddNote(id string, note alert.Note) (alert.Incident, error) {
	w.hold()
	defer w.mu.Unlock()
	return w.addNote(id, note)
}

func (w *Watch) addNote(id string, note alert.Note) (alert.Incident, error) {
	if record, live := w.tracker.Get(id); live {
		return record.Incident, w.tracker.AddNote(id, note)
	}
	record, found := w.store.Get(id)
	if !found {
		return alert.Incident{}, alert.ErrNoIncident
	}
	if err := record.AddNote(note); err != nil {
		return alert.Incident{}, err
	}
	w.store.Save(record, nil)
	return record.Incident, nil
}

// TakeNote adds a note that was written on another hub, about its incident theirs. A note that comes again is not added again.
func (w *Watch) TakeNote(theirs *alert.Incident, note alert.Note) error {
	w.hold()
	defer w.mu.Unlock()
	casualty := alert.Casualty(theirs.ID)
	records := slices.Concat(w.tracker.OfCasualty(casualty), w.store.ShelvedOf(casualty), w.store.RetiredOf(casualty))
	if slices.ContainsFunc(records, func(record alert.Record) bool { return record.HasNote(note) }) {
		return nil
	}
	id, found := alert.SameCase(records, theirs)
	if !found {
		return alert.ErrNoIncident
	}
	_, err := w.addNote(id, note)
	return err
}
