package simulation

import (
	"cmp"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/internal/testkit/pagetest"
)

// author invents a story from a seed.
type author struct {
	*rand.Rand
	story
	// likes says which sorts of step this story has. With all of them in every story, each would mask the others.
	likes map[string]bool
	// numbers counts the identities and the emergencies that are given out.
	numbers int
}

func invent(seed uint64) story {
	a := &author{Rand: rand.New(rand.NewPCG(seed, 0)), likes: map[string]bool{}}
	a.inventSetup()
	// Trouble comes in spells, since a fault matters most when it meets an emergency.
	for range 1 + a.IntN(3) {
		spell := 2*time.Hour + a.between(day, 4*day) - day
		for range 1 + a.IntN(2) {
			a.inventCasualty(a.near(spell))
		}
		a.inventFalseAlarms(spell)
	}
	a.sort()
	last := a.steps[len(a.steps)-1].at
	a.calm = max(last, a.calm) + time.Minute
	a.inventLostRange(seed)
	a.inventDoubts(seed)
	return a.story
}

// sometimes is always false for half of all seeds, and otherwise true with the given chance.
func (a *author) sometimes(sort string, chance float64) bool {
	if _, isDecided := a.likes[sort]; !isDecided {
		a.likes[sort] = a.IntN(2) == 0
	}
	return a.likes[sort] && a.Float64() < chance
}

// between gives short times as often as long ones. It is no whole number of seconds, so that steps seldom coincide.
func (a *author) between(least, most time.Duration) time.Duration {
	drawn := float64(least) * math.Pow(float64(most)/float64(least), a.Float64())
	return time.Duration(drawn).Round(time.Millisecond)
}

// near gives a moment from a little before another to a while after it.
func (a *author) near(at time.Duration) time.Duration {
	if a.IntN(2) == 0 {
		return at - a.between(time.Second, 20*time.Minute)
	}
	return at + a.between(time.Second, 40*time.Minute)
}

func oneOf[T any](a *author, choices ...T) T { return choices[a.IntN(len(choices))] }

func (a *author) next() int {
	a.numbers++
	return a.numbers
}

// addLasting adds a step that must have ended before the calm.
func (a *author) addLasting(at, lasts time.Duration, what step) {
	a.add(at, what)
	a.calm = max(a.calm, at+lasts)
}

func (a *author) inventSetup() {
	a.setup = setup{
		repeat:       oneOf(a, 5*time.Minute, 5*time.Minute, 15*time.Minute),
		keepDistress: oneOf(a, day, day, 2*time.Hour),
		keepSuspect:  oneOf(a, time.Hour, 10*time.Minute),
	}
	for _, name := range []string{"mast", "hut"}[:1+a.IntN(2)] {
		a.setup.receivers = append(a.setup.receivers, receiverSetup{name: name, stamps: a.IntN(2) == 0})
	}
	after := time.Duration(0)
	for _, name := range []string{"crew", "officers", "centre"}[:1+a.IntN(3)] {
		kind := oneOf(a, "pushover", "pushover", "ntfy", "ntfy", "telegram", "email")
		a.setup.routes = append(a.setup.routes, routeSetup{
			name: name, kind: kind, after: after, updates: oneOf(a, 5*time.Minute, 5*time.Minute, 0), faults: a.IntN(4) > 0,
		})
		after += oneOf(a, 0, 4*time.Minute, 30*time.Minute)
	}
	if a.sometimes("siren", 0.3) {
		a.setup.routes = append(a.setup.routes, routeSetup{name: "siren", kind: "command"})
	}
}

