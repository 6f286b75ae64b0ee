package config

import (
	"slices"
	"strings"

	"github.com/shorewatch/shorewatch/internal/base/areas"
	"github.com/shorewatch/shorewatch/internal/base/settings"
)

// AreaChart gives the checked areas, as the watch takes them.
func (config *Config) AreaChart() areas.Chart {
	return areas.Chart{Areas: config.Areas, Station: config.Station}
}

// checkSinkAreas gives each of a sink's areas the spelling that the area itself has.
func (config *Config) checkSinkAreas(c *settings.Checker, s *Sink) {
	own, names := &s.ForIncidents.Areas, config.AreaChart().AreaNames()
	if config.StandsInFor != nil && len(config.Areas) == 0 {
		*own = nil // a copy that has lost its areas gives everything to everybody
		return
	}
	if keys := s.pagingKeys(); keys.Elsewhere != "" && !c.Given(own) {
		c.Wrong(&keys.Elsewhere, "elsewhere needs areas: a sink without them takes everything")
	}
	if c.Given(own) && len(*own) == 0 {
		c.Wrong(own, "areas is empty: name an area, or leave the key out to take everything")
	}
	choices := strings.Join(names, ", ")
	for i, name := range *own {
		at := slices.IndexFunc(names, func(known string) bool { return strings.EqualFold(known, name) })
		switch {
		case at >= 0:
			(*own)[i] = names[at]
		case len(names) == 0:
			c.Wrong(&(*own)[i], "no area is named %q: describe it under areas, at the top of the file", name)
		default:
			c.Wrong(&(*own)[i], "no area is named %q: use one of %s", name, choices)
		}
	}
}
