// Package tcp is the type of input that reads TCP: a feed through [ingest.TCP],
// or the senders that connect to [ingest.TCPServer]. The transport of both is in connection.
package tcp

import (
	"net/netip"

	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/base/settings"
	"github.com/shorewatch/shorewatch/internal/inputtype"
)

// Type is the input type "tcp".
var Type = inputtype.Type{
	Name:        "tcp",
	NewSettings: func() inputtype.Settings { return new(config) },
	FromFlag:    func(value string) inputtype.Settings { return &config{Address: value} },
}

type config struct {
	Address string         `yaml:"address"`
	Listen  string         `yaml:"listen"`
	Allow   []netip.Prefix `yaml:"allow"`
}

func (s *config) Check(c *settings.Checker) {
	switch {
	case s.Listen != "" && s.Address != "":
		c.Wrong(&s.Listen, "a tcp input takes address, to connect to a server, or listen, to be connected to, but not both")
	case s.Listen != "":
		c.ListenAddress(&s.Listen, "listen")
	case len(s.Allow) > 0:
		c.Wrong(&s.Allow, "allow says who may connect, so it needs listen")
	default:
		c.PeerAddress(&s.Address, "address")
	}
}

func (s *config) Traits() inputtype.Traits {
	rest := *s
	rest.Allow = nil
	use := settings.Use{How: settings.Reaches, Network: "tcp", What: s.Address, Field: &s.Address}
	if s.Listen != "" {
		use = settings.Use{How: settings.Listens, Network: "tcp", What: s.Listen, Field: &s.Listen}
	}
	return inputtype.Traits{Uses: []settings.Use{use}, Allow: s.Allow, WithoutAllow: &rest}
}

func (s *config) NewSource(inputtype.Env) (ingest.Source, error) {
	if s.Listen != "" {
		return ingest.TCPServer{Address: s.Listen, Allow: s.Allow}, nil
	}
	return ingest.TCP{Address: s.Address}, nil
}
