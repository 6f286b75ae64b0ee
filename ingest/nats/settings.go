package nats

import (
	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/base/settings"
	"github.com/shorewatch/shorewatch/internal/coast"
	"github.com/shorewatch/shorewatch/internal/inputtype"
)

// Type is the input type "nats".
var Type = inputtype.Type{
	Name:        "nats",
	NewSettings: func() inputtype.Settings { return new(config) },
}

type config struct{ coast.Settings }

func (s *config) Check(c *settings.Checker) { s.CheckServer(c) }

func (s *config) Traits() inputtype.Traits { return inputtype.Traits{Hub: &s.Settings} }

func (s *config) NewSource(env inputtype.Env) (ingest.Source, error) {
	broker, err := s.NewBroker(env.Station, env.Dial)
	if err != nil {
		return nil, err
	}
	return &Hub{
		Broker:         broker,
		Roster:         env.Roster,
		CatchUp:        env.CatchUp,
		History:        History,
		Act:            env.Act,
		Show:           env.Show,
		HoldsIncidents: env.HoldsIncidents,
		Stored:         env.Stored,
		Saved:          env.Bookmark,
	}, nil
}