// inventCasualty follows one casualty through one or two outings.
func (a *author) inventCasualty(at time.Duration) {
	serial := a.next()
	t := trouble{voice: oneOf(a, byBeacon, byBeacon, byDSC, byDSC, byDSC, byRelay, byUnnamedRelay, byText), decimals: a.IntN(2) == 0}
	t.number = map[voice]uint32{byBeacon: oneOf[uint32](a, 970010000, 972010000, 974010000), byUnnamedRelay: 2270000}[t.voice]
	t.number = cmp.Or(t.number, 232001000) + uint32(serial)
	place := home.Step(float64(a.IntN(360)), 25*a.Float64())
	if t.voice == byUnnamedRelay {
		place = home.Step(180, 15*float64(serial)) // far enough from the others that a person could tell them apart
	}
	t.course = course{from: place, since: at}
	at = a.inventOuting(at, t)
	if t.voice != byUnnamedRelay && t.voice != byText && a.sometimes("returns", 0.7) {
		at += a.between(90*time.Minute, 30*time.Hour)
		t.course = course{from: place.Step(float64(a.IntN(360)), oneOf(a, 0, 8.0, 60)), since: at}
		a.inventOuting(at, t)
	}
	if t.voice == byUnnamedRelay && a.sometimes("namesakes", 0.9) {
		at += a.between(10*time.Minute, 12*time.Hour)
		t.number += 500 // another centre relays another casualty
		t.course = course{from: place.Step(90, oneOf(a, 30.0, 150)), since: at}
		a.inventOuting(at, t)
	}
}

// inventOuting gives a casualty trouble that may worsen or be cancelled, and gives the time of its last call.
func (a *author) inventOuting(at time.Duration, t trouble) time.Duration {
	if a.sometimes("drift", 0.8) {
		t.course.bearing, t.course.knots = float64(a.IntN(360)), 0.3+2*a.Float64()
	}
	if a.sometimes("no fix", 0.7) {
		t.fixAfter = a.between(time.Minute, time.Hour)
	}
	t.emergency, t.nature = a.next(), a.nature(t)
	for {
		t.lasts = a.between(30*time.Second, 3*time.Hour)
		a.addLasting(at, t.lasts, t)
		a.inventFaults(at)
		if !a.sometimes("empty watch rooms", 0.5) {
			a.inventPeople(at, t.number)
		}
		a.inventBadLuck(at, t)
		at += t.lasts + a.between(5*time.Second, 10*time.Minute)
		t.fixAfter = max(0, t.fixAfter-t.lasts)
		switch {
		case t.voice != byBeacon && t.voice != byUnnamedRelay && a.sometimes("worsens", 0.5):
			t.emergency, t.nature = a.next(), a.nature(t)
		case (t.voice == byBeacon || t.voice == byDSC) && a.sometimes("cancels", 0.5):
			a.add(at, cancel{of: t})
			if a.IntN(2) == 0 {
				return at
			}
			at += a.between(5*time.Second, 30*time.Minute)
		default:
			return at
		}
	}
}

func (a *author) nature(t trouble) string {
	switch t.voice {
	case byBeacon:
		return ""
	case byText:
		return oneOf(a, "MAYDAY SINKING", "MAN OVERBOARD", "SOS FIRE ON BOARD", "MAYDAY CAPSIZED ON TRAINING RUN", "TAKING ON WATER DURING A DRILL")
	case byUnnamedRelay:
		return "sinking" // two that are alike are the easiest to mix up
	default:
		return oneOf(a, slices.Sorted(maps.Keys(natures))...)
	}
}

