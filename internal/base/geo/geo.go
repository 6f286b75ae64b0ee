// Package geo measures on a spherical earth, in nautical miles and true degrees.
package geo

import (
	"fmt"
	"math"
)

const (
	radiansInDegree = math.Pi / 180
	milesInDegree   = 60
)

// Point is a place in degrees, north and east positive.
type Point struct {
	Lat float64 `json:"lat" yaml:"lat"`
	Lon float64 `json:"lon" yaml:"lon"`
}

// Range gives the great-circle distance to q.
func (p Point) Range(q Point) float64 {
	north, east := math.Sin((q.Lat-p.Lat)*radiansInDegree/2), math.Sin((q.Lon-p.Lon)*radiansInDegree/2)
	haversine := north*north + math.Cos(p.Lat*radiansInDegree)*math.Cos(q.Lat*radiansInDegree)*east*east
	return 2 * math.Asin(math.Sqrt(min(1, haversine))) / radiansInDegree * milesInDegree
}

// Bearing gives the initial course to q, from 0 to 359.
func (p Point) Bearing(q Point) int {
	fromLat, toLat := p.Lat*radiansInDegree, q.Lat*radiansInDegree
	lonChange := (q.Lon - p.Lon) * radiansInDegree
	east := math.Sin(lonChange) * math.Cos(toLat)
	north := math.Cos(fromLat)*math.Sin(toLat) - math.Sin(fromLat)*math.Cos(toLat)*math.Cos(lonChange)
	angle := math.Atan2(east, north)
	return (int(math.Round(angle/radiansInDegree)) + 360) % 360
}

// Step gives the point at a bearing and distance from p. It takes the earth as flat, so the distance must be short.
func (p Point) Step(bearing, miles float64) Point {
	sin, cos := math.Sincos(bearing * radiansInDegree)
	lat := p.Lat + miles*cos/milesInDegree
	lon := p.Lon + miles*sin/milesInDegree/math.Cos(p.Lat*radiansInDegree)
	return Point{Lat: lat, Lon: math.Remainder(lon, 360)}
}

// String gives degrees and minutes, as in 50°30.45'N 001°15.45'W.
func (p Point) String() string {
	return degreesAndMinutes(p.Lat, 2, "NS") + " " + degreesAndMinutes(p.Lon, 3, "EW")
}

func degreesAndMinutes(angle float64, width int, hemispheres string) string {
	hemisphere := hemispheres[0]
	if angle < 0 {
		hemisphere = hemispheres[1]
	}
	// Rounding comes first, so that 59.999 minutes carry into the degrees.
	hundredths := int(math.Round(math.Abs(angle) * 6000)) // of a minute
	return fmt.Sprintf("%0*d°%02d.%02d'%c", width, hundredths/6000, hundredths%6000/100, hundredths%100, hemisphere)
}

// IsOnEarth reports whether a point's latitude and longitude are in range.
func IsOnEarth(p Point) bool { return math.Abs(p.Lat) <= 90 && math.Abs(p.Lon) <= 180 }

// The steps in which coarse positions are sent, in minutes: by DSC, and by long-range AIS.
const (
	WholeMinutes    = 1
	TenthsOfMinutes = 0.1
)

// Accuracy gives how far off a position at a latitude can be, if it was cut down to steps of so many minutes.
// It is rounded up to a tenth of a mile.
func Accuracy(lat, step float64) float64 {
	return math.Ceil(10*step*math.Hypot(1, math.Cos(lat*radiansInDegree))) / 10
}

// IsInWholeMinutes reports whether a position of this [Accuracy] has no decimals, so that any which are shown would be false.
func IsInWholeMinutes(accuracy float64) bool { return accuracy >= WholeMinutes }
