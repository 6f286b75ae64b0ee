// Package geo measures on a spherical earth, in nautical miles and true degrees.
package geo

import (
	"fmt"
	"math"
)

const (
	radian        = math.Pi / 180
	milesInDegree = 60
)

// Point is a place in degrees, north and east positive.
type Point struct {
	Lat float64 `json:"lat" yaml:"lat"`
	Lon float64 `json:"lon" yaml:"lon"`
}

// Range gives the great-circle distance to q.
func (p Point) Range(q Point) float64 {
	north, east := math.Sin((q.Lat-p.Lat)*radian/2), math.Sin((q.Lon-p.Lon)*radian/2)
	haversine := north*north + math.Cos(p.Lat*radian)*math.Cos(q.Lat*radian)*east*east
	return 2 * math.Asin(math.Sqrt(min(1, haversine))) / radian * milesInDegree
}

// Bearing gives the initial course to q, from 0 to 359.
func (p Point) Bearing(q Point) int {
	from, to, across := p.Lat*radian, q.Lat*radian, (q.Lon-p.Lon)*radian
	angle := math.Atan2(math.Sin(across)*math.Cos(to), math.Cos(from)*math.Sin(to)-math.Sin(from)*math.Cos(to)*math.Cos(across))
	return (int(math.Round(angle/radian)) + 360) % 360
}

// Step gives the place a short way off, taking the earth as flat.
func (p Point) Step(bearing, miles float64) Point {
	sin, cos := math.Sincos(bearing * radian)
	return Point{p.Lat + miles*cos/milesInDegree, math.Remainder(p.Lon+miles*sin/milesInDegree/math.Cos(p.Lat*radian), 360)}
}

// String gives degrees and minutes, as in 50°30.45'N 001°15.45'W.
func (p Point) String() string {
	return degreesAndMinutes(p.Lat, 2, "NS") + " " + degreesAndMinutes(p.Lon, 3, "EW")
}

func degreesAndMinutes(angle float64, width int, sides string) string {
	side := sides[0]
	if angle < 0 {
		side = sides[1]
	}
	hundredths := int(math.Round(math.Abs(angle) * 6000))
	return fmt.Sprintf("%0*d°%02d.%02d'%c", width, hundredths/6000, hundredths%6000/100, hundredths%100, side)
}
