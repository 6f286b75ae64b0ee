package demo

import (
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/configs"
	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/sim"
)

// The main story, in seconds from the start of the demo. Someone falls from the yacht, which sails on unaware.
// It turns, comes back, takes the person aboard, and gets under way with the beacon still sending.
const (
	yachtHeardFrom = -240
	fallAt         = -60
	turnAt         = 40
	alongsideAt    = 150
	underWayAt     = 180

	ebbCourse, ebbKnots = 205, 2.2
)

var (
	fallPlace = geo.Point{Lat: 50.607, Lon: -1.600}

	yacht = vessel{
		mmsi: 232999001, name: "EXAMPLE PETREL", callsign: "MZZA2", shipType: sailing,
		start: fallPlace, course: 265, knots: 6.5,
	}
)

// register gives the example register, in which the yacht is a fishing boat.
func register() []byte {
	return []byte(strings.Replace(string(configs.Ships), "FV,6,Example Fishing Ltd", "PL,6,Example Yacht Charter", 1))
}

func inTheWater(second int) geo.Point {
	return fallPlace.Step(ebbCourse, ebbKnots*float64(second-fallAt)/3600)
}

func yachtAt(second int) geo.Point {
	switch {
	case second <= turnAt:
		return fallPlace.Step(yacht.course, yacht.knots*float64(second-fallAt)/3600)
	case second <= alongsideAt:
		turn := yachtAt(turnAt)
		share := float64(second-turnAt) / (alongsideAt - turnAt)
		return turn.Moved(turn.VectorTo(inTheWater(alongsideAt)).Times(share))
	case second <= underWayAt:
		return inTheWater(second)
	}
	homeward := vessel{start: inTheWater(underWayAt), course: 325, knots: yacht.knots}
	return homeward.at(second - underWayAt)
}

func personAt(second int) geo.Point {
	if second <= underWayAt {
		return inTheWater(second)
	}
	return yachtAt(second)
}

// yachtsPast gives what a station would have heard of the yacht before the demo began.
func yachtsPast(now time.Time) (datagrams []string) {
	for second := yachtHeardFrom; second < 0; second += 30 {
		then := now.Add(time.Duration(second) * time.Second)
		datagrams = append(datagrams, sim.Tag(otherStation, then)+report(yacht.mmsi, yachtAt, second, then))
	}
	return datagrams
}
