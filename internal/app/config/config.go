// Package config reads the daemon's YAML file, and refuses a bad one with its line and the fix.
package config

import (
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/app/drills"
	"github.com/shorewatch/shorewatch/internal/app/heartbeat"
	"github.com/shorewatch/shorewatch/internal/app/tiles"
	"github.com/shorewatch/shorewatch/internal/base/areas"
	"github.com/shorewatch/shorewatch/internal/base/geo"
)

// The defaults that other packages name.
const (
	DefaultListen = "127.0.0.1:8585"
	DefaultUDP    = "127.0.0.1:10110"
)

// Config is the whole file.
type Config struct {
	Station          string           `yaml:"station"`
	Position         *geo.Point       `yaml:"position"`
	Listen           string           `yaml:"listen"`
	WebConfigFile    string           `yaml:"web_config_file"`
	Hosts            []string         `yaml:"hosts"`
	Viewers          []string         `yaml:"viewers"`
	ExternalURL      string           `yaml:"external_url"`
	Chart            tiles.Source     `yaml:"chart"`
	DataDir          string           `yaml:"data_dir"`
	KeepClosed       time.Duration    `yaml:"keep_closed"`
	CloseAfter       alert.CloseAfter `yaml:"close_after"`
	Register         string           `yaml:"register"`
	RegisterEncoding string           `yaml:"register_encoding"`
	MIDs             string           `yaml:"mids"`
	Areas            []areas.Area     `yaml:"areas"`
	Inputs           []Input          `yaml:"inputs"`
	Sinks            []Sink           `yaml:"sinks"`

	Heartbeat *heartbeat.Settings `yaml:"heartbeat"`
	drills.Plan

	// RegisterLine and MIDsLine are where those files are named. They are read later, since a station must start without them.
	RegisterLine, MIDsLine int
	// StandsInFor is why the file was refused, if this is the last configuration that ran and not the file's.
	StandsInFor error
	// LeftOut names the parts that such a copy does without, because a file that they name has gone bad.
	LeftOut []string
	// text is what was read.
	text string
	// doubts are the faults that a release started on.
	doubts []string
	// doubtfulLine is the first line whose characters may have been read wrongly, or 0.
	doubtfulLine int
}
