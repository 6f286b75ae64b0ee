package jsonl

import (
	"cmp"

	"github.com/shorewatch/shorewatch/internal/base/settings"
	"github.com/shorewatch/shorewatch/internal/sinktype"
)

// Type is the sink type "jsonl".
var Type = sinktype.Type{
	Name:        "jsonl",
	Sends:       []string{sinktype.Messages, sinktype.Flagged, sinktype.Signals, sinktype.Incidents},
	NewSettings: func() sinktype.Settings { return new(config) },
}

const (
	standardOutput   = "-"
	defaultMaxSizeMB = 100
	defaultKeepFiles = 5
)

type config struct {
	sinktype.HandsOn
	Path      string `yaml:"path"`
	MaxSizeMB int    `yaml:"max_size_mb"`
	KeepFiles int    `yaml:"keep_files"`
}

func (s *config) Check(c *settings.Checker, _ sinktype.Site) {
	s.MaxSizeMB = cmp.Or(s.MaxSizeMB, defaultMaxSizeMB)
	s.KeepFiles = cmp.Or(s.KeepFiles, defaultKeepFiles)
	if s.Path == "" {
		c.Wrong(&s.Path, `a jsonl sink needs a path, or "-" for standard output`)
	}
	if s.Path != standardOutput {
		c.Paths(&s.Path)
	}
}

var _ settings.User = (*config)(nil)

func (s *config) Uses() []settings.Use {
	if s.Path == standardOutput {
		return nil
	}
	return []settings.Use{{How: settings.WritesFile, What: s.Path, Field: &s.Path}}
}

func (s *config) NewOutput(env sinktype.Env) (sinktype.Output, error) {
	env.Messages.BatchBytes = BatchBytes
	if s.Path == standardOutput {
		return env.Output(NewStream(env.Stdout)), nil
	}
	return env.Output(New(File{Path: s.Path, MaxMegabytes: s.MaxSizeMB, Keep: s.KeepFiles})), nil
}
