package sim

import (
	"fmt"
	"math"
	"time"

	"github.com/shorewatch/shorewatch/internal/base/geo"
)

// Some natures of distress.
const (
	Flooding     = 1
	Sinking      = 5
	ManOverboard = 10
)

// Casualty is what DSC distress traffic says of a station in distress.
type Casualty struct {
	// MMSI is 0 for an unknown station.
	MMSI   uint32
	Nature int
	At     *geo.Point
	// Fix is zero for an unknown time.
	Fix time.Time
}

// Alert gives the casualty's own distress alert.
func (c Casualty) Alert() string {
	return Sentence(fmt.Sprintf("$CDDSC,12,%s,12,%02d,00,%s,,,S,E", c.address(), c.Nature, c.fix()))
}

// Expansion gives the DSE with the decimals of the casualty's position.
func (c Casualty) Expansion() string {
	return Sentence(fmt.Sprintf("$CDDSE,1,1,A,%s,00,%04d%04d", c.address(), minutes(c.At.Lat)%10_000, minutes(c.At.Lon)%10_000))
}

// Relay gives another station's relay of the alert.
func (c Casualty) Relay(by uint32) string { return c.answer(by, 12) }

// Ack gives another station's acknowledgement of the alert.
func (c Casualty) Ack(by uint32) string { return c.answer(by, 10) }

// Cancel gives the casualty's own cancellation.
func (c Casualty) Cancel() string { return c.Ack(c.MMSI) }

func (c Casualty) answer(by uint32, telecommand int) string {
	return Sentence(fmt.Sprintf("$CDDSC,16,%09d0,12,%d,00,%s,%s,%02d,S,", by, telecommand, c.fix(), c.address(), c.Nature))
}

func (c Casualty) address() string {
	if c.MMSI == 0 {
		return "2626262626"
	}
	return fmt.Sprintf("%09d0", c.MMSI)
}

func (c Casualty) fix() string {
	clock := "8888"
	if !c.Fix.IsZero() {
		clock = c.Fix.UTC().Format("1504")
	}
	if c.At == nil {
		return "9999999999," + clock
	}
	quadrant := 0
	if c.At.Lon < 0 {
		quadrant++
	}
	if c.At.Lat < 0 {
		quadrant += 2
	}
	lat, lon := minutes(c.At.Lat)/10_000, minutes(c.At.Lon)/10_000
	return fmt.Sprintf("%d%02d%02d%03d%02d,%s", quadrant, lat/60, lat%60, lon/60, lon%60, clock)
}

// minutes gives an angle's size in ten-thousandths of a minute.
func minutes(degrees float64) int { return int(math.Round(math.Abs(degrees) * 600_000)) }
