package config

import (
	"cmp"
	"math"
	"os"
	"path/filepath"
	"time"

	"github.com/prometheus/exporter-toolkit/web"

	"github.com/shorewatch/shorewatch/internal/base/areas"
	"github.com/shorewatch/shorewatch/internal/base/settings"
	"github.com/shorewatch/shorewatch/internal/base/textfile"
)

const (
	maxEntries        = 256 // inputs, and sinks
	defaultKeepClosed = 400 * 24 * time.Hour
)

// check applies the flags and the defaults, and tells c what is wrong.
func (config *Config) check(c *settings.Checker, flags Flags) {
	config.checkStation(c)
	config.checkFiles(c, flags)
	config.checkConsole(c, flags)
	if !config.isUsable(c, "the heartbeat", func() { config.checkHeartbeat(c) }) {
		config.Heartbeat = nil
	}
	config.CheckDrills(c)
	config.KeepClosed = cmp.Or(config.KeepClosed, defaultKeepClosed)
	if max(len(config.Inputs), len(config.Sinks)) > maxEntries {
		c.Wrong(nil, "more than the limit of %d inputs or sinks", maxEntries)
		return
	}
	if !config.isUsable(c, "its areas", func() { areas.Check(c, config.Areas, config.Position) }) {
		config.Areas = nil
	}
	if len(config.Areas) > areas.MaxAreas {
		return // that is refused, and looking up each sink's areas among so many could take minutes
	}
	config.checkInputs(c, flags)
	var usable []Sink
	for i := range config.Sinks {
		s := &config.Sinks[i]
		if config.isUsable(c, "sink "+cmp.Or(s.Name, s.Type), func() { config.checkSink(c, s, config.Sinks[:i]) }) {
			usable = append(usable, *s)
		}
	}
	config.Sinks = usable
	introduce(config.Sinks)
}

func (config *Config) checkStation(c *settings.Checker) {
	if config.Station == "" {
		host, _ := os.Hostname() // a machine without a name can still stand watch
		config.Station = cmp.Or(host, "shorewatch")
	}
	c.Name(&config.Station, "station")
	if p := config.Position; p != nil && (math.IsNaN(p.Lat) || math.IsNaN(p.Lon)) {
		config.Position = nil // half a position is none, and there is a notice of it
	}
	if config.Position != nil {
		areas.CheckPosition(c, &config.Position)
	}
}

func (config *Config) checkFiles(c *settings.Checker, flags Flags) {
	c.Paths(&config.DataDir, &config.Register, &config.MIDs, &config.WebConfigFile)
	config.RegisterLine, config.MIDsLine = c.Line(&config.Register), c.Line(&config.MIDs)
	config.DataDir = cmp.Or(flags.DataDir, config.DataDir, defaultDataDir())
	if config.DataDir == "" {
		c.Wrong(nil, "this user has no home folder: set data_dir or --data-dir")
	}
	if _, err := textfile.CodePage(config.RegisterEncoding); err != nil {
		c.Wrong(&config.RegisterEncoding, "%v", err)
	}
}

func (config *Config) checkConsole(c *settings.Checker, flags Flags) {
	config.Listen = cmp.Or(flags.Listen, config.Listen, DefaultListen)
	c.ListenAddress(&config.Listen, "listen")
	if config.ExternalURL != "" {
		c.URL(&config.ExternalURL, config.ExternalURL, "external_url", "http", "https")
	}
	config.Chart.Check(c)
	// The file stays in force even if it is bad: the server then lets nobody in until it is mended.
	config.isUsable(c, "the console", func() {
		if err := web.Validate(config.WebConfigFile); err != nil {
			c.Wrong(&config.WebConfigFile, "web_config_file: %s", settings.WithoutQuoted(err))
		}
	})
}

func (config *Config) checkHeartbeat(c *settings.Checker) {
	if config.Heartbeat == nil && c.Given(&config.Heartbeat) {
		c.Wrong(&config.Heartbeat, "heartbeat needs url: the address of a dead man's switch")
	} else if config.Heartbeat != nil {
		c.Enter(&config.Heartbeat)
		config.Heartbeat.Check(c)
		c.Enter(nil)
	}
}

func defaultDataDir() string {
	if folders := os.Getenv("STATE_DIRECTORY"); folders != "" {
		return filepath.SplitList(folders)[0]
	}
	if folder := os.Getenv("XDG_STATE_HOME"); folder != "" {
		return filepath.Join(folder, "shorewatch")
	}
	if home, err := os.UserHomeDir(); err == nil {
		return filepath.Join(home, ".local", "state", "shorewatch")
	}
	return ""
}
