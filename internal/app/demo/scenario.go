package demo

import (
	"math"
	"time"

	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/sim"
)

// The types of ship that AIS gives.
const (
	fishing   = 30
	sailing   = 36
	lifeboat  = 51
	passenger = 60
	cargo     = 70
	tanker    = 80
)

// vessel sails to and fro on one line, so that it stays at sea however long the demo runs.
type vessel struct {
	mmsi           uint32
	name, callsign string
	shipType       int
	start          geo.Point
	course, knots  float64
}

var traffic = []vessel{
	{
		mmsi: 232999002, name: "EXAMPLE FULMAR", callsign: "MZZB3", shipType: sailing,
		start: geo.Point{Lat: 50.585, Lon: -1.790}, course: 80, knots: 5.2,
	}, {
		mmsi: 257999000, name: "EXAMPLE HAVORN", callsign: "LZZC4", shipType: cargo,
		start: geo.Point{Lat: 50.545, Lon: -1.560}, course: 265, knots: 12.8,
	}, {
		mmsi: 235999010, name: "EXAMPLE RESCUE 1", callsign: "MZZD5", shipType: lifeboat,
		start: geo.Point{Lat: 50.648, Lon: -1.645}, course: 190, knots: 22,
	}, {
		mmsi: 227999020, name: "EXAMPLE CORMORAN", callsign: "FZZE6", shipType: fishing,
		start: geo.Point{Lat: 50.520, Lon: -1.700}, course: 20, knots: 9.1,
	}, {
		mmsi: onFire, name: "EXAMPLE ZEEHOND", callsign: "PZZF7", shipType: passenger,
		start: geo.Point{Lat: 50.660, Lon: -1.760}, course: 130, knots: 4.4,
	}, {
		mmsi: 211999040, name: "EXAMPLE MOEWE", callsign: "DZZG8", shipType: tanker,
		start: geo.Point{Lat: 50.505, Lon: -1.420}, course: 280, knots: 14,
	}, {
		mmsi: 123456789, name: "EXAMPLE UNSET",
		start: geo.Point{Lat: 50.690, Lon: -1.700}, course: 240, knots: 3,
	}, {
		mmsi: 217999050, name: "EXAMPLE NO FLAG",
		start: geo.Point{Lat: 50.480, Lon: -1.850}, course: 95, knots: 7,
	},
}

func (v vessel) at(second int) geo.Point {
	const legMiles = 3
	sailed := math.Mod(v.knots*float64(second)/3600, 2*legMiles)
	return v.start.Step(v.course, min(sailed, 2*legMiles-sailed))
}

// report gives a position report whose speed and course are those of the next second of the route.
func report(mmsi uint32, route func(second int) geo.Point, second int, now time.Time) string {
	place := route(second)
	way := place.VectorTo(route(second + 1))
	return sim.Report{MMSI: mmsi, At: &place, Speed: way.Length() / geo.Knot, Course: float64(way.Bearing()), Second: now.Second()}.String()
}

// Who takes part.
const (
	overboard    = 972011234
	handheld     = 823299903
	testedSART   = 970011234
	coastal      = 2329999
	onFire       = 244999030
	otherStation = "demo-anvil-point"
)

// When each signal starts, in seconds into the demo.
const (
	mobAt   = 2
	testAt  = 4
	dscAt   = 8
	relayAt = 14
	textAt  = 18
)

// Scenario gives the datagrams of one second of the demo.
func Scenario(second int, now time.Time) (datagrams []string) {
	send := func(when bool, sentences string) {
		if when {
			datagrams = append(datagrams, sentences)
		}
	}
	sail := func(v vessel, route func(int) geo.Point, slot int) {
		send(second == 0 || (second+slot)%3 == 0, report(v.mmsi, route, second, now))
		send(second%120 == 0, sim.VoyageOfType(v.mmsi, v.name, v.callsign, v.shipType).String())
	}
	for i, v := range traffic {
		sail(v, v.at, i+1)
	}
	if second == 0 {
		datagrams = append(datagrams, yachtsPast(now)...)
	}
	sail(yacht, yachtAt, 0)

	// A beacon's burst is eight messages, two seconds apart.
	burst := func(start int, messages []string, repeats bool) {
		since := second - start
		isOn := since >= 0 && (repeats || since < 60)
		if isOn && since%60 < 16 && since%2 == 0 {
			sentence := messages[since%60/2]
			send(true, sentence)
			send(repeats, sim.Tag(otherStation, now)+sentence)
		}
	}
	burst(mobAt, sim.Burst(overboard, sim.StatusActive, "MOB ACTIVE A01", new(personAt(second))), true)
	burst(testAt, sim.Burst(testedSART, sim.StatusTest, "SART TEST", &geo.Point{Lat: 50.705, Lon: -1.765}), false)

	flooding := sim.Casualty{MMSI: handheld, Nature: sim.Flooding, At: &geo.Point{Lat: 50.5868, Lon: -1.7861}, Fix: now}
	send(second%240 == dscAt, flooding.Alert()+flooding.Expansion())
	send(second == relayAt, flooding.Relay(coastal))
	send(second == textAt, sim.SafetyText(onFire, "MAYDAY ENGINE FIRE"))
	return datagrams
}
