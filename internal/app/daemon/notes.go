package daemon

import (
	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/coast"
)

// AddNote implements [web.Backend].
func (d *Daemon) AddNote(id string, note alert.Note) error {
	incident, err := d.watch.AddNote(id, note)
	if err != nil {
		return err
	}
	if !incident.Drill {
		d.share(coast.NoteAction(&incident, note))
	}
	d.awaitDisk()
	return nil
}

// takeNote adds a note that was written on another hub.
func (d *Daemon) takeNote(action coast.Action) {
	if err := d.watch.TakeNote(&action.Incident, action.Note()); err != nil {
		d.Logger.Warn("another hub's note could not be added here", "hub", action.Station, "incident", action.Incident.ID, "reason", err)
	}
}
