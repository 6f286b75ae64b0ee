package config

import (
	"slices"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/sinktype"
)

// NoPerson is the notice for a station that pages nobody. It is no fault: another system may page, or the console may be manned.
const NoPerson = "no sink can reach a person: a distress shows in the console, and is at most handed on to another system"

// ReachesPerson reports whether any sink pages people about a distress.
func (config *Config) ReachesPerson() bool {
	return slices.ContainsFunc(config.Sinks, func(s Sink) bool { return s.ReachesPerson() && s.Takes(alert.Distress) })
}

// ReachesPerson reports whether a checked sink pages people, and does not only hand incidents on to another system.
func (s *Sink) ReachesPerson() bool {
	pager, ok := s.Settings.(sinktype.Pager)
	return ok && pager.Pages()
}
