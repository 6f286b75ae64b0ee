// Package setup leads from nothing to a proven page: it finds the receivers, asks about the
// station and the crew, writes a configuration, and runs a drill that waits for an answer. Run again, it changes that configuration.
package setup

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"

	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/internal/app/config"
	"github.com/shorewatch/shorewatch/internal/base/geo"
)

// ErrStopped is the error when the user breaks off.
var ErrStopped = errors.New("setup was stopped")

// Setup is one run.
type Setup struct {
	Answers
	// Interactive is set if questions may be asked.
	Interactive bool
	Out         io.Writer
	Version     string
	// Dial connects to the paging services, to have each key checked. With nil, none is.
	Dial func(ctx context.Context, network, address string) (net.Conn, error)
	// Drill runs a drill at a daemon, and waits for the answer if one of the pagers has taken it. It is nil if none is wanted.
	Drill func(ctx context.Context, client api.Client, pagers []string) (api.Drill, error)

	target target
	// file is the configuration that is being changed. It is empty at a new station.
	file document
	// ships are where the receivers heard some.
	ships []geo.Point
	// radius is that of the crew's area, or 0. Each new route gets areas.
	radius float64
	areas  []string
	// inputs and sinks are the new ones, and asked the routes that are new or mended.
	inputs []entry
	sinks  []entry
	asked  []route
	// advised is set once the screen shows something that the crew must do.
	advised bool
}

// Write asks the questions, and writes the configuration. If it fails, it has changed nothing.
func (s *Setup) Write(ctx context.Context) error {
	// Nobody should answer every question, only to learn that the answers cannot be saved.
	target, err := findTarget(s.Config, s.Service)
	if err != nil {
		return err
	}
	s.target = target
	switch {
	case target.exists && (s.Interactive || s.Add):
		return s.change(ctx)
	case target.exists:
		return fmt.Errorf("%s exists, and setup overwrites no configuration: use --add, or run setup at a terminal to change it", target.path)
	case s.Add:
		return fmt.Errorf("%s is not set up yet: leave out --add, or name another file with --config", target.path)
	}
	for _, step := range []func(context.Context) error{s.chooseInputs, s.askStation, s.askRadius, s.askChart, s.askRoutes, s.askAssurance} {
		if err := step(ctx); err != nil {
			return err
		}
	}
	text := s.configuration()
	settings, err := s.check(text)
	if err != nil {
		return err
	}
	return s.save(text, settings)
}

func (s *Setup) save(text string, settings *config.Config) error {
	copied, err := s.target.write(text)
	if err != nil {
		return err
	}
	s.say("\nWrote %s. Keep it private: it holds your keys.", s.target.path)
	if copied != "" {
		s.say("The old one is kept as %s.", copied)
	}
	for _, notice := range settings.Notices() {
		s.say("notice: %s", notice)
	}
	if !s.target.exists && settings.DrillEvery > 0 && settings.DrillAt != "" {
		s.say("The first regular drill is at the next %s by this computer's clock. Tell the crew.", settings.DrillAt)
	}
	s.adviseOnRoutes(settings)
	return nil
}

// checkFlags finds a mistake in a flag before any question is asked.
func (s *Setup) checkFlags() error {
	draft := *s
	if s.Interactive {
		draft.DrillEvery = cmp.Or(s.DrillEvery, "7d") // it is yet to be asked, and --drill-at needs it
	}
	_, err := s.check(draft.configuration())
	return err
}

// check reads a configuration as the daemon would. Its error names no lines, since the user has seen no file.
func (s *Setup) check(text string) (*config.Config, error) {
	settings, err := config.Parse(text, s.target.path, config.Flags{})
	problems, wrong := errors.AsType[config.Problems](err)
	if !wrong {
		return settings, err
	}
	var faults []string
	for _, problem := range problems {
		faults = append(faults, problem.Text)
	}
	return nil, errors.New(strings.Join(faults, "; "))
}

func (s *Setup) say(format string, args ...any) { fmt.Fprintf(s.Out, format+"\n", args...) }
