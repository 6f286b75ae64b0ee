// Package udp is the type of input that listens for datagrams, through [ingest.UDP].
package udp

import (
	"net/netip"

	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/base/settings"
	"github.com/shorewatch/shorewatch/internal/inputtype"
)

// Type is the input type "udp".
var Type = inputtype.Type{
	Name:        "udp",
	NewSettings: func() inputtype.Settings { return new(config) },
	FromFlag:    func(value string) inputtype.Settings { return &config{Address: value} },
}

type config struct {
	Address   string         `yaml:"address"`
	Allow     []netip.Prefix `yaml:"allow"`
	Interface string         `yaml:"interface"`
}

func (s *config) Check(c *settings.Checker) { c.ListenAddress(&s.Address, "address") }

func (s *config) Uses() []settings.Use {
	return []settings.Use{{How: settings.Listens, Network: "udp", What: s.Address, Interface: s.Interface, Field: &s.Address}}
}

func (s *config) NewSource(inputtype.Env) (ingest.Source, error) {
	return ingest.UDP{Address: s.Address, Allow: s.Allow, Interface: s.Interface}, nil
}
