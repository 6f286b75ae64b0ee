package geo

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"sync"
)

// plainMarks undoes what word processors and maps do to a position, and turns its marks into spaces.
var plainMarks = strings.NewReplacer(
	"−", "-", "–", "-",
	"°", " ", "º", " ", "˚", " ", "'", " ", "’", " ", "′", " ", "´", " ", `"`, " ", "”", " ", "″", " ",
)

// angleForm is a side or a sign, degrees, perhaps minutes and seconds, and perhaps a side.
// Degrees have three digits at most, which refuses NMEA's 00118.0 for 1°18'.
var angleForm = sync.OnceValue(func() *regexp.Regexp {
	const (
		fraction  = `(?:[.,]\d*)?`
		degrees   = `(\d{1,3}` + fraction + `|\.\d+)`
		sixtieths = `(?:[ -]+(\d\d?` + fraction + `))?` // minutes, or seconds
	)
	return regexp.MustCompile(`^([NSEW+-]?) *` + degrees + sixtieths + sixtieths + ` *([NSEW]?)$`)
})

// ParseLatitude reads decimal degrees, or degrees with minutes and perhaps seconds, as in -50.6 and 50°36.0'S.
func ParseLatitude(text string) (float64, bool) { return parseAngle(text, "N", "S") }

// ParseLongitude is [ParseLatitude] for east and west.
func ParseLongitude(text string) (float64, bool) { return parseAngle(text, "E", "W") }

// parseAngle leaves the range to its caller.
func parseAngle(text, positive, negative string) (degrees float64, ok bool) {
	found := angleForm().FindStringSubmatch(strings.TrimSpace(strings.ToUpper(plainMarks.Replace(text))))
	if found == nil {
		return 0, false
	}
	parts, side := strings.Fields(strings.Join(found[2:5], " ")), found[1]+found[5]
	for i, part := range parts {
		value, _ := strconv.ParseFloat(strings.Replace(part, ",", ".", 1), 64) // the form allows only numbers
		hasFraction, isLast := strings.ContainsAny(part, ".,"), i == len(parts)-1
		if (i > 0 && value >= 60) || (hasFraction && !isLast) {
			return 0, false
		}
		degrees += value / math.Pow(60, float64(i))
	}
	switch side {
	case "", "+", positive:
		return degrees, true
	case "-", negative:
		return -degrees, true
	}
	return 0, false
}

// pointForms cut a position in two: after the first side, before the second, or between two signed decimals.
var pointForms = sync.OnceValue(func() []*regexp.Regexp {
	return []*regexp.Regexp{
		regexp.MustCompile(`^(\d.*[NS])[ ,;/]*(\d.*[EW])$`),
		regexp.MustCompile(`^([NS].*\d)[ ,;/]*([EW].*)$`),
		regexp.MustCompile(`^([+-]?\d+\.\d+)[ ,;]+([+-]?\d+(?:\.\d+)?)$`),
		regexp.MustCompile(`^([+-]?\d+) *[,;] +([+-]?\d+(?:\.\d+)?)$`),
	}
})

// ParsePoint reads a latitude and then a longitude, as [Point.String] gives them or as in "50.6, -1.3".
func ParsePoint(text string) (Point, bool) {
	text = strings.TrimSpace(strings.ToUpper(plainMarks.Replace(text)))
	for _, form := range pointForms() {
		if found := form.FindStringSubmatch(text); found != nil {
			lat, latOK := ParseLatitude(found[1])
			lon, lonOK := ParseLongitude(found[2])
			return Point{Lat: lat, Lon: lon}, latOK && lonOK
		}
	}
	return Point{}, false
}
