package demo

import (
	"math"
	"time"

	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/sim"
)

// vessel sails to and fro on one line, so that it stays at sea however long the demo runs.
type vessel struct {
	mmsi           uint32
	name, callsign string
	start          geo.Point
	course, knots  float64
}

var vessels = []vessel{
	{232999001, "EXAMPLE PETREL", "MZZA2", geo.Point{Lat: 50.612, Lon: -1.585}, 250, 6.5},
	{232999002, "EXAMPLE FULMAR", "MZZB3", geo.Point{Lat: 50.585, Lon: -1.790}, 80, 5.2},
	{257999000, "EXAMPLE HAVORN", "LZZC4", geo.Point{Lat: 50.545, Lon: -1.560}, 265, 12.8},
	{235999010, "EXAMPLE RESCUE 1", "MZZD5", geo.Point{Lat: 50.648, Lon: -1.645}, 190, 22},
	{227999020, "EXAMPLE CORMORAN", "FZZE6", geo.Point{Lat: 50.520, Lon: -1.700}, 20, 9.1},
	{244999030, "EXAMPLE ZEEHOND", "PZZF7", geo.Point{Lat: 50.660, Lon: -1.760}, 130, 4.4},
	{211999040, "EXAMPLE MOEWE", "DZZG8", geo.Point{Lat: 50.505, Lon: -1.420}, 280, 14},
	{123456789, "EXAMPLE UNSET", "", geo.Point{Lat: 50.690, Lon: -1.700}, 240, 3},
	{217999050, "EXAMPLE NO FLAG", "", geo.Point{Lat: 50.480, Lon: -1.850}, 95, 7},
}

const legMiles = 3

func (v vessel) report(second int, now time.Time) string {
	sailed := math.Mod(v.knots*float64(second)/3600, 2*legMiles)
	course := v.course
	if sailed > legMiles {
		sailed, course = 2*legMiles-sailed, math.Mod(course+180, 360)
	}
	return sim.Report{MMSI: v.mmsi, At: new(v.start.Step(v.course, sailed)), Speed: v.knots, Course: course, Second: now.Second()}.String()
}

const (
	overboard, handheld  = 972011234, 823299903
	testedSART, coastal  = 970011234, 2329999
	mobAt, testAt, dscAt = 2, 4, 8 // seconds into the demo
	relayAt, textAt      = 14, 18
)

// drift gives where the person in the water is. The tide runs far faster than a real one, so that a track soon shows.
func drift(second int) *geo.Point {
	turn := float64(second) / 200
	return new(geo.Point{Lat: 50.607, Lon: -1.600}.Step(250, 2.2*math.Sin(turn)).Step(160, 0.9*(1-math.Cos(turn))))
}

// Scenario gives the datagrams of one second of the demo.
func Scenario(second int, now time.Time) (datagrams []string) {
	send := func(when bool, sentences string) {
		if when {
			datagrams = append(datagrams, sentences)
		}
	}
	for i, v := range vessels {
		send(second == 0 || (second+i)%3 == 0, v.report(second, now))
		send(second%120 == 0, sim.Voyage(v.mmsi, v.name, v.callsign).String())
	}
	// A beacon's burst is eight messages, two seconds apart.
	burst := func(start int, messages []string, repeats bool) {
		if since := second - start; since >= 0 && (repeats || since < 60) && since%60 < 16 && since%2 == 0 {
			sentence := messages[since%60/2]
			send(true, sentence)
			send(repeats, sim.Tag("demo-anvil-point", now)+sentence)
		}
	}
	burst(mobAt, sim.Burst(overboard, sim.StatusActive, "MOB ACTIVE A01", drift(second)), true)
	burst(testAt, sim.Burst(testedSART, sim.StatusTest, "SART TEST", &geo.Point{Lat: 50.705, Lon: -1.765}), false)

	yacht := sim.Casualty{MMSI: handheld, Nature: sim.Flooding, At: &geo.Point{Lat: 50.5868, Lon: -1.7861}, Fix: now}
	send(second%240 == dscAt, yacht.Alert()+yacht.Expansion())
	send(second == relayAt, yacht.Relay(coastal))
	send(second == textAt, sim.SafetyText(vessels[5].mmsi, "MAYDAY ENGINE FIRE"))
	return datagrams
}
