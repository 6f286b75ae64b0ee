package main

import (
	"cmp"
	"fmt"
	"os"

	"github.com/shorewatch/shorewatch/internal/app/config"
	"github.com/shorewatch/shorewatch/internal/app/daemon"
)

// rehearse is decode --pages.
func (c *decodeCommand) rehearse() error {
	settings, err := config.Load(c.Pages, config.Flags{})
	if err != nil {
		return err
	}
	type tally struct{ sink, loudness string }
	counts := map[tally]int{}
	var printErr error
	rehearsal, err := daemon.NewRehearsal(settings, func(page daemon.RehearsedPage) {
		counts[tally{sink: page.Sink, loudness: page.Loudness}]++
		printErr = cmp.Or(printErr, printJSON(page))
	})
	if err != nil {
		return err
	}
	reader := c.newReader(rehearsal.Table)
	reader.NextLog = rehearsal.NextFile
	err = c.readLogs(reader, false, func(paths []string) error { return reader.Each(paths, rehearsal.Observe) })
	rehearsal.Close()
	for _, sink := range rehearsal.Sinks {
		count := func(loudness string) int { return counts[tally{sink: sink, loudness: loudness}] }
		fmt.Fprintf(os.Stderr, "%s: %d loud, %d warning, %d quiet\n", sink, count("loud"), count("warning"), count("quiet"))
	}
	return cmp.Or(err, printErr)
}
