package watch

import (
	"slices"

	"github.com/shorewatch/shorewatch/classify/alert"
)

// AddNote writes in an incident's log, however long ago it was closed, and gives the incident.
func (w *Watch) AddNote(id string, note alert.Note) (alert.Incident, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.advance()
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
	w.mu.Lock()
	defer w.mu.Unlock()
	w.advance()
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
