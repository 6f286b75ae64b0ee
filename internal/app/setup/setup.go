// Package setup leads from nothing to a proven page: it finds the receivers, asks about the
// station and the crew, writes a configuration, and runs a drill that waits for an answer.
package setup

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/internal/app/config"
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
	// Drill runs a drill at a daemon, and waits for the answer. It is nil if none is wanted.
	Drill func(context.Context, api.Client) (api.Drill, error)

	target target
	inputs []entry
	sinks  []entry
}

// Write asks the questions, and writes the configuration. If it fails, it has changed nothing.
func (s *Setup) Write(ctx context.Context) error {
	// Nobody should answer every question, only to learn that the answers cannot be saved.
	target, err := findTarget(s.Config, s.Service)
	if err != nil {
		return err
	}
	s.target = target
	for _, step := range []func(context.Context) error{s.chooseInputs, s.askStation, s.askRoutes, s.askAssurance} {
		if err := step(ctx); err != nil {
			return err
		}
	}
	text := s.configuration()
	settings, err := s.check(text)
	if err != nil {
		return err
	}
	if err := s.target.write(text); err != nil {
		return err
	}
	s.say("\nWrote %s. Keep it private: it holds your keys.", s.target.path)
	for _, notice := range settings.Notices() {
		s.say("notice: %s", notice)
	}
	s.adviseOnRoutes()
	if settings.DrillEvery > 0 && settings.DrillAt != "" {
		s.say("The first regular drill is at the next %s by this computer's clock. Tell the crew.", settings.DrillAt)
	}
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
