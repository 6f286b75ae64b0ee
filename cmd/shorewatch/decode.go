package main

import (
	"errors"
	"os"

	"github.com/shorewatch/shorewatch/internal/app/watch"
)

type decodeCommand struct {
	logFlags
	Flagged   bool `help:"Only messages with a signal or an invalid identity."`
	Incidents bool `help:"Incidents instead of messages: each once, in its last state."`
	registerFlags
	midFlags
}

func (c *decodeCommand) Run() error {
	table, err := c.table()
	if err != nil {
		return err
	}
	ships, err := c.ships(table)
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
	return errors.Join(err, printJSON(tracker.Incidents()...))
}
