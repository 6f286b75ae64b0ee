package command

import (
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/internal/base/settings"
	"github.com/shorewatch/shorewatch/internal/paging"
	"github.com/shorewatch/shorewatch/internal/sinktype"
)

// Type is the sink type "command".
var Type = sinktype.Type{
	Name:        "command",
	Sends:       []string{sinktype.Incidents},
	NewSettings: func() sinktype.Settings { return new(config) },
	Setup:       &setup,
}

type config struct {
	Command []string `yaml:"command"`
	paging.Keys
}

func (s *config) Check(c *settings.Checker, site sinktype.Site) {
	if s.Updates == nil {
		s.Updates = new(time.Duration) // a siren or an SMS gets no notes of drift unless it asks
	}
	s.CheckPaging(c, site.ExternalURL)
	if len(s.Command) == 0 || s.Command[0] == "" {
		c.Wrong(&s.Command, `a command sink needs command: a program and its arguments, such as [/usr/local/bin/siren, "30"]`)
		return
	}
	program := &s.Command[0]
	hasSpace := strings.Contains(*program, " ")
	if filepath.Base(*program) != *program { // a bare name is looked for in PATH
		c.Paths(program)
	}
	if _, err := exec.LookPath(*program); err != nil && hasSpace {
		c.Wrong(&s.Command, `no shell reads command, so list the program and each argument by itself, such as [/usr/local/bin/siren, "30"]`)
	}
}

var _ settings.Advisor = (*config)(nil)

// Notices reports a missing program. That is no error, since the watch must start without it.
func (s *config) Notices() []string {
	if _, err := exec.LookPath(s.Command[0]); err != nil {
		return []string{"cannot run its command: " + err.Error()}
	}
	return nil
}

func (s *config) NewOutput(env sinktype.Env) (sinktype.Output, error) {
	return env.Paging(command(s.Command), s.Keys), nil
}
