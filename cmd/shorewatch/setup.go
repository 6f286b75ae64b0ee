package main

import (
	"context"
	"errors"
	"net"
	"os"
	"os/signal"
	"syscall"

	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/internal/app/setup"
)

type setupCommand struct{ setup.Answers }

func (c *setupCommand) Run() error {
	wait, err := parseWait(c.Wait)
	if err != nil {
		return err
	}
	atTerminal := isTerminal(os.Stdin) && isTerminal(os.Stdout)
	s := setup.Setup{Answers: c.Answers, Interactive: atTerminal && !c.Yes, Out: os.Stdout, Version: currentVersion()}
	s.Dial = new(net.Dialer).DialContext
	if wait > 0 {
		s.Drill = func(ctx context.Context, client api.Client, pagers []string) (api.Drill, error) {
			return runDrill(ctx, client, drillOptions{by: "setup", wait: wait, pagers: pagers})
		}
	}

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	if err := s.Write(ctx); errors.Is(err, setup.ErrStopped) {
		return failure{errors.New("setup was stopped, and has written nothing")}
	} else if err != nil {
		return err
	}
	if err := s.Prove(ctx); err != nil {
		return failure{err}
	}
	return nil
}
