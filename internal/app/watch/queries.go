package watch

import (
	"cmp"
	"io"
	"iter"
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/app/traffic"
)

const (
	// maxShelvedListed bounds what a listing reads from the disk.
	maxShelvedListed = 50_000
	maxReplayed      = 1000
	// MaxNewest is how many open incidents a [Census] names.
	MaxNewest = 1000
)

// Get finds an incident, open or closed.
func (w *Watch) Get(id string) (alert.Record, bool) {
	w.mu.Lock()
	record, found := w.tracker.Get(id)
	w.mu.Unlock()
	if found {
		return record, true
	}
	return w.store.Get(id)
}

// eachOpen visits the open incidents: those in memory while the tracker is held, then the shelved ones.
func (w *Watch) eachOpen(visit func(*alert.Record)) {
	seen := map[string]bool{}
	w.mu.Lock()
	shelved := w.shelved()
	for record := range w.tracker.Live() {
		if record.Incident.State != alert.Closed {
			visit(record)
		}
		if shelved > 0 {
			seen[record.Incident.ID] = true
		}
	}
	w.mu.Unlock()
	if shelved > 0 {
		for _, record := range w.store.Shelved(maxShelvedListed) {
			if !seen[record.Incident.ID] && record.Incident.State != alert.Closed {
				visit(&record)
			}
		}
	}
}

// Open lists the open incidents, the most urgent first.
func (w *Watch) Open() []*alert.Incident {
	open := []*alert.Incident{}
	now := w.now()
	w.eachOpen(func(record *alert.Record) {
		in := record.Incident
		in.Estimate = in.EstimateAt(now)
		open = append(open, &in)
	})
	slices.SortFunc(open, byUrgency)
	return open
}

func byUrgency(a, b *alert.Incident) int {
	return cmp.Or(cmp.Compare(b.Level, a.Level), b.Opened.Compare(a.Opened), cmp.Compare(a.ID, b.ID))
}

// AllClosed gives the closed incidents, the latest first, and reads the store only as far as they are taken.
func (w *Watch) AllClosed() iter.Seq[*alert.Incident] {
	var held []*alert.Incident
	w.mu.Lock()
	defer w.mu.Unlock()
	for record := range w.tracker.Live() {
		if record.Incident.State == alert.Closed {
			held = append(held, new(record.Incident))
		}
	}
	return w.store.Closed(held)
}

// Closed lists up to limit closed incidents, the latest first.
func (w *Watch) Closed(limit int) (closed []*alert.Incident) {
	for in := range w.AllClosed() {
		if len(closed) == limit {
			break
		}
		closed = append(closed, in)
	}
	return closed
}

// AlarmRaised gives the time of an incident's last alarm, or zero if its history no longer reaches back to that.
func (w *Watch) AlarmRaised(in *alert.Incident) time.Time {
	if in.Alarm <= 1 {
		return in.Opened
	}
	record, _ := w.Get(in.ID)
	var before alert.Step
	for _, step := range append(slices.Clip(record.History), record.Step) {
		if step.Alarm == in.Alarm && before.Alarm < in.Alarm && step.Seq == before.Seq+1 {
			return step.Time
		}
		before = step
	}
	return time.Time{}
}

// OpenIDs implements [sink.Incidents].
func (w *Watch) OpenIDs() (ids []string) {
	w.eachOpen(func(record *alert.Record) { ids = append(ids, record.Incident.ID) })
	return ids
}

// OpenOf implements [sink.Incidents].
func (w *Watch) OpenOf(casualty string) []alert.Record {
	w.mu.Lock()
	defer w.mu.Unlock()
	records := w.tracker.OfCasualty(casualty)
	if w.shelved() > 0 {
		records = append(records, w.store.ShelvedOf(casualty)...)
	}
	return slices.DeleteFunc(records, func(r alert.Record) bool { return r.Incident.State == alert.Closed })
}

// Reannounce implements [sink.Incidents].
func (w *Watch) Reannounce(announce func(*alert.Event)) {
	w.eachOpen(func(record *alert.Record) {
		if !record.Incident.Drill {
			announce(new(record.LatestEvent()))
		}
	})
}

