// Package tcp is the type of input that reads a TCP feed, through [ingest.TCP].
package tcp

import (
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
	Address string `yaml:"address"`
}

func (s *config) Check(c *settings.Checker) { c.PeerAddress(&s.Address, "address") }

func (s *config) Uses() []settings.Use {
	return []settings.Use{{How: settings.Reaches, Network: "tcp", What: s.Address, Field: &s.Address}}
}

func (s *config) NewSource(inputtype.Env) (ingest.Source, error) {
	return ingest.TCP{Address: s.Address}, nil
}
