package daemon

import (
	"context"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/internal/paging"
)

// This file runs what watches the watch: the heartbeat and the regular drill.

// everyTick calls work once a tick until ctx ends. A call that takes longer delays only its own next call.
func (d *Daemon) everyTick(ctx context.Context, work func()) {
	ticker := time.NewTicker(d.Machine.tick())
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			work()
		}
	}
}

func (d *Daemon) sendHeartbeats(ctx context.Context) {
	defer d.deadMansSwitch.Close()
	d.everyTick(ctx, func() {
		if w := d.wiring.Load(); w.config.Heartbeat != nil {
			d.deadMansSwitch.Tick(ctx, w.config.Heartbeat, d.health(w, d.watch.Census(false)).Ready)
		}
	})
}

// heartbeatFaults gives a heartbeat that cannot be sent. It is paged, because a switch that has never been called raises no alarm.
// It leaves the station ready, because only a ready station calls the switch, so one failed call would stop all later ones.
func heartbeatFaults(s *api.Status) []paging.Fault {
	if s.Heartbeat == nil || !s.Heartbeat.Failing {
		return nil
	}
	return []paging.Fault{{Key: "heartbeat", Text: "the heartbeat cannot be sent: " + s.Heartbeat.Reason}}
}

func (d *Daemon) runRegularDrills(ctx context.Context) {
	d.everyTick(ctx, func() {
		id := d.drills.Tick(&d.wiring.Load().config.Plan, d.Machine.now())
		if id == "" {
			return
		}
		for _, link := range d.followDrill(ctx, id).Links {
			d.Logger.Info("regular drill", "sink", link.Sink, "state", link.State, "reason", link.Reason)
		}
	})
}

// OpenDrill implements [drills.Station].
func (d *Daemon) OpenDrill(by string) (id string) {
	d.watch.With(func(tracker *alert.Tracker, home *alert.Point) { id = tracker.Drill(by, home) })
	return id
}

// IsOpen implements [drills.Station].
func (d *Daemon) IsOpen(id string) bool {
	record, found := d.watch.Get(id)
	return found && record.Incident.State != alert.Closed
}

// HasDistress implements [drills.Station].
func (d *Daemon) HasDistress() bool {
	for signal, count := range d.watch.Census(false).Open {
		if signal.Level == alert.Distress && count > 0 {
			return true
		}
	}
	return false
}

// countUnanswered counts the open incidents in memory whose alarm nobody has acknowledged, by level and without drills.
func (d *Daemon) countUnanswered() map[alert.Level]int {
	counts := map[alert.Level]int{}
	d.watch.With(func(tracker *alert.Tracker, _ *alert.Point) {
		for record := range tracker.Live() {
			if in := &record.Incident; in.State != alert.Closed && in.Acknowledged == nil && !in.Drill {
				counts[in.Level]++
			}
		}
	})
	return counts
}
