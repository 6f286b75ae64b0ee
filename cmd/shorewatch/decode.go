package main

import (
	"errors"
	"os"
	"slices"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/app/watch"
)

type decodeCommand struct {
	logFlags
	Flagged   bool   `help:"Only messages with a signal or an invalid identity."`
	Incidents bool   `xor:"output" help:"Incidents instead of messages: each once, in its last state."`
	Pages     string `xor:"output" placeholder:"CONFIG" help:"The pages that this configuration would have sent, instead of messages. Nothing is sent."`
	registerFlags
}

func (c *decodeCommand) Run() error {
	if c.Pages != "" {
		return c.rehearse()
	}
	table, ships, err := c.load()
	if err != nil {
		return err
	}
	reader := c.newReader(table)
	if !c.Incidents {
		return c.readLogs(reader, true, func(paths []string) error { return reader.WriteJSON(os.Stdout, paths, c.Flagged) })
	}
	tracker := watch.NewLog(watch.Settings{Register: ships})
	reader.NextLog = tracker.NextFile
	err = c.readLogs(reader, false, func(paths []string) error { return reader.Each(paths, tracker.Observe) })
	// A few at a time, since a copy of them all could be large.
	for some := range slices.Chunk(tracker.Incidents(), 1000) {
		if printErr := printJSON(withoutUnknownAges(some)...); printErr != nil {
			return errors.Join(err, printErr)
		}
	}
	return err
}

// loggedIncident prints as an incident does, except that a vessel's age can be left out.
type loggedIncident struct {
	alert.Incident
	Nearby []loggedVessel `json:"nearby,omitempty"`
}

type loggedVessel struct {
	alert.Nearby
	AgeSeconds *int `json:"age_seconds,omitempty"`
}

// withoutUnknownAges leaves out the ages that a log without times cannot give.
func withoutUnknownAges(incidents []alert.Incident) []loggedIncident {
	logged := make([]loggedIncident, len(incidents))
	for i, in := range incidents {
		logged[i].Incident = in
		for _, nearby := range in.Nearby {
			vessel := loggedVessel{Nearby: nearby}
			if nearby.AgeSeconds >= 0 {
				vessel.AgeSeconds = &nearby.AgeSeconds
			}
			logged[i].Nearby = append(logged[i].Nearby, vessel)
		}
	}
	return logged
}
