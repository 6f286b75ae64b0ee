package simulation

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/e2e/simulation/judge"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit/daemontest"
)

const (
	// A ferry is heard every ferryEvery, so a receiver that has been silent for silentAfter is dead.
	ferry       = 232009000
	ferryEvery  = 10 * time.Minute
	silentAfter = 45 * time.Minute
)

type receiver struct {
	*judge.Receiver
	link   *daemontest.Receiver
	stamps bool
	// unplugged counts the faults that keep it so.
	unplugged int
	reception poorReception
	// behind is when it will have passed on all that it has heard so far. It never changes their order.
	behind time.Duration
}

func (w *world) addReceiver(s receiverSetup) {
	r := &receiver{Receiver: &judge.Receiver{Name: s.name}, link: w.station.Receiver(s.name), stamps: s.stamps}
	w.receivers, w.record.Receivers = append(w.receivers, r), append(w.record.Receivers, r.Receiver)
	w.record.ClocksDiffer = w.record.ClocksDiffer || s.stamps != w.receivers[0].stamps
	w.every(ferryEvery, func() {
		if !r.Dead.Has(w.now()) {
			r.link.Send(sim.Report{MMSI: ferry, At: &home}.String())
		}
	})
}

// transmit puts a signal on the air, and each receiver makes of it what it can.
func (w *world) transmit(sent transmission) {
	for i, r := range w.receivers {
		// Luck depends only on the moment and the sender, so it stays the same when other steps are left out.
		luck := rand.New(rand.NewPCG(uint64(w.now()), uint64(sent.number)+uint64(i)<<32)).Float64()
		heard := sent
		switch {
		case r.Dead.Has(w.now()), luck < r.reception.misses:
			continue
		case luck >= r.reception.misses+r.reception.garbles:
		case sent.garbled == nil:
			continue
		default:
			heard = *sent.garbled
		}
		heard.Sent = w.now()
		if r.stamps {
			heard.text = stamped(heard.text, r.Name)
		}
		r.behind = max(r.behind, w.now()+r.reception.delay+time.Duration(i)*time.Microsecond) // no two receivers are exactly as quick
		w.after(r.behind-w.now(), func() { w.deliver(r, heard) })
	}
}

func stamped(sentences, receiver string) (text string) {
	for sentence := range strings.Lines(sentences) {
		text += sim.Tag(receiver, time.Now()) + sentence
	}
	return text
}

func (w *world) deliver(r *receiver, heard transmission) {
	if !r.link.Send(heard.text) {
		return
	}
	name := fmt.Sprintf("%09d", heard.number)
	at := slices.IndexFunc(w.record.Casualties, func(c *judge.Casualty) bool { return c.Name == name })
	if at < 0 {
		at = len(w.record.Casualties)
		w.record.Casualties = append(w.record.Casualties, &judge.Casualty{Name: name, Sort: heard.sort, IsUnnamed: heard.isUnnamed})
	}
	heard.Heard = w.now()
	w.record.Casualties[at].Signals = append(w.record.Casualties[at].Signals, heard.Signal)
}

// poorReception is a receiver that misses or garbles a share of the signals, or passes them on late.
type poorReception struct {
	receiver        int
	misses, garbles float64
	delay, lasts    time.Duration
}

func (p poorReception) String() string {
	return fmt.Sprintf("receiver %d misses %.0f%%, garbles %.0f%% and is %s late, for %s", p.receiver, 100*p.misses, 100*p.garbles, p.delay, p.lasts)
}

func (p poorReception) begin(w *world) {
	r := w.receivers[p.receiver]
	r.reception = p
	w.after(p.lasts, func() { r.reception = poorReception{} })
}

// looseCable is a receiver whose connection is lost, once or again and again.
type looseCable struct {
	receiver int
	down, up time.Duration
	times    int
}

func (l looseCable) String() string {
	return fmt.Sprintf("receiver %d is down for %s and up for %s, %d times", l.receiver, l.down, l.up, l.times)
}

func (l looseCable) begin(w *world) {
	r := w.receivers[l.receiver]
	unplug := func(change int) {
		r.unplugged += change
		r.link.SetUp(r.unplugged == 0)
	}
	r.Troubles = append(r.Troubles, w.span(time.Duration(l.times)*(l.down+l.up)-l.up))
	for n := range l.times {
		w.after(time.Duration(n)*(l.down+l.up), func() {
			r.Deaf = append(r.Deaf, w.span(l.down))
			unplug(1)
			w.after(l.down, func() { unplug(-1) })
		})
	}
}

// deadReceiver stays connected, and hears nothing.
type deadReceiver struct {
	receiver int
	lasts    time.Duration
}

func (d deadReceiver) String() string {
	return fmt.Sprintf("receiver %d stays connected but hears nothing, for %s", d.receiver, d.lasts)
}

func (d deadReceiver) begin(w *world) {
	r := w.receivers[d.receiver]
	r.Dead = append(r.Dead, w.span(d.lasts))
	// A station can know of it only once it has listened for long enough. From then on it has no excuse, unless it loses its memory.
	var listened time.Duration
	for wait := time.Duration(0); wait+time.Minute < d.lasts; wait += time.Minute {
		w.after(wait, func() {
			isKnown := listened > silentAfter+2*time.Minute
			switch {
			case w.record.DiskFailed.Has(w.now()), !isKnown && (r.unplugged > 0 || !w.station.Running()):
				listened = 0
			case isKnown:
				r.Deaf, r.Troubles = r.Deaf.With(w.span(time.Minute)), r.Troubles.With(w.span(time.Minute))
			default:
				listened += time.Minute
			}
		})
	}
}
