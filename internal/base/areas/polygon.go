package areas

import (
	"math"
	"slices"

	"github.com/shorewatch/shorewatch/internal/base/geo"
)

const milesInDegree = 60

// Polygon is an outline, and then its holes. As in GeoJSON, an edge is straight in latitude and longitude.
type Polygon []Ring

// Ring is a closed line. Where it crosses the 180th meridian, its longitudes run on past 180.
type Ring struct {
	Corners                  []geo.Point
	south, north, west, east float64
}

// newRing takes each edge the short way round the earth, so that 179 to -179 is two degrees.
func newRing(corners []geo.Point) Ring {
	if corners[0] != corners[len(corners)-1] {
		corners = append(corners, corners[0])
	}
	joined := slices.Clone(corners)
	var turns float64
	for i := 1; i < len(corners); i++ {
		step := corners[i].Lon - corners[i-1].Lon
		if length := math.Abs(step); length > 180 && length < 360 { // an edge of 360 is meant to span the chart
			turns -= math.Copysign(360, step)
		}
		joined[i].Lon += turns
	}
	if turns != 0 {
		joined = corners // it would not close, so its long edge is meant
	}
	r := Ring{Corners: joined, south: math.Inf(1), north: math.Inf(-1), west: math.Inf(1), east: math.Inf(-1)}
	for _, corner := range joined {
		r.south, r.north = min(r.south, corner.Lat), max(r.north, corner.Lat)
		r.west, r.east = min(r.west, corner.Lon), max(r.east, corner.Lon)
	}
	return r
}

func (p Polygon) reaches(at geo.Point, miles float64) bool {
	isInHole := slices.ContainsFunc(p[1:], func(hole Ring) bool { return hole.encloses(at) })
	if !isInHole && p[0].encloses(at) {
		return true
	}
	return slices.ContainsFunc(p, func(r Ring) bool { return r.passesWithin(at, miles) })
}

func (r Ring) middle() geo.Point {
	return geo.Point{Lat: (r.south + r.north) / 2, Lon: (r.west + r.east) / 2}
}

// beside gives a place with its longitude on the ring's side of the 180th meridian.
func (r Ring) beside(at geo.Point) geo.Point {
	middle := r.middle().Lon
	return geo.Point{Lat: at.Lat, Lon: middle + math.Remainder(at.Lon-middle, 360)}
}

// encloses counts the edges that lie due east of a place.
func (r Ring) encloses(at geo.Point) (isInside bool) {
	at = r.beside(at)
	if at.Lat < r.south || at.Lat > r.north || at.Lon < r.west || at.Lon > r.east {
		return false
	}
	for i, to := range r.Corners[1:] {
		from := r.Corners[i]
		spansLatitude := (from.Lat > at.Lat) != (to.Lat > at.Lat)
		if spansLatitude && at.Lon < from.Lon+(at.Lat-from.Lat)/(to.Lat-from.Lat)*(to.Lon-from.Lon) {
			isInside = !isInside
		}
	}
	return isInside
}

// passesWithin measures on a flat chart, with the shortest degree of longitude that is in range. So it errs towards yes.
func (r Ring) passesWithin(at geo.Point, miles float64) bool {
	const onTheLine = 1e-6
	at = r.beside(at)
	degrees := miles/milesInDegree + onTheLine
	scale := math.Cos(min(90, math.Abs(at.Lat)+degrees) * math.Pi / 180)
	if max(r.south-at.Lat, at.Lat-r.north, (r.west-at.Lon)*scale, (at.Lon-r.east)*scale) > degrees {
		return false
	}
	way := func(to geo.Point) geo.Vector {
		return geo.Vector{East: (to.Lon - at.Lon) * scale, North: to.Lat - at.Lat}
	}
	for i, to := range r.Corners[1:] {
		if distanceToEdge(way(r.Corners[i]), way(to)) <= degrees {
			return true
		}
	}
	return false
}

// distanceToEdge gives how near an edge comes to the origin.
func distanceToEdge(from, to geo.Vector) float64 {
	edge := to.Minus(from)
	squared := edge.East*edge.East + edge.North*edge.North
	if squared == 0 {
		return from.Length()
	}
	along := -(from.East*edge.East + from.North*edge.North) / squared
	return from.Plus(edge.Times(min(1, max(0, along)))).Length()
}
