// Package can is the type of input that listens to an NMEA 2000 bus through Linux's SocketCAN.
package can

import (
	"runtime"
	"strings"

	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/base/settings"
	"github.com/shorewatch/shorewatch/internal/inputtype"
)

// Type is the input type "can".
var Type = inputtype.Type{
	Name:        "can",
	NewSettings: func() inputtype.Settings { return new(config) },
}

const needsLinux = "a can input needs Linux: on other systems, read a gateway through a serial, udp or tcp input"

type config struct {
	Interface string `yaml:"interface"`
}

func (s *config) Check(c *settings.Checker) {
	if s.Interface == "" || strings.ContainsAny(s.Interface, "/ ") {
		c.Wrong(&s.Interface, "a can input needs the name of a network interface, such as can0: see 'ip link show type can'")
	}
	if runtime.GOOS != "linux" {
		c.Wrong(nil, needsLinux)
	}
}

func (s *config) Traits() inputtype.Traits {
	return inputtype.Traits{Uses: []settings.Use{{How: settings.ReadsDevice, What: s.Interface, Field: &s.Interface}}}
}

func (s *config) NewSource(inputtype.Env) (ingest.Source, error) {
	return bus{name: s.Interface}, nil
}

// bus is a CAN interface. It is never written to, so it claims no address and no other device sees it.
type bus struct {
	name string
}
