// Package mob reads the NMEA sentence MOB, in which a crew-overboard system or a
// plotter reports a person in the water. It reads what it can of any sentence:
// a sparse alert is still an alert.
package mob

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
	"time"
)

// The fields of the sentence.
const (
	emitterField = iota
	statusField
	activatedField
	sourceField
	dateField
	timeField
	latField
	northField
	lonField
	eastField
	courseField
	speedField
	vesselField
	batteryField
	// Fields is the number of fields that [Parse] reads.
	Fields
)

// Status is what the system says of the person.
type Status string

// The statuses.
const (
	Activated Status = "activated" // by the person's emitter
	Button    Status = "button"    // by someone on board
	Test      Status = "test"
	NotActive Status = "not_active"
	Error     Status = "error" // the system's own fault, or a status that cannot be read
)

// IsAlert reports whether the status says that a person is in the water.
func (s Status) IsAlert() bool { return s == Activated || s == Button }

// Report is one MOB sentence. What the sentence does not give is zero.
type Report struct {
	Status Status
	// Emitter is the number of the person's device, in capital hexadecimal digits.
	Emitter string
	// Vessel is the MMSI of the vessel that the person fell from. Some systems give the beacon's own instead.
	Vessel uint32
	// Lat and Lon are in degrees north and east.
	Lat, Lon    float64
	HasPosition bool
	// BadPosition is set when an impossible position was left out.
	BadPosition bool
	// FromEmitter is set when the device gave the position, and not the vessel.
	FromEmitter bool
	// Fixed is when the position was taken.
	Fixed time.Time

	// activated is a time of day, on the zero date.
	activated           time.Time
	hasActivated        bool
	source, battery     string
	course, speed       float64
	hasCourse, hasSpeed bool
}

// Parse reads the fields of a MOB sentence.
func Parse(fields [Fields][]byte) Report {
	for i := range fields {
		fields[i] = bytes.TrimSpace(fields[i])
	}
	r := Report{
		Status:  parseStatus(fields[statusField]),
		Emitter: parseEmitter(fields[emitterField]),
		source:  choose(fields[sourceField], "vessel", "emitter"),
		battery: choose(fields[batteryField], "good", "low"),
	}
	r.FromEmitter = r.source == "emitter"
	r.activated, r.hasActivated = parseTime("150405", fields[activatedField])
	r.course, r.hasCourse = parseNumber(fields[courseField], 360)
	r.speed, r.hasSpeed = parseNumber(fields[speedField], 1000)
	r.readPosition(fields)

	day, hasDay := parseTime("020106", fields[dateField])
	clock, hasClock := parseTime("150405", fields[timeField])
	if hasDay && hasClock {
		r.Fixed = time.Date(day.Year(), day.Month(), day.Day(), clock.Hour(), clock.Minute(), clock.Second(), 0, time.UTC)
	}
	// Fewer than nine digits may be a number that was cut off. They count only if a later field shows that the sentence went on.
	digits, wentOn := fields[vesselField], len(fields[batteryField]) > 0
	if len(digits) == 9 || (len(digits) < 9 && wentOn) {
		vessel, _ := strconv.ParseUint(string(digits), 10, 32)
		r.Vessel = uint32(vessel)
	}
	return r
}

// Activated gives the time of day at which the alarm began.
func (r *Report) Activated() (sinceMidnight time.Duration, ok bool) {
	return r.activated.Sub(r.activated.Truncate(24 * time.Hour)), r.hasActivated
}

func parseStatus(field []byte) Status {
	switch string(field) {
	case "A", "a":
		return Activated
	case "M", "m":
		return Button
	case "T", "t":
		return Test
	case "V", "v":
		return NotActive
	}
	return Error
}

// parseEmitter gives at least five digits, so that one device has one name.
func parseEmitter(field []byte) string {
	number, err := strconv.ParseUint(string(field), 16, 32)
	if err != nil {
		return ""
	}
	return fmt.Sprintf("%05X", number)
}

// choose reads a field that is 0 or 1.
func choose(field []byte, zero, one string) string {
	switch string(field) {
	case "0":
		return zero
	case "1":
		return one
	}
	return ""
}

func parseTime(layout string, field []byte) (time.Time, bool) {
	if len(field) == 0 {
		return time.Time{}, false
	}
	at, err := time.Parse(layout, string(field))
	return at, err == nil
}

func parseNumber(field []byte, highest float64) (float64, bool) {
	if len(field) == 0 {
		return 0, false
	}
	value, err := strconv.ParseFloat(string(field), 64)
	if err != nil || math.IsNaN(value) || value < 0 || value > highest {
		return 0, false
	}
	return value, true
}

func (r *Report) readPosition(fields [Fields][]byte) {
	if len(fields[latField]) == 0 && len(fields[lonField]) == 0 {
		return
	}
	lat, isLat := parseAngle(fields[latField], fields[northField], "N", "S", 90)
	lon, isLon := parseAngle(fields[lonField], fields[eastField], "E", "W", 180)
	switch {
	case !isLat || !isLon:
		r.BadPosition = true
	case lat != 0 || lon != 0: // zeros are what a system without a fix prints
		r.Lat, r.Lon, r.HasPosition = lat, lon, true
	}
}

// parseAngle reads degrees and minutes written as one number, and gives degrees with six decimals.
func parseAngle(field, side []byte, positive, negative string, highest float64) (degrees float64, ok bool) {
	number, ok := parseNumber(field, highest*100)
	whole := math.Floor(number / 100)
	minutes := number - whole*100
	degrees = math.Round((whole+minutes/60)*1e6) / 1e6
	switch {
	case !ok || minutes >= 60:
		return 0, false
	case string(side) == negative:
		return -degrees, true
	}
	return degrees, string(side) == positive
}
