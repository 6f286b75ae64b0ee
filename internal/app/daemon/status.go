package daemon

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/internal/app/config"
	"github.com/shorewatch/shorewatch/internal/app/metrics"
	"github.com/shorewatch/shorewatch/internal/app/watch"
	"github.com/shorewatch/shorewatch/internal/base/areas"
	"github.com/shorewatch/shorewatch/internal/coast"
	"github.com/shorewatch/shorewatch/sink"
)

// Status implements [web.Backend].
func (d *Daemon) Status() api.Status { return d.status(d.wiring.Load(), d.watch.Census(false)) }

func (d *Daemon) status(w *wiring, census watch.Census) api.Status {
	s := d.health(w, census)
	s.Notices = append(notices(&s, w), d.unheardNotices(&s, w)...)
	s.Notices = append(s.Notices, d.server.Notices()...)
	return s
}

// health is the status without its notices, which cost more and which only people read.
func (d *Daemon) health(w *wiring, census watch.Census) api.Status {
	now := d.Machine.now()
	s := api.Status{
		Station:       w.config.Station,
		Version:       d.Version,
		Time:          now.UTC(),
		Started:       d.started.UTC(),
		Position:      w.config.Position,
		Inputs:        []ingest.InputStatus{},
		Sinks:         []sink.Status{},
		Stations:      d.roster.List(time.Now()),
		Store:         d.store.Health(),
		RegisterShips: w.register.Len(),
	}
	for _, in := range w.inputs {
		s.Inputs = append(s.Inputs, d.inputHealth.statusOf(in))
	}
	for _, out := range w.sinks {
		s.Sinks = append(s.Sinks, out.Status())
	}
	for _, count := range census.Open {
		s.OpenIncidents += count
	}
	for _, in := range census.Muted {
		s.Mutes = append(s.Mutes, api.MuteOf(&in))
	}
	s.ReachesPerson = w.config.ReachesPerson()
	s.Drills = d.drills.Status(&w.config.Plan, now)
	if w.config.Heartbeat != nil {
		s.Heartbeat = new(d.deadMansSwitch.Status())
	}
	if place := d.watch.FalsePlace(); place != nil {
		s.FalsePositions = &api.FalsePositions{Position: place.Point, RadiusNM: place.RadiusNM, Vessels: place.Vessels, Since: place.Since}
	}
	d.addProblems(&s, w, census)
	s.ReloadRefused = w.reloadFault != nil
	s.Ready = len(s.Problems) == 0
	return s
}

func notices(s *api.Status, w *wiring) (notices []string) {
	if jam := s.FalsePositions; jam != nil {
		notices = append(notices, fmt.Sprintf("GPS seems jammed: %d vessels have jumped together to %s since %s, so positions near there are false",
			jam.Vessels, jam.Position, jam.Since.Format("15:04 UTC")))
	}
	if s.Store.Notice != "" && !s.Store.RecentLoss { // a recent loss is among the problems
		notices = append(notices, s.Store.Notice)
	}
	if s.Store.NearlyFull {
		notices = append(notices, "the store is near its size limit, so the oldest closed incidents are deleted early")
	}
	notices = append(notices, w.config.Notices()...)
	if !s.ReachesPerson {
		notices = append(notices, config.NoPerson)
	}
	for _, fault := range heartbeatFaults(s) {
		notices = append(notices, fault.Text)
	}
	if w.reloadFault != nil {
		notices = append(notices, "the last reload was refused: "+w.reloadFault.Error())
	}
	notices = append(notices, w.register.Warnings()...)
	for _, key := range slices.Sorted(maps.Keys(w.orphans)) {
		notices = append(notices, fmt.Sprintf("sink %s was renamed or removed with %d events undelivered", key, w.orphans[key]))
	}
	return notices
}

// unheardNotices names the inputs that are open but have never given anything. No limit on their silence can be learned.
func (d *Daemon) unheardNotices(s *api.Status, w *wiring) (notices []string) {
	for i, in := range s.Inputs {
		hasStations := w.inputs[i].settings.IsHub() && len(s.Stations) > 0
		hasHeard := !in.LastSentence.IsZero() || d.inputHealth.historyOf(w.inputs[i].receiver).HasHeard || hasStations
		if in.Up && !hasHeard {
			notices = append(notices, fmt.Sprintf("input %s has never heard anything, so it is not known to work", in.Name))
		}
	}
	return notices
}

func (d *Daemon) snapshot() metrics.Snapshot {
	w := d.wiring.Load()
	census := d.watch.Census(true)
	s := metrics.Snapshot{
		Status:           d.status(w, census),
		Census:           census,
		Orphans:          w.orphans,
		Reloaded:         w.loaded,
		FilesFailed:      w.fault != nil || w.config.StandsInFor != nil,
		RegisterFindings: w.register.Findings(),
		StationsHeard:    d.watch.StationsHeard(),
		Coverage:         d.Coverage(),
		Unanswered:       d.countUnanswered(),
	}
	for _, in := range w.inputs {
		s.Inputs = append(s.Inputs, metrics.Input{Name: in.settings.Name, Sentences: &in.source.Counts, Traffic: &in.traffic})
	}
	var raisers []sink.EventOptions
	for i, out := range w.sinks {
		if out.made.RaisesAlerts && s.Status.Sinks[i].Up {
			raisers = append(raisers, out.made.Events)
		}
	}
	s.Paged = levelsRaised(raisers, census.Newest)
	return s
}

// levelsRaised gives the levels at which Prometheus's rules may stay quiet: those that
// some sink takes, and at which no open incident is outside the areas of all such sinks.
func levelsRaised(sinks []sink.EventOptions, open []watch.Brief) (raised alert.Levels) {
	for _, s := range sinks {
		raised |= s.Levels
	}
	for _, in := range open {
		level := alert.LevelsOf(in.Level)
		takes := func(s sink.EventOptions) bool { return s.Levels&level != 0 && areas.Covers(s.Areas, in.Areas) }
		if !in.Drill && !slices.ContainsFunc(sinks, takes) {
			raised &^= level
		}
	}
	return raised
}

func (d *Daemon) heartbeat() coast.Heartbeat {
	status := d.Status()
	anyInputUp := slices.ContainsFunc(status.Inputs, func(in ingest.InputStatus) bool { return in.Up })
	return coast.Heartbeat{
		Listening: anyInputUp, Problems: status.Problems, ProblemKeys: status.ProblemKeys,
		Position: status.Position, LongRange: hasLongRangeInput(d.wiring.Load().config), Run: d.runID,
	}
}
