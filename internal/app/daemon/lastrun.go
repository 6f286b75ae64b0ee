package daemon

import (
	"context"
	"errors"
	"strings"

	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/app/config"
	"github.com/shorewatch/shorewatch/internal/inputtype"
)

// StartOrFallBack is [Start] for a station with nobody on site. If its own file does not start, it stands watch on
// the last configuration that ran, with a fault until a reload takes the file. It sets options.Load.
func StartOrFallBack(options Options, last config.LastRun) (*Daemon, error) {
	options.lastRun, options.Load = &last, last.LoadOwn
	d, refusal := Start(options)
	if refusal == nil {
		return d, nil
	}
	standIn, err := last.LoadCopy(refusal)
	if err == nil {
		d, err = startOn(standIn, options)
	}
	if err != nil {
		options.Logger.Error("there is no earlier configuration to fall back on", "reason", err)
		return nil, refusal
	}
	d.Logger.Error(standInProblem(standIn), "reason", refusal, "copy", last.File())
	return d, nil
}

// keepLastRun is for a configuration that now runs.
func (d *Daemon) keepLastRun(running *config.Config) {
	if d.lastRun == nil {
		return
	}
	if err := d.lastRun.Keep(running); err != nil {
		d.Logger.Error("no copy of the configuration could be kept to fall back on", "reason", err)
	}
}

// standInProblem words the fault. The log has all the lines of the refusal.
func standInProblem(standIn *config.Config) string {
	problem := "the configuration was refused, so the last one that ran is used"
	if len(standIn.LeftOut) > 0 {
		problem += ", WITHOUT " + strings.Join(standIn.LeftOut, " or ")
	}
	first, _, _ := strings.Cut(standIn.StandsInFor.Error(), "\n")
	return problem + ": " + first
}

func newSource(in config.Input, env inputtype.Env) (ingest.Source, error) {
	if in.LeftOut {
		return leftOutSource{}, nil
	}
	return in.Settings.NewSource(env)
}

// leftOutSource stands for an input that a copy does without.
type leftOutSource struct{}

func (leftOutSource) Receive(context.Context, *ingest.Link) error {
	return errors.New("a file that it names has gone bad: mend that, and reload")
}
