package simulation

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/shorewatch/shorewatch/e2e/simulation/judge"
	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/sim"
)

// inventDoubts adds a casualty whose position is contested, once the other faults are over.
// It draws its own numbers, so that the rest of a seed's story stays as it was.
func (a *author) inventDoubts(seed uint64) {
	a.Rand = rand.New(rand.NewPCG(seed, 0xd0b7))
	at, serial := a.calm+time.Hour, a.next()
	t := trouble{emergency: serial, course: course{from: home.Step(float64(a.IntN(360)), 20*a.Float64()), since: at}}
	elsewhere := t.course.from.Step(float64(a.IntN(360)), oneOf(a, 30.0, 52, 250))
	begins, lasts := a.between(5*time.Second, 10*time.Minute), a.between(15*time.Minute, 90*time.Minute)
	switch a.IntN(3) {
	case 0:
		t.number, t.voice, t.nature, t.decimals = 232003000+uint32(serial), byDSC, "sinking", a.IntN(2) == 0
		t.lasts = a.between(30*time.Second, 30*time.Minute)
		a.addLasting(at, begins+lasts, sharedNumber{caller: t, twinAt: elsewhere, begins: begins, lasts: lasts})
	case 1:
		begins *= oneOf[time.Duration](a, 1, -1)
		t.number, t.voice, t.lasts = 972040000+uint32(serial), byBeacon, begins+lasts+20*time.Minute
		a.addLasting(at-jammingLead, jammingLead+t.lasts, jamming{beacon: t, falsePlace: elsewhere, begins: begins, lasts: lasts})
	default:
		return
	}
	if a.IntN(2) == 0 {
		a.add(at+a.between(time.Second, 20*time.Minute), round{})
	}
	if a.IntN(2) == 0 {
		a.add(at+begins+lasts*3/4, restart{isKill: true, lasts: time.Second})
	}
	a.sort()
	a.calm += time.Minute
}

// report is an ordinary AIS report, which every receiver hears.
func (w *world) report(number uint32, place geo.Point) {
	for _, r := range w.receivers {
		text := sim.Report{MMSI: number, At: &place}.String()
		if r.stamps {
			text = stamped(text, r.Name)
		}
		r.link.Send(text)
	}
}

func (w *world) noteContest(number uint32, during judge.Span) {
	w.record.Contests = append(w.record.Contests, judge.Contest{Name: fmt.Sprintf("%09d", number), Span: during})
}

// sharedNumber is a ship that calls by DSC, while another one far away sends AIS with the same number.
type sharedNumber struct {
	caller        trouble
	twinAt        geo.Point
	begins, lasts time.Duration
}

func (s sharedNumber) String() string {
	return fmt.Sprintf("%s. After %s, another ship uses its number at %s for %s", s.caller, s.begins, s.twinAt, s.lasts)
}

func (s sharedNumber) begin(w *world) {
	s.caller.begin(w)
	w.after(s.begins, func() { w.noteContest(s.caller.number, w.span(s.lasts)) })
	for age := time.Duration(0); age < s.lasts; age += 3 * time.Minute {
		w.after(s.begins+age, func() { w.report(s.caller.number, s.twinAt) })
	}
}

// jammingLead is how long before the beacon starts the ships are first heard.
const jammingLead = 15 * time.Minute

// jamming shows three ships and a beacon at a false place. begins counts from the beacon's start, and may be negative.
type jamming struct {
	beacon        trouble
	falsePlace    geo.Point
	begins, lasts time.Duration
}

func (j jamming) String() string {
	return fmt.Sprintf("In %s, %s. From %s after that, for %s, it and three ships are shown at %s",
		jammingLead, j.beacon, j.begins, j.lasts, j.falsePlace)
}

func (j jamming) begin(w *world) {
	jammed := judge.Span{From: w.now() + jammingLead + j.begins}
	jammed.To = jammed.From + j.lasts
	var contested judge.Span
	const every = time.Minute + 137*time.Millisecond
	for age := time.Duration(0); age <= jammingLead+j.beacon.lasts; age += every {
		at := w.now() + age
		isJammed, hasStarted := at >= jammed.From && at < jammed.To, age >= jammingLead
		if isJammed && hasStarted {
			contested = judge.Span{From: cmp.Or(contested.From, at), To: at}
		}
		w.after(age, func() { j.send(w, isJammed, hasStarted) })
	}
	w.noteContest(j.beacon.number, contested)
}

func (j jamming) send(w *world, isJammed, hasStarted bool) {
	shown := func(place geo.Point) geo.Point {
		if isJammed {
			return j.falsePlace
		}
		return place
	}
	for ship := range 3 {
		w.report(232008000+uint32(ship), shown(home.Step(90, float64(ship))))
	}
	if !hasStarted {
		return
	}
	sent := j.beacon.call(new(shown(j.beacon.course.from)))
	if isJammed {
		sent.Place = nil // it says nothing of where the beacon is
	}
	w.transmit(sent)
}
