package dsc

const (
	positionDigits  = 10
	unknownPosition = "9999999999"
	perMinute       = 10_000
	perDegree       = 60 * perMinute
)

// Position is a place in whole minutes, or finer after a DSE.
type Position struct {
	Known bool
	// Refined is set when a DSE gave the decimals of the minutes.
	Refined bool

	quadrant int
	lat, lon int // unsigned, in ten-thousandths of a minute
}

// Degrees gives the position with six decimals, north and east positive.
func (p Position) Degrees() (lat, lon float64) {
	microLat, microLon := p.microdegrees()
	return float64(microLat) / 1e6, float64(microLon) / 1e6
}

func (p Position) microdegrees() (lat, lon int32) {
	// A ten-thousandth of a minute is 10/6 of a millionth of a degree. Adding 3 rounds to the nearest.
	return applyQuadrant(p.quadrant, int32((p.lat*10+3)/6), int32((p.lon*10+3)/6))
}

func applyQuadrant(quadrant int, lat, lon int32) (int32, int32) {
	if quadrant&2 != 0 {
		lat = -lat
	}
	if quadrant&1 != 0 {
		lon = -lon
	}
	return lat, lon
}

func (p Position) onGlobe() bool { return p.lat <= 90*perDegree && p.lon <= 180*perDegree }

// parsePosition reads Q DD MM DDD MM.
func parsePosition(text []byte) (p Position, bad bool) {
	// Some coast stations put a quadrant before the nines.
	if len(text) == 0 || string(text[1:]) == unknownPosition[1:] {
		return Position{}, false
	}
	if len(text) != positionDigits {
		return Position{}, true
	}
	quadrant, lat, lon := digits(text[:1]), digits(text[1:5]), digits(text[5:])
	p = Position{Known: true, quadrant: quadrant, lat: (lat/100*60 + lat%100) * perMinute, lon: (lon/100*60 + lon%100) * perMinute}
	if min(quadrant, lat, lon) < 0 || quadrant > 3 || lat%100 > 59 || lon%100 > 59 || !p.onGlobe() {
		return Position{}, true
	}
	if p.lat == 0 && p.lon == 0 {
		return Position{}, false // what coast stations send when they have no position
	}
	return p, false
}

// area is a call's geographic address, in degrees from its north-west corner.
type area struct {
	known                   bool
	lat, lon, height, width int32
}

// parseArea reads Q DD DDD HH WW.
func parseArea(text []byte) area {
	if len(text) != positionDigits {
		return area{}
	}
	quadrant := digits(text[:1])
	lat, lon := digits(text[1:3]), digits(text[3:6])
	height, width := digits(text[6:8]), digits(text[8:])
	if min(quadrant, lat, lon, height, width) < 0 || quadrant > 3 || lat > 90 || lon > 180 {
		return area{}
	}
	a := area{known: true, height: int32(height), width: int32(width)}
	a.lat, a.lon = applyQuadrant(quadrant, int32(lat), int32(lon))
	return a
}
