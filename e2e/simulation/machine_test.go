package simulation

import (
	"fmt"
	"time"

	"github.com/shorewatch/shorewatch/e2e/simulation/judge"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

// diskRecovery is the time after a disk's failure in which nobody can say whether the store has caught up.
const diskRecovery = 2 * time.Minute

// restart is a daemon that is stopped or killed, and started again later.
type restart struct {
	isKill bool
	lasts  time.Duration
}

func (r restart) String() string {
	if r.isKill {
		return fmt.Sprintf("the daemon is killed, and is back after %s", r.lasts)
	}
	return fmt.Sprintf("the daemon is stopped, and is back after %s", r.lasts)
}

func (r restart) begin(w *world) {
	now := w.now()
	isRecovering := !w.record.DiskFailed.Has(now) && w.record.DiskFailed.Touches(judge.Span{From: now - diskRecovery, To: now})
	if !w.station.Running() || isRecovering {
		return
	}
	w.forgiveHaste()
	if r.isKill {
		w.station.Kill()
	} else {
		w.station.Stop()
	}
	w.record.Stopped = append(w.record.Stopped, judge.Span{From: now, To: w.now() + r.lasts})
	w.after(r.lasts, func() {
		w.mendDisk() // the machine has been rebooted
		w.station.Start(w.config())
	})
}

// reload is a keeper who edits every sink.
type reload struct{}

func (reload) String() string { return "the configuration is edited and reloaded" }

func (reload) begin(w *world) {
	if w.station.Running() {
		w.edition++
		w.forgiveHaste()
		from := w.now()
		testkit.Check(w.t, w.station.Reload(w.config()))
		w.record.Reloaded = append(w.record.Reloaded, judge.Span{From: from, To: w.now()})
	}
}

// forgiveHaste is for sinks that are built anew. They cannot know how much of a service's rate is used up, and would rather be refused than make a distress wait.
func (w *world) forgiveHaste() {
	for _, r := range w.routes {
		r.service.ForgivesHaste.Store(true)
	}
}

// diskFailure is a disk that takes no write.
type diskFailure struct{ lasts time.Duration }

func (d diskFailure) String() string { return fmt.Sprintf("the disk fails for %s", d.lasts) }

func (d diskFailure) begin(w *world) {
	now := w.now()
	if !w.station.Running() || w.record.DiskFailed.Touches(judge.Span{From: now - diskRecovery, To: now}) {
		return
	}
	failure := len(w.record.DiskFailed)
	w.record.DiskFailed = append(w.record.DiskFailed, w.span(d.lasts))
	w.station.SetDiskFailing(true)
	w.after(d.lasts, func() {
		if failure == len(w.record.DiskFailed)-1 {
			w.mendDisk()
		}
	})
}

func (w *world) mendDisk() {
	w.station.SetDiskFailing(false)
	for i := range w.record.DiskFailed {
		w.record.DiskFailed[i].To = min(w.record.DiskFailed[i].To, w.now())
	}
}

// wrongClock is a wall clock that jumps, and later jumps back.
type wrongClock struct{ by, lasts time.Duration }

func (c wrongClock) String() string {
	return fmt.Sprintf("the wall clock jumps by %s, and is put right after %s", c.by, c.lasts)
}

func (c wrongClock) begin(w *world) {
	jump := func(by time.Duration) {
		w.station.StepWallClock(by)
		w.record.ClockJumped = append(w.record.ClockJumped, w.span(0))
	}
	jump(c.by)
	w.after(c.lasts, func() { jump(-c.by) })
}
