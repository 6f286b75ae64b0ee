package simulation

import (
	"cmp"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/shorewatch/shorewatch/e2e/simulation/judge"
	"github.com/shorewatch/shorewatch/internal/testkit/daemontest"
	"github.com/shorewatch/shorewatch/internal/testkit/pagetest"
)

// tick is slower than the daemon's own, so that a quiet day passes quickly.
const tick = 15 * time.Second

var dawn = time.Date(2026, time.March, 2, 0, 0, 0, 0, time.UTC)

// world is one playing of a story. Everything in it happens on one goroutine, and the daemon comes to rest in between.
type world struct {
	t         *testing.T
	setup     setup
	station   *daemontest.Station
	receivers []*receiver
	routes    []*route
	record    judge.Record
	// edition counts the keeper's edits of the configuration.
	edition int
	// agenda is what is still to happen, in order.
	agenda []appointment
}

type appointment struct {
	at time.Duration
	do func()
}

// play gives what happened and what people saw.
func play(t *testing.T, s story) (record *judge.Record) {
	synctest.Test(t, func(t *testing.T) {
		time.Sleep(time.Until(dawn.Add(s.start)))
		w := newWorld(t, s.setup)
		for _, planned := range s.steps {
			w.after(planned.at-s.start, func() { planned.begin(w) })
		}
		w.station.Start(w.config())
		w.runUntil(s.calm)
		if !s.isCutShort {
			w.windUp()
		}
		w.finish()
		record = &w.record
	})
	return record
}

func newWorld(t *testing.T, s setup) *world {
	network := &pagetest.Memory{}
	w := &world{t: t, setup: s, station: daemontest.New(t, network)}
	w.station.Tick = tick
	w.record.Repeat = s.repeat
	w.record.Home, w.record.Areas = home, s.areas
	w.record.Expiry = map[judge.Loudness]time.Duration{judge.Loud: s.keepDistress, judge.Warning: s.keepSuspect}
	for _, r := range s.receivers {
		w.addReceiver(r)
	}
	for _, r := range s.routes {
		w.addRoute(r, network)
	}
	return w
}

func (w *world) now() time.Duration { return time.Since(dawn) }

// after plans something, behind all that is already planned for the same moment.
func (w *world) after(wait time.Duration, do func()) {
	at := w.now() + wait
	place, _ := slices.BinarySearchFunc(w.agenda, at+1, func(a appointment, at time.Duration) int { return cmp.Compare(a.at, at) })
	w.agenda = slices.Insert(w.agenda, place, appointment{at: at, do: do})
}

// every plans something for the rest of the story.
func (w *world) every(pause time.Duration, do func()) {
	w.after(pause, func() {
		do()
		w.every(pause, do)
	})
}

// span gives the time from now on.
func (w *world) span(length time.Duration) judge.Span {
	return judge.Span{From: w.now(), To: w.now() + length}
}

func (w *world) runUntil(end time.Duration) {
	for len(w.agenda) > 0 && w.agenda[0].at <= end {
		next := w.agenda[0]
		w.agenda = w.agenda[1:]
		w.passTo(next.at)
		next.do()
	}
	w.passTo(end)
}

func (w *world) passTo(at time.Duration) {
	w.station.Pass(0)
	w.noticePages()
	if wait := at - w.now(); wait > time.Nanosecond {
		w.station.Pass(wait - time.Nanosecond)
		w.noticePages()
		w.station.Pass(time.Nanosecond)
	}
}

// windUp gives the station time to come right. Then the keeper answers what is left, runs a drill, and takes a last look.
func (w *world) windUp() {
	w.runUntil(w.now() + 45*time.Minute)
	look{}.begin(w)
	round{}.begin(w)
	w.runUntil(w.now() + 10*time.Minute)
	drill{}.begin(w)
	w.runUntil(w.now() + 2*time.Hour)
	look{}.begin(w)
	w.record.CameToRest = true
}

func (w *world) finish() {
	w.record.End = w.now()
	for _, r := range w.routes {
		r.collect()
	}
	w.station.Kill()
}
