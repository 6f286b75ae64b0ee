package main

import (
	"errors"
	"io"
	"os"

	"github.com/shorewatch/shorewatch/internal/app/logs"
	"github.com/shorewatch/shorewatch/internal/app/watch"
)

type decodeCommand struct {
	Files     []string `arg:"" optional:"" name:"file" help:"Logs, plain or gzipped. Without any, standard input."`
	Flagged   bool     `help:"Only messages with a signal or an invalid identity."`
	Incidents bool     `help:"Incidents instead of messages: each once, in its last state."`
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
	if !c.Incidents {
		return readLogs(c.Files, true, func(log io.Reader, tally *logs.Tally) error {
			return logs.WriteJSON(os.Stdout, log, table, c.Flagged, tally)
		})
	}
	tracker := watch.NewLog(watch.Settings{Register: ships})
	err = readLogs(c.Files, false, func(log io.Reader, tally *logs.Tally) error {
		tracker.NextFile()
		return logs.Each(log, table, tally, tracker.Observe)
	})
	return errors.Join(err, printJSON(tracker.Incidents()...))
}
