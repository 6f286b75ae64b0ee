package config

import (
	"fmt"
	"slices"
	"time"
)

// slowestRepeat is how long a casualty that is still calling can go unheard: a DSC alert repeats about every four minutes.
const slowestRepeat = 5 * time.Minute

var usualBauds = []int{1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200, 230400, 460800, 921600}

// Notices lists what is valid, but could keep a distress from people without the operator meaning it.
func (c *Config) Notices() (notices []string) {
	add := func(present bool, format string, args ...any) {
		if present {
			notices = append(notices, fmt.Sprintf(format, args...))
		}
	}
	add(len(c.Sinks) == 0, "no sink is configured, so a distress shows only in the console, the metrics and the log")
	add(len(c.Sinks) > 0 && !slices.ContainsFunc(c.Sinks, func(s Sink) bool { return s.Send != SendIncidents || slices.Contains(s.Levels, "distress") }),
		"no sink takes the level distress: add it to levels, where a lower level does not include it")
	for _, s := range c.Sinks {
		add(s.Send == SendIncidents && slices.Contains(s.Levels, "suspect") && !slices.Contains(s.Levels, "distress"),
			"sink %s gets suspect incidents but no distress, though a drill reaches it", s.Name)
	}
	add(c.CloseAfter.Distress > 0 && c.CloseAfter.Distress < slowestRepeat,
		"close_after lets a distress expire in %v, while the casualty may still be calling", c.CloseAfter.Distress)
	for _, in := range c.Inputs {
		add(in.Type == "serial" && !slices.Contains(usualBauds, in.Baud), "input %s has the unusual baud %d: AIS receivers use 38400, and most DSC radios 4800", in.Name, in.Baud)
	}
	return notices
}
