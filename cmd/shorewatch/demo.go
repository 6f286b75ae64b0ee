package main

import (
	"context"
	"fmt"
	"log/slog"
	"net"
	"os"
	"time"

	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/app/config"
	"github.com/shorewatch/shorewatch/internal/app/daemon"
	"github.com/shorewatch/shorewatch/internal/app/demo"
)

type demoCommand struct {
	Listen string `placeholder:"ADDR" help:"Serve the console here (127.0.0.1:8585, or a free port if that is taken)."`
}

func (c *demoCommand) Run() error {
	folder, err := os.MkdirTemp("", "shorewatch-demo-")
	if err != nil {
		return failure{err}
	}
	defer os.RemoveAll(folder)
	path, err := demo.Prepare(folder)
	if err != nil {
		return failure{err}
	}
	if c.Listen == "" && !isFree(config.DefaultListen) {
		c.Listen = "127.0.0.1:0"
	}
	load := func() (*config.Config, error) { return config.Load(path, config.Flags{Listen: c.Listen}) }
	start := func(options daemon.Options) (*daemon.Daemon, error) {
		options.Load = load
		return daemon.Start(options)
	}
	return serve(start, slog.LevelInfo, func(ctx context.Context, running *daemon.Daemon) {
		err := demo.Play(ctx, func() []ingest.InputStatus { return running.Status().Inputs }, func() {
			fmt.Printf("\n  Shorewatch is standing watch on simulated traffic off the Isle of Wight. Nobody is in distress.\n\n"+
				"  Open the console:  %s\n  Every message:     tail -f %s/messages.jsonl\n  Stop:              Ctrl-C\n\n", running.URL(), folder)
			time.AfterFunc(demo.DrillAfter, func() { running.Drill(ctx, "the demo") })
		})
		if err != nil {
			fmt.Fprintln(os.Stderr, "shorewatch: the simulated traffic has stopped:", err)
		}
	})
}

func isFree(address string) bool {
	listener, err := net.Listen("tcp", address)
	return err == nil && listener.Close() == nil
}
