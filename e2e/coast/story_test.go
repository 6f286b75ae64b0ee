package coast

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/sim"
)

// story is all that happens to one coast.
type story struct {
	hubs, stations []string
	followers      []string
	steps          []step
}

// step is something that happens, after a pause. It must make sense whichever other steps are left out.
type step struct {
	pause time.Duration
	words string
	do    func(*play)
}

func (s story) String() string {
	var text strings.Builder
	fmt.Fprintf(&text, "hubs %v and stations %v, of which %v follow\n", s.hubs, s.stations, s.followers)
	for _, next := range s.steps {
		fmt.Fprintf(&text, "%8s later, %s\n", next.pause, next.words)
	}
	return text.String()
}

// casualty is a vessel with DSC, or a beacon.
type casualty struct {
	name string
	mmsi uint32
	// at is nil for a beacon with no fix.
	at       *alert.Point
	isVessel bool
}

const sharedNumber = 972000000

var twinWithNoFix = &casualty{name: "the twin with no fix", mmsi: sharedNumber}

var casualties = []*casualty{
	{name: "the yacht", mmsi: yacht, at: solent, isVessel: true},
	{name: "the trawler", mmsi: 244005678, at: &alert.Point{Lat: 51, Lon: 1.5}, isVessel: true},
	{name: "the SART", mmsi: sart, at: solent},
	{name: "the western twin", mmsi: sharedNumber, at: &alert.Point{Lat: 49.5, Lon: -6}},
	{name: "the eastern twin", mmsi: sharedNumber, at: &alert.Point{Lat: 54, Lon: 4}},
	twinWithNoFix,
}

// naturesInTurn are what a vessel reports as things get worse: fire, flooding, listing, sinking and abandoning.
var naturesInTurn = []int{fire, 1, 4, sim.Sinking, 8}

// author makes up a story.
type author struct {
	*rand.Rand
	story
}

func pick[T any](a *author, choices ...T) T { return choices[a.IntN(len(choices))] }

// invent gives a seed's story. It is shorter than the hour of silence after which any call is a new alarm.
func invent(seed uint64) story {
	const steps = 36
	a := &author{Rand: rand.New(rand.NewPCG(seed, 0))}
	a.hubs = []string{"a", "b"}[:pick(a, 1, 2, 2)]
	a.stations = []string{"north", "south", "west"}[:pick(a, 2, 3)]
	a.followers = a.stations[:1+a.IntN(len(a.stations))]
	cast := pick(a, casualties[:1], casualties[:3], casualties[3:5], casualties[3:], casualties)
	for range steps {
		switch who := pick(a, cast...); a.IntN(10) {
		case 0, 1, 2, 3:
			a.addSignal(who)
		case 4, 5, 6:
			a.addAnswer(who)
		case 7, 8:
			a.addLinkChange()
		default:
			a.addMachineFault()
		}
	}
	return a.story
}

func (a *author) add(do func(*play), format string, args ...any) {
	pause := pick(a, time.Second, 3*time.Second, 10*time.Second, 20*time.Second, 70*time.Second)
	a.steps = append(a.steps, step{pause: pause, words: fmt.Sprintf(format, args...), do: do})
}

func (a *author) addSignal(who *casualty) {
	// Whoever heard a twin with no fix beside one that has a fix could not tell them apart. So one station hears only the first.
	inRange := a.stations
	if who.at == nil {
		inRange = inRange[:1]
	} else if who.mmsi == sharedNumber {
		inRange = inRange[1:]
	}
	hearers := slices.Compact([]string{pick(a, inRange...), pick(a, inRange...)})
	switch turn := a.IntN(6); {
	case who.isVessel && turn == 0:
		a.add(func(p *play) { p.cancel(who, hearers) }, "%s cancels, heard by %v", who.name, hearers)
	case who.isVessel && turn <= 2:
		a.add(func(p *play) { p.call(who, hearers, true) }, "%s calls with worse news, heard by %v", who.name, hearers)
	default:
		a.add(func(p *play) { p.call(who, hearers, false) }, "%s calls, heard by %v", who.name, hearers)
	}
}

func (a *author) addAnswer(who *casualty) {
	hub, how := pick(a, a.hubs...), pick(a, acknowledges, acknowledges, closes, mutes)
	a.add(func(p *play) { p.answer(hub, who, how) }, "somebody at %s %s %s", hub, how, who.name)
}

func (a *author) addLinkChange() {
	name := pick(a, slices.Concat(a.hubs, a.stations)...)
	if a.IntN(4) == 0 {
		a.add(func(p *play) { p.nodes[name].link.Silence(); p.nodes[name].isCutOff = true }, "the link of %s falls silent", name)
		return
	}
	a.add(func(p *play) { p.nodes[name].cutOrMend() }, "the link of %s is cut, or mended if it was down", name)
}

func (a *author) addMachineFault() {
	hub, anyone := pick(a, a.hubs...), pick(a, slices.Concat(a.hubs, a.stations)...)
	switch a.IntN(5) {
	case 0:
		a.add(func(p *play) { p.restart(anyone) }, "%s is killed, and starts again", anyone)
	case 1:
		a.add(func(p *play) { p.backUp(hub) }, "%s is backed up", hub)
	case 2:
		a.add(func(p *play) { p.replaceStore(hub, p.nodes[hub].backup) }, "%s is restored from its backup, if any", hub)
	case 3:
		a.add(func(p *play) { p.replaceStore(hub, nil) }, "%s loses its store", hub)
	default:
		a.add(func(p *play) { p.nats.Stop(); p.nats.Start() }, "NATS restarts")
	}
}
