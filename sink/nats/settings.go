package nats

import (
	"github.com/shorewatch/shorewatch/internal/base/settings"
	"github.com/shorewatch/shorewatch/internal/coast"
	"github.com/shorewatch/shorewatch/internal/sinktype"
)

// Type is the sink type "nats".
var Type = sinktype.Type{
	Name:        "nats",
	Sends:       []string{sinktype.Messages, sinktype.Flagged, sinktype.Signals},
	NewSettings: func() sinktype.Settings { return new(config) },
}

type config struct {
	sinktype.HandsOn
	coast.Settings
	FollowHubs bool `yaml:"follow_hubs"`
	forActions bool
}

// ActionLink gives the settings of a hub's own uplink, which takes its operators' actions to the other hubs.
func ActionLink(server coast.Settings) sinktype.Settings {
	return &config{Settings: server, forActions: true}
}

func (s *config) Check(c *settings.Checker, _ sinktype.Site) { s.CheckServer(c) }

func (s *config) NewOutput(env sinktype.Env) (sinktype.Output, error) {
	broker, err := s.NewBroker(env.Station, env.Dial)
	if err != nil {
		return sinktype.Output{}, err
	}
	uplink := &Uplink{Broker: broker, Logger: env.Messages.Logger}
	if !s.forActions {
		uplink.Heartbeat = env.Heartbeat
		uplink.follower = &follower{
			station: env.Station,
			obeys:   s.FollowHubs,
			desk:    env.Desk,
			saved:   coast.SavedBookmark{Memos: env.Memos, Name: "hub actions " + env.Messages.Key()},
		}
	}
	made := env.Output(uplink)
	made.FollowsHubs = s.FollowHubs
	return made, nil
}
