package setup

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"time"

	"charm.land/huh/v2"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/internal/app/config"
	"github.com/shorewatch/shorewatch/internal/app/daemon"
	"github.com/shorewatch/shorewatch/internal/app/service"
)

// inputsOpenIn is how long the inputs get to come up before one is called down.
const inputsOpenIn = 5 * time.Second

// Prove puts the written configuration to work, and drills it. It fails unless a person answers and the station is ready.
func (s *Setup) Prove(ctx context.Context) error {
	if s.Interactive && s.advised {
		// On a small screen, what follows would push a QR code off the top.
		if err := ask(ctx, huh.NewInput().Title("Press Enter when the phones have it.").Prompt("").Inline(true)); err != nil {
			return err
		}
	}
	var err error
	if s.target.isService {
		err = s.proveService(ctx)
	} else if pid := s.target.daemon(); pid != 0 {
		err = s.proveRunning(ctx, "station", func() error { return service.AskToReload(pid) })
	} else {
		err = s.proveTrial(ctx)
	}
	if err != nil {
		return fmt.Errorf("%w\nThe station is NOT proven. Run setup again to mend it, or to repeat the drill", err)
	}
	if s.Drill == nil {
		s.say("No page has been proven yet. Once the station runs: shorewatch drill --wait 2m")
	}
	return nil
}

func (s *Setup) proveService(ctx context.Context) error {
	// A new station needs a restart, because a reload would refuse its name. systemctl returns once the daemon is up.
	verb := "restart"
	if s.target.exists {
		verb = "reload-or-restart"
	}
	return s.proveRunning(ctx, "service", func() error {
		if output, err := exec.CommandContext(ctx, "systemctl", verb, serviceName).CombinedOutput(); err != nil {
			return fmt.Errorf("the service did not %s (%w): see 'journalctl -u shorewatch'. %s", verb, err, strings.TrimSpace(string(output)))
		}
		return nil
	})
}

// proveRunning has a daemon that is not setup's own read the file, and drills it.
func (s *Setup) proveRunning(ctx context.Context, what string, reload func() error) error {
	settings, err := config.Load(s.target.path, config.Flags{Listen: s.Listen})
	if err != nil {
		return err
	}
	s.say("Having the %s read its configuration.", what)
	if err := reload(); err != nil {
		return err
	}
	address := settings.Listen
	if host, port, _ := net.SplitHostPort(address); host == "" || net.ParseIP(host).IsUnspecified() {
		address = net.JoinHostPort("127.0.0.1", port)
	}
	client := api.Client{URL: "http://" + address, HTTP: http.DefaultClient}
	if err := s.drillAt(ctx, client, settings); err != nil {
		return err
	}
	s.say("The %s is standing watch. Its console is at %s", what, client.URL)
	return nil
}

// proveTrial runs a daemon of its own, with a store that is thrown away. Without --listen, its console is on a free port.
func (s *Setup) proveTrial(ctx context.Context) error {
	defer s.say("\nNothing is standing watch yet. To start:  shorewatch run %s", s.target.path)
	if s.Drill == nil {
		return nil
	}
	folder, err := os.MkdirTemp("", "shorewatch-setup-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	settings, err := config.Load(s.target.path, config.Flags{Listen: cmp.Or(s.Listen, "127.0.0.1:0"), DataDir: folder})
	if err != nil {
		return err
	}
	if s.Listen == "" {
		settings.WebConfigFile = "" // setup has no password, and the trial is only on loopback
	}
	settings.DrillEvery = 0
	settings.Heartbeat = nil // the dead man's switch would raise its alarm as soon as the trial ended
	trial, err := daemon.Start(daemon.Options{
		Load:    func() (*config.Config, error) { return settings, nil },
		Stdout:  io.Discard,
		Logger:  slog.New(slog.DiscardHandler),
		Version: s.Version,
	})
	if err != nil {
		return err
	}
	defer trial.Stop()
	s.say("The station is running for a trial. Its console is at %s", trial.URL())
	return s.drillAt(ctx, api.Client{URL: trial.URL(), HTTP: http.DefaultClient}, settings)
}

func (s *Setup) drillAt(ctx context.Context, client api.Client, settings *config.Config) error {
	status, err := api.Get[api.Status](ctx, client, "/status")
	if _, isRefused := errors.AsType[*api.Error](err); isRefused && settings.WebConfigFile != "" {
		return errors.New("setup cannot log in to a console that has a web_config_file: drill it with 'shorewatch drill --wait 2m --http-config FILE'")
	} else if err != nil {
		return err
	}
	if status.Station != s.Station {
		return fmt.Errorf("the daemon at %s is %s, so it has not read the new configuration", client.URL, status.Station)
	}
	if s.Drill != nil {
		var pagers []string
		for _, sink := range settings.Sinks {
			if sink.ReachesPerson() {
				pagers = append(pagers, sink.Name)
			}
		}
		if err := s.drillUntilAnswered(ctx, client, pagers); err != nil {
			return err
		}
	}
	return errors.Join(awaitReady(ctx, client), s.checkPositionAt(ctx, client, settings.Position))
}

// drillUntilAnswered drills once, or at a terminal for as long as the user wants to try again.
func (s *Setup) drillUntilAnswered(ctx context.Context, client api.Client, pagers []string) error {
	question, outcome := "Send the drill now?", errors.New("no drill was sent")
	for try := range mostTries {
		goOn := try == 0
		if s.Interactive {
			err := confirm(ctx, question, "It rings as loudly as a distress. Warn the crew, and press Acknowledge on the page.", &goOn)
			if err != nil {
				return err
			}
		}
		if !goOn {
			break
		}
		s.say("Sending the drill. A route that fails gets half a minute.")
		drill, err := s.Drill(ctx, client, pagers)
		endUnanswered(ctx, client, &drill.Incident)
		if ctx.Err() != nil {
			return ErrStopped
		}
		if err != nil || drill.OK {
			return err
		}
		question, outcome = "Try the drill again?", errors.New("the drill failed")
	}
	return outcome
}

// endUnanswered closes a drill that nobody has answered, so that no phone goes on ringing for it.
func endUnanswered(ctx context.Context, client api.Client, drill *alert.Incident) {
	if drill.ID == "" || drill.Acknowledged != nil {
		return
	}
	closing := api.Request{By: "setup", Reason: "nobody answered"}
	_, _ = api.Post[alert.Incident](context.WithoutCancel(ctx), client, "/incidents/"+drill.ID+"/close", closing) // it expires anyway
}

// awaitReady finds a receiver that does not work. A drill cannot, since it does not pass through the inputs.
func awaitReady(ctx context.Context, client api.Client) error {
	for deadline := time.Now().Add(inputsOpenIn); ; time.Sleep(readEvery) {
		status, err := api.Get[api.Status](ctx, client, "/status")
		if err != nil || status.Ready {
			return err
		}
		if time.Now().After(deadline) {
			return errors.New(strings.Join(status.Problems, "\n"))
		}
	}
}
