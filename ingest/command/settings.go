// Package command is the type of input that reads sentences from a program's standard output.
package command

import (
	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/base/settings"
	"github.com/shorewatch/shorewatch/internal/inputtype"
)

// Type is the input type "command".
var Type = inputtype.Type{Name: "command", NewSettings: func() inputtype.Settings { return new(config) }}

type config struct {
	Command []string `yaml:"command"`
}

func (s *config) Check(c *settings.Checker) {
	if len(s.Command) == 0 {
		c.Wrong(&s.Command, `a command input needs command: a program that prints sentences, and its arguments, such as [AIS-catcher, -X, "off", -n]`)
		return
	}
	c.Program(&s.Command, "AIS-catcher")
}

// Traits names no receiver, so what the input has learned goes by its name, and outlasts a new gain or frequency correction.
func (s *config) Traits() inputtype.Traits { return inputtype.Traits{} }

var _ settings.Advisor = (*config)(nil)

func (s *config) Notices() []string { return settings.ProgramNotices(s.Command) }

func (s *config) NewSource(inputtype.Env) (ingest.Source, error) {
	return &source{words: s.Command}, nil
}
