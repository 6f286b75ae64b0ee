package daemon

import (
	"context"
	"io"
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/internal/app/lookup"
	"github.com/shorewatch/shorewatch/internal/app/traffic"
	"github.com/shorewatch/shorewatch/internal/coast"
)

// actionWait is how long an operator's answer waits for the action to be on disk.
const actionWait = time.Second

// OpenIncidents implements [web.Backend].
func (d *Daemon) OpenIncidents() []*alert.Incident { return d.watch.Open() }

// ClosedIncidents implements [web.Backend].
func (d *Daemon) ClosedIncidents() iter.Seq[*alert.Incident] { return d.watch.AllClosed() }

// AlarmRaised implements [web.Backend].
func (d *Daemon) AlarmRaised(in *alert.Incident) time.Time { return d.watch.AlarmRaised(in) }

// Backup implements [web.Backend].
func (d *Daemon) Backup(ctx context.Context) (io.ReadCloser, error) {
	d.saveAll()
	return d.store.Snapshot(ctx)
}

// Incident implements [web.Backend].
func (d *Daemon) Incident(id string) (api.Detail, bool) {
	record, found := d.watch.Get(id)
	if !found {
		return api.Detail{}, false
	}
	detail := api.Detail{Incident: record.Incident, Seq: record.Step.Seq, Track: record.Track, Timeline: record.Timeline}
	detail.Notes, detail.TimelineDropped = record.Notes, record.TimelineDropped
	detail.CameFromTrack = d.watch.CameFromTrack(&record)
	// The record has the nearby vessels as they were at its last event, and they have moved since.
	d.watch.Refresh(&detail.Incident)
	if detail.Position != nil && detail.State != alert.Closed {
		detail.ListenedSeconds = new(int64(d.inputHealth.listenedFor() / time.Second))
	}
	if detail.Identity != nil {
		detail.Meaning = d.classifier.Table().Describe(*detail.Identity)
	}
	for _, out := range d.wiring.Load().sinks {
		if !out.TakesIncidents() {
			continue
		}
		if delivery := out.Delivery(&record); delivery.State != "" {
			detail.Delivery = append(detail.Delivery, delivery)
		}
	}
	return detail, true
}

// Identity implements [web.Backend].
func (d *Daemon) Identity(typed string, inmarsat bool) api.Identity {
	identity := api.Identity{Result: lookup.Explain(typed, inmarsat, d.classifier.Table(), d.wiring.Load().register)}
	if mmsi := identity.MMSI; mmsi != nil {
		identity.Vessel, identity.Position = d.watch.LastHeard(*mmsi)
		identity.Invalid = d.watch.Audit.Get(*mmsi)
	}
	identity.Heard = d.watch.WithName(typed)
	if len(identity.Heard) == 0 {
		return identity
	}
	identity.Error, identity.Hint = "", ""
	// Most short names have the form of some call sign, which is then not what was meant.
	if !strings.EqualFold(identity.Heard[0].Callsign, strings.TrimSpace(typed)) && len(identity.Ships) == 0 {
		identity.Readings = slices.DeleteFunc(identity.Readings, func(reading classify.Reading) bool { return reading.Kind == "call_sign" })
	}
	return identity
}

// SharedIdentities implements [web.Backend].
func (d *Daemon) SharedIdentities() []traffic.Shared {
	return d.watch.SharedNumbers()
}

// InvalidIdentities implements [web.Backend].
func (d *Daemon) InvalidIdentities() []traffic.Invalid {
	list, _ := d.watch.Audit.List()
	return list
}

// CallsignMismatches implements [web.Backend].
func (d *Daemon) CallsignMismatches() []traffic.Mismatch {
	list, _ := d.watch.Audit.Mismatches.List()
	return list
}

// WriteVessels implements [web.Backend].
func (d *Daemon) WriteVessels(w io.Writer, box traffic.Box) error {
	return d.watch.WriteVessels(w, box)
}

// perform does what an operator asks. theirs is nil unless that was at another hub.
func perform(tracker *alert.Tracker, id string, action coast.Action, theirs *alert.Answered) error {
	switch action.Type {
	case coast.Acknowledge:
		return tracker.AcknowledgeFor(theirs, id, action.Action)
	case coast.Close:
		return tracker.CloseFor(theirs, id, action.Action, time.Duration(action.MuteSeconds)*time.Second)
	case coast.Unmute:
		return tracker.Unmute(id, action.Action)
	}
	return nil // a later release's action
}

// Act implements [web.Backend].
func (d *Daemon) Act(id string, kind coast.ActionType, done alert.Action, mute time.Duration) (alert.Incident, error) {
	incident, err := d.act(id, kind, done, mute)
	if err == nil {
		d.awaitDisk()
	}
	return incident, err
}

// awaitDisk waits briefly for an operator's action to be saved.
func (d *Daemon) awaitDisk() {
	ctx, cancel := context.WithTimeout(context.Background(), actionWait)
	defer cancel()
	_ = d.store.Sync(ctx) // a failing store shows in health, and the action stands in memory
}

// act performs an action and passes it to the rest of the coast, without waiting for the disk.
func (d *Daemon) act(id string, kind coast.ActionType, done alert.Action, mute time.Duration) (alert.Incident, error) {
	action := coast.Action{Type: kind, Action: done, MuteSeconds: int(min(mute, 2*alert.LongestMute) / time.Second)}
	record, err := d.watch.Act(id, func(tracker *alert.Tracker) error { return perform(tracker, id, action, nil) })
	if err != nil {
		return alert.Incident{}, err
	}
	if in := &record.Incident; !in.Drill {
		action.Incident, action.Read = in.Outline(), record.Reading()
		d.share(action)
	}
	return record.Incident, nil
}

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
