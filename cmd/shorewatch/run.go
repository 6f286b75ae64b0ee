package main

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"log/slog"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"
	"time"

	"github.com/shorewatch/shorewatch/internal/app/config"
	"github.com/shorewatch/shorewatch/internal/app/daemon"
	"github.com/shorewatch/shorewatch/internal/app/service"
	"github.com/shorewatch/shorewatch/internal/base/settings"
)

type runCommand struct {
	File        string     `arg:"" optional:"" help:"The same as --config."`
	Config      string     `placeholder:"FILE" help:"The YAML configuration. Without one, messages are printed on standard output."`
	UDP         []string   `name:"udp" sep:"none" placeholder:"ADDR" help:"Listen for UDP here. With no input at all: 127.0.0.1:10110."`
	Serial      []string   `sep:"none" placeholder:"DEVICE[:BAUD]" help:"Read a serial port, at 38400 baud unless given. Most DSC radios use 4800."`
	TCP         []string   `name:"tcp" sep:"none" placeholder:"HOST:PORT" help:"Connect to a TCP feed."`
	SilentAfter string     `placeholder:"TIME" help:"Call an input down after this long without a sentence, such as 15m, or 0 for never. By default the limit is learned from its AIS traffic."`
	Listen      string     `placeholder:"ADDR" help:"Serve the console, API and metrics here (127.0.0.1:8585)."`
	DataDir     string     `placeholder:"DIR" help:"Keep the store here."`
	FallBack    bool       `help:"If the configuration is refused, stand watch on the last one that ran, with a fault. The service does this."`
	LogLevel    slog.Level `default:"info" placeholder:"LEVEL" help:"debug, info, warn or error."`
}

func (c *runCommand) Run() error {
	if c.File != "" && c.Config != "" {
		return errors.New("give the configuration once: as FILE or as --config FILE")
	}
	c.Config = cmp.Or(c.Config, c.File)
	flags := config.Flags{UDP: c.UDP, Serial: c.Serial, TCP: c.TCP, Listen: c.Listen, DataDir: c.DataDir}
	if c.SilentAfter != "" {
		limit, ok := settings.ParseDuration(c.SilentAfter)
		if !ok || (limit > 0 && limit < time.Second) {
			return errors.New("--silent-after must be 1s or more, with its unit, such as 15m; or 0 for never")
		}
		flags.SilentAfter = &limit
	}
	if c.FallBack && c.Config == "" {
		return errors.New("--fall-back needs a configuration")
	}
	return serve(func(options daemon.Options) (*daemon.Daemon, error) {
		if c.FallBack {
			return daemon.StartOrFallBack(options, config.LastRun{Path: c.Config, Flags: flags})
		}
		options.Load = func() (*config.Config, error) { return config.Load(c.Config, flags) }
		return daemon.Start(options)
	}, c.LogLevel, nil)
}

// starter gives the daemon's options their configuration, and starts it.
type starter func(daemon.Options) (*daemon.Daemon, error)

// garbagePercent is half of Go's usual. That costs a station little, since an ordinary message leaves no garbage.
const garbagePercent = 50

// serve runs the daemon until it is told to stop. alongside, if not nil, runs for as long.
func serve(start starter, level slog.Level, alongside func(context.Context, *daemon.Daemon)) error {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(garbagePercent)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	reload := make(chan os.Signal, 1)
	signal.Notify(reload, syscall.SIGHUP)
	signal.Ignore(syscall.SIGPIPE) // a closed standard output is one failing sink, not the end of the watch

	log := service.NewLog(os.Stderr)
	defer log.Close()
	logger := slog.New(slog.NewTextHandler(log, &slog.HandlerOptions{Level: level}))
	running, err := start(daemon.Options{Stdout: os.Stdout, Logger: logger, Version: currentVersion()})
	if _, misconfigured := errors.AsType[config.Problems](err); misconfigured || errors.Is(err, fs.ErrNotExist) {
		return err
	} else if err != nil {
		return failure{err}
	}
	defer running.Stop()
	if alongside != nil {
		go alongside(ctx, running)
	}
	service.Attend(ctx, running, reload, logger)
	stop() // a second signal now ends the process at once
	return nil
}
