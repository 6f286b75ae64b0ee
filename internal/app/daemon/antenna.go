package daemon

import (
	"slices"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/app/config"
	"github.com/shorewatch/shorewatch/internal/coast"
)

// antennaOf gives the watch its way to find where a VHF receiver is. On a hub, each station has said so in its heartbeat.
func antennaOf(settings *config.Config, roster *coast.Roster) func(input, station string) *alert.Point {
	return func(input, station string) *alert.Point {
		at := slices.IndexFunc(settings.Inputs, func(in config.Input) bool { return in.Name == input })
		switch {
		case at < 0, settings.Inputs[at].IsLongRange():
			return nil
		case settings.Inputs[at].IsHub():
			return roster.Antenna(station)
		}
		return settings.Position
	}
}

func hasLongRangeInput(settings *config.Config) bool {
	return slices.ContainsFunc(settings.Inputs, func(in config.Input) bool { return in.IsLongRange() })
}