// Replay gives the latest sentences of each open distress that is not cancelled. In a flood it gives the most lately heard.
func (w *Watch) Replay() []alert.Moment {
	var latest [][]alert.Moment
	w.mu.Lock()
	for record := range w.tracker.Live() {
		in := &record.Incident
		stands := in.State == alert.Active || in.State == alert.Silent
		if in.Level == alert.Distress && stands && len(record.Latest) > 0 {
			latest = append(latest, record.Latest)
		}
	}
	w.mu.Unlock()
	slices.SortFunc(latest, func(a, b []alert.Moment) int { return b[len(b)-1].Time.Compare(a[len(a)-1].Time) })
	return slices.Concat(latest[:min(len(latest), maxReplayed)]...)
}

// Census counts the incidents.
type Census struct {
	// Open leaves drills out, and includes the Shelved.
	Open    map[alert.Signal]int
	Shelved int
	// Flooded is set while no further open incident fits in memory.
	Flooded bool
	// Newest holds the newest open incidents, distress before the rest.
	Newest []Brief
	Muted  []alert.Incident
}

// Brief names an open incident.
type Brief struct {
	ID, MMSI string
	alert.Signal
	Alarm int
	Drill bool
	Areas []string
}

// Census names the newest incidents only if asked, since that takes a sort.
func (w *Watch) Census(withNewest bool) Census {
	census := Census{Open: map[alert.Signal]int{}}
	w.mu.Lock()
	defer w.mu.Unlock()
	var open []*alert.Incident
	for record := range w.tracker.Live() {
		switch in := &record.Incident; {
		case !in.MutedUntil.IsZero():
			census.Muted = append(census.Muted, in.WithoutContacts())
		case in.State != alert.Closed:
			open = append(open, in)
			if !in.Drill {
				census.Open[alert.Signal{Kind: in.Kind, Level: in.Level}]++
			}
		}
	}
	for kind, count := range w.tracker.Shelved() {
		census.Open[alert.Signal{Kind: kind, Level: alert.Distress}] += count
		census.Shelved += count
	}
	census.Flooded = census.Shelved > 0 || w.tracker.Room() <= 0
	slices.SortFunc(census.Muted, func(a, b alert.Incident) int { return a.MutedUntil.Compare(b.MutedUntil) })
	if !withNewest {
		return census
	}
	slices.SortFunc(open, byUrgency)
	for _, in := range open[:min(len(open), MaxNewest)] {
		brief := Brief{ID: in.ID, Signal: alert.Signal{Kind: in.Kind, Level: in.Level}, Alarm: in.Alarm, Drill: in.Drill, Areas: in.Areas}
		if in.MMSI != nil {
			brief.MMSI = in.MMSI.String()
		}
		census.Newest = append(census.Newest, brief)
	}
	return census
}

// Refresh updates a copy of an incident with what changes between its events: the vessels near it, the progress
// of those that it may have come from, and the estimate.
func (w *Watch) Refresh(in *alert.Incident) {
	if in.Position == nil || in.State == alert.Closed {
		return
	}
	now := w.now()
	if !in.IsAtFalsePlace() {
		in.Nearby = w.around.nearby(in.Position.Point, in.MMSI, now)
	}
	in.Estimate = in.EstimateAt(now)
	in.CameFrom = slices.Clone(in.CameFrom)
	for i, origin := range in.CameFrom {
		in.CameFrom[i] = w.around.heard.FollowUp(origin, now)
	}
}

// CameFromTrack gives the track of the vessel that a beacon most likely came from: up to now, if the incident is open.
func (w *Watch) CameFromTrack(record *alert.Record) []alert.Position {
	in, kept := &record.Incident, record.CameFromTrack
	if len(in.CameFrom) == 0 || len(kept) == 0 || in.State == alert.Closed {
		return kept
	}
	return slices.Concat(kept, w.around.heard.Track(in.CameFrom[0], kept[len(kept)-1].Time))
}

// WriteVessels writes the vessels in a box as JSON.
func (w *Watch) WriteVessels(to io.Writer, box traffic.Box) error {
	return w.around.heard.WriteVessels(to, box, w.now())
}

// SharedNumbers lists the numbers that several transmitters are using.
func (w *Watch) SharedNumbers() []traffic.Shared {
	list, _ := w.around.heard.Shared.List()
	return list
}

// LastHeard gives a station's name and latest position from AIS.
func (w *Watch) LastHeard(mmsi classify.MMSI) (alert.Vessel, *alert.Position) {
	return w.around.heard.LastHeard(mmsi)
}

// WithName finds stations by the name or call sign that they give on AIS.
func (w *Watch) WithName(typed string) []traffic.Named { return w.around.heard.WithName(typed) }

// StationsHeard gives the size of the table of transmitters.
func (w *Watch) StationsHeard() int { return w.around.heard.Len() }