func (a *author) inventFalseAlarms(spell time.Duration) {
	if a.sometimes("tests", 0.8) {
		a.add(a.near(spell), beaconTest{number: 972020000 + uint32(a.next()), words: oneOf(a, "MOB TEST", "SART TEST", "SELF TEST")})
		a.add(a.near(spell), exercise{number: 232002000 + uint32(a.next()), words: oneOf(a, "THIS IS A DRILL MAYDAY MAYDAY", "EXERCISE MAN OVERBOARD")})
	}
	if a.sometimes("odd beacons", 0.5) {
		at, serial := a.near(spell), a.next()
		odd := trouble{number: 972030000 + uint32(serial), voice: byText, emergency: serial, nature: "NOT ACTIVE", lasts: a.between(time.Second, 20*time.Minute)}
		a.addLasting(at, odd.lasts, odd)
		a.inventPeople(at, odd.number)
	}
	if a.sometimes("floods", 0.4) {
		at, serial := a.near(spell), a.next()
		first := trouble{number: 972100000 + 100*uint32(serial), voice: byBeacon, emergency: serial, course: course{from: home}, lasts: a.between(time.Second, 8*time.Minute)}
		f := flood{first: first, count: oneOf(a, 6, 6, 12, 19, 30), apart: a.between(10*time.Millisecond, 10*time.Second)}
		a.addLasting(at, first.lasts+time.Duration(f.count)*f.apart, f)
		a.inventPeople(at, first.number)
		a.inventPeople(at, first.number+1)
	}
}

// inventPeople has people react to a call: some at once, some when they wake, and some not at all.
func (a *author) inventPeople(at time.Duration, number uint32) {
	for range a.IntN(3) {
		pressed := answer{route: a.IntN(len(a.setup.routes))}
		if a.sometimes("old pages", 0.5) {
			pressed.skips = oneOf(a, 1, 2, 5, 100)
		}
		a.add(at+a.between(5*time.Second, 2*time.Hour), pressed)
	}
	if a.IntN(8) > 0 {
		action := consoleAction{number: number, ponders: a.between(time.Second, 5*time.Minute), closes: a.sometimes("closings", 0.7)}
		if action.closes && a.sometimes("mutes", 0.7) {
			action.mutes = oneOf(a, time.Hour, day, 7*day)
		}
		a.addLasting(at+a.between(20*time.Second, 4*time.Hour), action.ponders, action)
	}
	a.add(at+a.between(30*time.Minute, 5*time.Hour), round{})
	for range 3 {
		a.add(at+a.between(time.Second, 3*time.Hour), look{})
	}
	hasSiren := a.setup.routes[len(a.setup.routes)-1].kind == "command"
	if hasSiren || a.sometimes("drills", 0.3) {
		a.inventDrill(a.near(at))
	}
}

// inventDrill has the keeper run a drill, often just when a route is broken, and acknowledge it while it still runs.
func (a *author) inventDrill(at time.Duration) {
	a.addLasting(at, time.Minute, drill{})
	if a.IntN(3) > 0 {
		last := len(a.setup.routes) - 1 // the siren, if there is one
		a.addLasting(at-time.Second, 2*time.Minute, a.outage(2*time.Minute, last))
	}
	if a.IntN(3) > 0 {
		a.add(at+a.between(10*time.Millisecond, 10*time.Second), round{})
	}
}

// inventBadLuck has things happen at the worst moment of a call, which chance alone would seldom hit.
func (a *author) inventBadLuck(call time.Duration, t trouble) {
	if t.fixAfter > 0 && a.sometimes("garbled first positions", 0.7) {
		at, lasts := call+t.fixAfter, a.between(4*time.Minute, 30*time.Minute)
		for receiver := range a.setup.receivers {
			a.addLasting(at, lasts, poorReception{receiver: receiver, garbles: 1, lasts: lasts})
		}
	}
	if t.voice == byText && a.sometimes("outages that outlast a suspect", 0.7) {
		lasts := t.lasts + a.setup.keepSuspect + a.between(time.Minute, time.Hour)
		a.addLasting(call-time.Second, lasts, a.outage(lasts, a.routesOverTheLink()...))
	}
	if a.sometimes("answers that cross a call", 0.5) {
		before := a.between(time.Second, time.Minute)
		a.addLasting(call-before, 2*before, consoleAction{number: t.number, ponders: 2 * before, closes: a.IntN(2) == 0})
	}
	if a.sometimes("short mutes", 0.3) {
		a.addLasting(call+time.Minute, time.Second, consoleAction{number: t.number, ponders: time.Second, closes: true, mutes: 10 * time.Minute})
	}
	if a.sometimes("kills after a disk's failure", 0.3) {
		lasts := a.between(5*time.Second, 10*time.Minute)
		a.addLasting(call-time.Second, lasts, diskFailure{lasts: lasts})
		a.addLasting(call+lasts+diskRecovery, time.Second, restart{isKill: true, lasts: time.Second})
	}
}

