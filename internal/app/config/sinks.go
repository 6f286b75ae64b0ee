package config

import (
	"slices"

	"github.com/shorewatch/shorewatch/internal/base/settings"
	"github.com/shorewatch/shorewatch/internal/sinktype"
)

// Sink is one entry of sinks.
type Sink struct {
	sinktype.Common
	// Settings holds the keys of its type. It is nil only in a file that is refused.
	Settings sinktype.Settings
}

// SinkTypes gives every type of sink.
func SinkTypes() []sinktype.Type { return slices.Clone(sinkTypes) }

// SinkType finds a type of sink by its name.
func SinkType(name string) (sinktype.Type, bool) {
	at := slices.IndexFunc(sinkTypes, func(t sinktype.Type) bool { return t.Name == name })
	if at < 0 {
		return sinktype.Type{}, false
	}
	return sinkTypes[at], true
}

// KeysFor implements [settings.Typed].
func (s *Sink) KeysFor(typeName string) (structs []any, known bool) {
	sinkType, known := SinkType(typeName)
	if !known {
		return []any{&s.Common}, false
	}
	s.Settings = sinkType.NewSettings()
	return append(s.Common.KeysFor(sinkType), s.Settings), true
}

// Targets gives the sink's destinations. Most sinks have one.
func (s *Sink) Targets() []sinktype.Target {
	if fanout, ok := s.Settings.(sinktype.Fanout); ok {
		return fanout.Targets()
	}
	return []sinktype.Target{{Settings: s.Settings}}
}

// introduce tells each [sinktype.Sharer] of the other sinks.
func introduce(sinks []Sink) {
	for i := range sinks {
		sharer, shares := sinks[i].Settings.(sinktype.Sharer)
		if !shares {
			continue
		}
		for j := range sinks {
			if j != i {
				sharer.RunsBeside(sinks[j].Settings)
			}
		}
	}
}

func (config *Config) checkSink(c *settings.Checker, s *Sink, earlier []Sink) {
	c.Enter(s)
	var typeNames []string
	for _, t := range sinkTypes {
		typeNames = append(typeNames, t.Name)
	}
	if !c.Choice(&s.Type, "a sink's type", typeNames...) {
		return
	}
	sinkType, _ := SinkType(s.Type)
	s.Check(c, sinkType)
	if slices.ContainsFunc(earlier, func(other Sink) bool { return other.Name == s.Name }) {
		c.Wrong(&s.Name, "two sinks are named %s: give each its own name", s.Name)
	}
	site := sinktype.Site{Station: config.Station, ExternalURL: config.ExternalURL, Position: config.Position, IsHub: config.IsHub(), SinkName: s.Name}
	for _, other := range earlier {
		site.EarlierSinks = append(site.EarlierSinks, other.Settings)
	}
	config.checkSinkAreas(c, s)
	site.Areas = s.ForIncidents.Areas
	s.Settings.Check(c, site)
	config.checkClashes(c, s, earlier)
}
