package sinktype

import (
	"cmp"
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/base/settings"
	"github.com/shorewatch/shorewatch/sink"
)

// The values of the key "send".
const (
	Incidents = "incidents"
	Messages  = string(sink.AllMessages)
	Flagged   = string(sink.Flagged)
	Signals   = string(sink.Signals)
)

// Common holds the keys that a sink has whatever its type.
type Common struct {
	Name    string        `yaml:"name"`
	Type    string        `yaml:"type"`
	Send    string        `yaml:"send"`
	Timeout time.Duration `yaml:"timeout"`

	ForIncidents IncidentKeys
	ForMessages  MessageKeys
}

// IncidentKeys are the keys of every type that can send incidents.
type IncidentKeys struct {
	Levels   []string `yaml:"levels"`
	Areas    []string `yaml:"areas"`
	Contacts bool     `yaml:"contacts"`
}

// MessageKeys are the keys of every type that can send messages.
type MessageKeys struct {
	DSC   *bool         `yaml:"dsc"`
	Dedup time.Duration `yaml:"dedup"`
}

// KeysFor gives the parts of s whose keys a type takes.
func (s *Common) KeysFor(of Type) []any {
	structs := []any{s}
	if slices.Contains(of.Sends, Incidents) {
		structs = append(structs, &s.ForIncidents)
	}
	if slices.Contains(of.Sends, Messages) {
		structs = append(structs, &s.ForMessages)
	}
	return structs
}

// Check applies the defaults, and tells c what is wrong.
func (s *Common) Check(c *settings.Checker, of Type) {
	s.Name = cmp.Or(s.Name, of.Name)
	c.Name(&s.Name, "name")
	s.Send = cmp.Or(s.Send, of.Sends[0])
	if !c.Choice(&s.Send, "send", of.Sends...) {
		return
	}
	incidents, messages := &s.ForIncidents, &s.ForMessages
	if !s.SendsIncidents() {
		if incidents.Levels != nil || incidents.Contacts {
			c.Wrong(&incidents.Levels, "levels and contacts need send: incidents")
		}
		if incidents.Areas != nil {
			c.Wrong(&incidents.Areas, "areas needs send: incidents")
		}
		return
	}
	if messages.DSC != nil || messages.Dedup != 0 {
		c.Wrong(&messages.Dedup, "dsc and dedup do not apply to send: incidents")
	}
	incidents.check(c)
}

func (k *IncidentKeys) check(c *settings.Checker) {
	if k.Levels == nil {
		k.Levels = []string{"distress", "suspect"}
	}
	if len(k.Levels) == 0 {
		c.Wrong(&k.Levels, "with no levels the sink would get only drills: use [distress, suspect]")
	}
	for i := range k.Levels {
		c.Choice(&k.Levels[i], "a level", "distress", "suspect", "test")
	}
}

// SendsIncidents reports whether a checked sink sends incidents, and not messages.
func (s *Common) SendsIncidents() bool { return s.Send == Incidents }

// Takes reports whether a checked incident sink is told of a level.
func (s *Common) Takes(level alert.Level) bool {
	return slices.Contains(s.ForIncidents.Levels, level.String())
}

// EventOptions gives a checked incident sink's options.
func (s *Common) EventOptions(options sink.Options) sink.EventOptions {
	events := sink.EventOptions{Options: options, Areas: s.ForIncidents.Areas, Contacts: s.ForIncidents.Contacts}
	for _, level := range []alert.Level{alert.Test, alert.Suspect, alert.Distress} {
		if s.Takes(level) {
			events.Levels |= alert.LevelsOf(level)
		}
	}
	return events
}

// MessageOptions gives a checked message sink's options.
func (s *Common) MessageOptions(options sink.Options) sink.MessageOptions {
	keys := s.ForMessages
	return sink.MessageOptions{Options: options, Send: sink.Selection(s.Send), NoDSC: keys.DSC != nil && !*keys.DSC, Dedup: keys.Dedup}
}
