package nmea

import (
	"strings"

	"github.com/shorewatch/shorewatch/internal/base/settings"
	"github.com/shorewatch/shorewatch/internal/sinktype"
	"github.com/shorewatch/shorewatch/sink"
)

// Type is the sink type "nmea".
var Type = sinktype.Type{
	Name:        "nmea",
	Sends:       []string{sinktype.Messages, sinktype.Flagged, sinktype.Signals},
	NewSettings: func() sinktype.Settings { return new(config) },
}

type config struct {
	sinktype.HandsOn
	Listen    string `yaml:"listen"`
	Connect   string `yaml:"connect"`
	UDP       string `yaml:"udp"`
	Tags      bool   `yaml:"tags"`
	DSCTalker string `yaml:"dsc_talker"`
}

func (s *config) Check(c *settings.Checker, _ sinktype.Site) {
	given := 0
	if s.Listen != "" {
		given++
		c.ListenAddress(&s.Listen, "listen")
	}
	if s.Connect != "" {
		given++
		c.PeerAddress(&s.Connect, "connect")
	}
	if s.UDP != "" {
		given++
		c.PeerAddress(&s.UDP, "udp")
	}
	if given != 1 {
		c.Wrong(nil, "an nmea sink needs exactly one of listen, connect and udp")
	}
	s.DSCTalker = strings.ToUpper(s.DSCTalker)
	if s.DSCTalker != "" && s.DSCTalker != "CD" {
		c.Wrong(&s.DSCTalker, "dsc_talker can only be CD: leave it out to keep each sentence's own talker")
	}
}

var _ settings.User = (*config)(nil)

func (s *config) Uses() []settings.Use {
	return []settings.Use{
		{How: settings.Listens, Network: "tcp", What: s.Listen, Field: &s.Listen},
		{How: settings.Reaches, Network: "tcp", What: s.Connect, Field: &s.Connect},
		{How: settings.Reaches, Network: "udp", What: s.UDP, Field: &s.UDP},
	}
}

func (s *config) NewOutput(env sinktype.Env) (sinktype.Output, error) {
	env.Messages.MaxAge = MaxAge
	env.Messages.MaxSignalAge = MaxSignalAge
	output := env.Output(s.newDestination(&env))
	output.DrillsAsBeacon = true
	return output, nil
}

func (s *config) newDestination(env *sinktype.Env) sink.Destination {
	format := Format{Tags: s.Tags, DSCTalker: s.DSCTalker, NoDSC: env.Messages.NoDSC, Replay: env.Replay}
	switch {
	case s.Listen != "":
		return &Server{Format: format, Address: s.Listen, Logger: env.Messages.Logger.With("sink", env.Messages.Name)}
	case s.Connect != "":
		return &Client{Format: format, Address: s.Connect, dialer: env.Dial}
	}
	return &Datagrams{Format: format, Address: s.UDP}
}
