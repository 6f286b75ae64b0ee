package simulation

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/e2e/simulation/judge"
	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/sim"
)

// voice is how a casualty is heard.
type voice string

const (
	byBeacon       voice = "its beacon"
	byDSC          voice = "DSC"
	byRelay        voice = "a centre's relay"
	byUnnamedRelay voice = "a relay that names nobody"
	byText         voice = "AIS text"
)

// centre relays for every casualty that it can name. One that it cannot has a centre of its own, so that the judge can tell them apart.
const centre = 2320099

// natures are DSC's codes, by a word that a page would have for each.
var natures = map[string]int{"fire": 0, "flooding": 1, "collision": 2, "grounding": 3, "sinking": 5, "adrift": 6}

// course is where a casualty drifts.
type course struct {
	from           geo.Point
	since          time.Duration
	bearing, knots float64
}

func (c course) at(now time.Duration) geo.Point {
	return c.from.Step(c.bearing, c.knots*(now-c.since).Hours())
}

// trouble is a casualty that calls for help, again and again, for a while.
type trouble struct {
	// number is the casualty's, or the centre's if the casualty has none.
	number    uint32
	voice     voice
	emergency int
	// nature is a key of natures, or the words of a text.
	nature string
	course course
	// It sends no position until fixAfter.
	lasts, fixAfter time.Duration
	// decimals is set if its DSC call comes with a DSE.
	decimals bool
}

func (t trouble) String() string {
	return fmt.Sprintf("%09d calls by %s for %s: %q, near %s from %s on, drifting at %.1f knots, decimals: %t",
		t.number, t.voice, t.lasts, t.nature, t.course.from, t.fixAfter, t.course.knots, t.decimals)
}

func (t trouble) begin(w *world) {
	every := map[voice]time.Duration{byBeacon: time.Minute, byDSC: 4 * time.Minute, byText: 5 * time.Minute}[t.voice]
	if every == 0 {
		every = 20 * time.Minute
	}
	every += 137 * time.Millisecond // or a call would come at the very instant of a page's repeat
	for age := time.Duration(0); age <= t.lasts; age += every {
		w.after(age, func() {
			var place *geo.Point
			if age >= t.fixAfter && t.voice != byText {
				place = new(t.course.at(w.now()))
			}
			w.transmit(t.call(place))
		})
	}
}

// transmission is one signal on the air.
type transmission struct {
	number uint32
	sort   string
	// isUnnamed is set if number is the centre's.
	isUnnamed bool
	judge.Signal
	text string
	// garbled is the same with a wrong latitude and so a bad checksum. It is nil if no such thing would get past a receiver.
	garbled *transmission
}

func (t trouble) call(place *geo.Point) transmission {
	sent := transmission{number: t.number, sort: fmt.Sprint(t.number/1e6, t.voice, t.nature)}
	sent.Signal = judge.Signal{Emergency: t.emergency, Loudness: judge.Loud, Place: place, Nature: strings.ToLower(t.nature)}
	switch t.voice {
	case byBeacon:
		sent.text = sim.Beacon(t.number, place)
	case byText:
		sent.text, sent.Loudness = sim.SafetyText(t.number, t.nature), judge.Warning
	default:
		t.callByDSC(&sent, place)
	}
	return sent
}

func (t trouble) callByDSC(sent *transmission, place *geo.Point) {
	casualty := sim.Casualty{MMSI: t.number, Nature: natures[t.nature], At: place, Fix: time.Now()}
	encode := sim.Casualty.Alert
	switch t.voice {
	case byRelay:
		sent.Relayed, encode = true, func(c sim.Casualty) string { return c.Relay(centre) }
	case byUnnamedRelay:
		casualty.MMSI, sent.isUnnamed = 0, true
		sent.Relayed, encode = true, func(c sim.Casualty) string { return c.Relay(t.number) }
	default:
	}
	sent.text = encode(casualty)
	if place == nil {
		return
	}
	if t.voice != byUnnamedRelay {
		garbled := *sent
		casualty.At = &geo.Point{Lat: place.Lat + 3, Lon: place.Lon}
		garbled.text = withChecksumOf(sent.text, encode(casualty))
		garbled.Garbled, garbled.Loudness, garbled.Place = true, judge.Warning, casualty.At
		sent.garbled, casualty.At = &garbled, place
	}
	sent.Rounded = &geo.Point{Lat: wholeMinutes(place.Lat), Lon: wholeMinutes(place.Lon)}
	if t.decimals && t.voice == byDSC {
		sent.text += casualty.Expansion()
	} else {
		sent.Place, sent.Accuracy = sent.Rounded, 1.2
	}
}

func wholeMinutes(degrees float64) float64 { return math.Trunc(degrees*60) / 60 }

func withChecksumOf(sound, damaged string) string {
	body, _, _ := strings.Cut(damaged, "*")
	_, checksum, _ := strings.Cut(sound, "*")
	return body + "*" + checksum
}

// cancel is a casualty that takes its call back.
type cancel struct{ of trouble }

func (c cancel) String() string { return fmt.Sprintf("%09d cancels", c.of.number) }

func (c cancel) begin(w *world) {
	sent := c.of.call(nil)
	sent.Cancel, sent.Loudness = true, judge.Quiet
	sent.text = sim.Casualty{MMSI: c.of.number, Nature: natures[c.of.nature]}.Cancel()
	if c.of.voice == byBeacon {
		sent.text = sim.SafetyText(c.of.number, "OFF")
	}
	w.transmit(sent)
}

// beaconTest is a beacon that is tested as its maker says.
type beaconTest struct {
	number uint32
	words  string
}

func (b beaconTest) String() string {
	return fmt.Sprintf("%09d is tested, and says %q", b.number, b.words)
}

func (b beaconTest) begin(w *world) {
	w.transmit(transmission{number: b.number, sort: "test", text: strings.Join(sim.Burst(b.number, sim.StatusTest, b.words, &home), "")})
}

// exercise is a ship that announces a drill.
type exercise struct {
	number uint32
	words  string
}

func (e exercise) String() string { return fmt.Sprintf("%09d announces %q", e.number, e.words) }

func (e exercise) begin(w *world) {
	w.transmit(transmission{number: e.number, sort: "test", text: sim.SafetyText(e.number, e.words)})
}

// flood is many false beacons, such as fishing buoys. Nobody ashore can tell that they are false.
type flood struct {
	first trouble
	count int
	apart time.Duration
}

func (f flood) String() string {
	return fmt.Sprintf("%d beacons start %s apart, as %s", f.count, f.apart, f.first)
}

func (f flood) begin(w *world) {
	for n := range f.count {
		buoy := f.first
		buoy.number += uint32(n)
		buoy.course.from = buoy.course.from.Step(0, 0.5*float64(n))
		w.after(time.Duration(n)*f.apart, func() { buoy.begin(w) })
	}
}
