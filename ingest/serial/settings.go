// Package serial is the type of input that reads a serial port. Its transport is in port, behind [ingest.Serial].
package serial

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/base/serialport"
	"github.com/shorewatch/shorewatch/internal/base/settings"
	"github.com/shorewatch/shorewatch/internal/inputtype"
)

// Type is the input type "serial".
var Type = inputtype.Type{
	Name:        "serial",
	NewSettings: func() inputtype.Settings { return new(config) },
	FromFlag: func(value string) inputtype.Settings {
		device, baud := serialport.CutBaud(value)
		return &config{Device: device, Baud: baud}
	},
}

const (
	defaultBaud = 38400
	baudAdvice  = "AIS receivers use 38400, and most DSC radios 4800"
)

var usualBauds = []int{1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200, 230400, 460800, 921600}

type config struct {
	Device string `yaml:"device"`
	Baud   int    `yaml:"baud"`
	// DTR and RTS are raised unless they are set to false.
	DTR *bool `yaml:"dtr"`
	RTS *bool `yaml:"rts"`
}

func (s *config) Check(c *settings.Checker) {
	if s.Device == "" {
		c.Wrong(&s.Device, "a serial input needs a device, such as /dev/ttyUSB0: see 'shorewatch ports'")
	}
	if _, baud := serialport.CutBaud(s.Device); baud != 0 {
		c.Wrong(&s.Device, "take the speed out of device, and write baud: %d", baud)
	}
	s.Baud = cmp.Or(s.Baud, defaultBaud)
	if s.Baud < serialport.SlowestBaud {
		c.Wrong(&s.Baud, "baud is too low: %s", baudAdvice)
	}
}

func (s *config) Traits() inputtype.Traits {
	return inputtype.Traits{
		Uses: []settings.Use{{How: settings.ReadsDevice, What: s.Device, Field: &s.Device}},
		// At another speed, the port has another kind of radio on it.
		Receiver: fmt.Sprintf("%s:%d", s.Device, s.Baud),
	}
}

var _ settings.Advisor = (*config)(nil)

func (s *config) Notices() []string {
	if slices.Contains(usualBauds, s.Baud) {
		return nil
	}
	return []string{fmt.Sprintf("has the unusual baud %d: %s", s.Baud, baudAdvice)}
}

func (s *config) NewSource(inputtype.Env) (ingest.Source, error) {
	return ingest.Serial{Device: s.Device, Baud: s.Baud, LowerDTR: isFalse(s.DTR), LowerRTS: isFalse(s.RTS)}, nil
}

func isFalse(setting *bool) bool { return setting != nil && !*setting }