// inventFaults has things go wrong around the time of a call.
func (a *author) inventFaults(call time.Duration) {
	add := func(sort string, chance float64, longest time.Duration, fault func(lasts time.Duration) step) {
		if a.sometimes(sort, chance) {
			at, lasts := a.near(call), a.between(5*time.Second, longest)
			a.addLasting(at, lasts, fault(lasts))
			a.add(at+time.Duration(a.Float64()*float64(lasts)).Round(time.Millisecond), look{})
		}
	}
	receiver, route := a.IntN(len(a.setup.receivers)), a.IntN(len(a.setup.routes))
	add("poor reception", 0.7, 3*time.Hour, func(lasts time.Duration) step {
		return poorReception{receiver: receiver, lasts: lasts, misses: oneOf(a, 0, 0.4), garbles: oneOf(a, 0, 0.5, 1), delay: oneOf(a, 0, 0, 20*time.Second, 8*time.Minute)}
	})
	add("lost receivers", 0.2, 30*time.Hour, func(lasts time.Duration) step { return looseCable{receiver: receiver, down: lasts, times: 1} })
	add("dead receivers", 0.2, 30*time.Hour, func(lasts time.Duration) step { return deadReceiver{receiver: receiver, lasts: lasts} })
	add("flaps", 0.3, 5*time.Hour, func(lasts time.Duration) step {
		flap := oneOf(a, looseCable{down: 100 * time.Second, up: 15 * time.Second}, looseCable{down: 4 * time.Minute, up: 3 * time.Minute})
		flap.receiver, flap.times = receiver, int(lasts/(flap.down+flap.up))
		return flap
	})
	add("outages", 0.7, 3*time.Hour, func(lasts time.Duration) step { return a.outage(lasts, route) })
	add("lost links", 0.5, 3*time.Hour, func(lasts time.Duration) step { return a.outage(lasts, a.routesOverTheLink()...) })
	add("restarts", 0.6, 2*time.Hour, func(lasts time.Duration) step { return restart{isKill: a.IntN(3) > 0, lasts: lasts} })
	add("reloads", 0.5, time.Minute, func(time.Duration) step { return reload{} })
	add("disks", 0.4, 2*time.Hour, func(lasts time.Duration) step { return diskFailure{lasts: lasts} })
	add("clocks", 0.4, 6*time.Hour, func(lasts time.Duration) step {
		return wrongClock{by: oneOf[time.Duration](a, 1, -1) * a.between(time.Minute, 400*day), lasts: lasts}
	})
}

func (a *author) outage(lasts time.Duration, routes ...int) outage {
	o := outage{routes: routes, lasts: lasts, health: oneOf(a, pagetest.Failing, pagetest.Hanging, pagetest.Refusing)}
	if a.setup.routes[routes[0]].kind == "command" {
		// Each try runs a real program, so a siren's outage is kept short.
		o.health, o.lasts = oneOf(a, pagetest.Failing, pagetest.FailingLoudPages), min(lasts, 20*time.Minute)
	}
	if len(routes) == 1 && a.setup.routes[routes[0]].kind == "pushover" && o.health == pagetest.Failing {
		o.health = pagetest.WithoutDevices // its plain failures come with the lost links
	}
	return o
}

func (a *author) routesOverTheLink() (routes []int) {
	for i, r := range a.setup.routes {
		if r.kind != "command" {
			routes = append(routes, i)
		}
	}
	return routes
}
