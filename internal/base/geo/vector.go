package geo

import "math"

const (
	// Mile is a nautical mile in metres.
	Mile = 1852.0
	// Knot is a knot in metres a second.
	Knot = Mile / 3600
)

// Vector is a short way over the ground in metres, or a velocity in metres a second.
type Vector struct{ East, North float64 }

// Towards gives the vector with a bearing and a length.
func Towards(bearing, length float64) Vector {
	sin, cos := math.Sincos(bearing * radiansInDegree)
	return Vector{East: length * sin, North: length * cos}
}

// VectorTo gives the way to q. It takes the earth as flat, so the distance must be short.
func (p Point) VectorTo(q Point) Vector {
	const metresInDegree = milesInDegree * Mile
	return Vector{
		East:  math.Remainder(q.Lon-p.Lon, 360) * metresInDegree * math.Cos(p.Lat*radiansInDegree),
		North: (q.Lat - p.Lat) * metresInDegree,
	}
}

// Moved gives the point at the end of a way from p.
func (p Point) Moved(way Vector) Point {
	return p.Step(math.Atan2(way.East, way.North)/radiansInDegree, way.Length()/Mile)
}

// Rounded gives the point to six decimals, as AIS positions are given, and no further than a pole.
func (p Point) Rounded() Point {
	return Point{Lat: math.Round(min(90, max(-90, p.Lat))*1e6) / 1e6, Lon: math.Round(p.Lon*1e6) / 1e6}
}

// Plus adds two vectors.
func (v Vector) Plus(w Vector) Vector { return Vector{East: v.East + w.East, North: v.North + w.North} }

// Minus gives the way from w to v.
func (v Vector) Minus(w Vector) Vector {
	return Vector{East: v.East - w.East, North: v.North - w.North}
}

// Times scales a vector.
func (v Vector) Times(factor float64) Vector {
	return Vector{East: v.East * factor, North: v.North * factor}
}

// Length gives the distance, or the speed.
func (v Vector) Length() float64 { return math.Sqrt(v.East*v.East + v.North*v.North) }

// Bearing gives the direction, from 0 to 359.
func (v Vector) Bearing() int {
	return (int(math.Round(math.Atan2(v.East, v.North)/radiansInDegree)) + 360) % 360
}
