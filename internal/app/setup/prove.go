package setup

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/internal/app/config"
	"github.com/shorewatch/shorewatch/internal/app/daemon"
)

// inputsOpenIn is how long the inputs get to come up before one is called down.
const inputsOpenIn = 5 * time.Second

// Prove puts the written configuration to work, and drills it. It fails unless a person answers and the station is ready.
func (s *Setup) Prove(ctx context.Context) error {
	var err error
	if s.target.isService {
		err = s.proveService(ctx)
	} else {
		err = s.proveTrial(ctx)
	}
	if err != nil {
		return fmt.Errorf("%w\nThe station is NOT proven. %s", err, s.wayOut())
	}
	if s.Drill == nil {
		s.say("No page has been proven yet. Once the station runs: shorewatch drill --wait 2m")
	}
	return nil
}

func (s *Setup) wayOut() string {
	const drill = "then run 'shorewatch drill --wait 2m'.\n"
	if s.target.isService {
		// A running service holds the serial ports, and setup would leave them alone.
		return "Mend " + s.target.path + ", restart the service, " + drill + "Or stop the service, delete that file, and run setup again."
	}
	return "Mend " + s.target.path + ", start the station, " + drill + "Or delete that file, and run setup again."
}

func (s *Setup) proveService(ctx context.Context) error {
	settings, err := config.Load(s.target.path, config.Flags{})
	if err != nil {
		return err
	}
	// Restart, because a reload would refuse the station's new name. systemctl returns once the daemon is up.
	s.say("Restarting the service.")
	if output, err := exec.CommandContext(ctx, "systemctl", "restart", serviceName).CombinedOutput(); err != nil {
		return fmt.Errorf("the service did not restart (%w): see 'journalctl -u shorewatch'. %s", err, strings.TrimSpace(string(output)))
	}
	client := api.Client{URL: "http://" + settings.Listen, HTTP: http.DefaultClient}
	if err := s.drillAt(ctx, client); err != nil {
		return err
	}
	s.say("The service is standing watch. Its console is at %s", client.URL)
	return nil
}

// proveTrial runs a daemon of its own, on a free port and with a store that is thrown away.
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
	settings, err := config.Load(s.target.path, config.Flags{Listen: "127.0.0.1:0", DataDir: folder})
	if err != nil {
		return err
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
	return s.drillAt(ctx, api.Client{URL: trial.URL(), HTTP: http.DefaultClient})
}

func (s *Setup) drillAt(ctx context.Context, client api.Client) error {
	status, err := api.Get[api.Status](ctx, client, "/status")
	if err != nil {
		return err
	}
	if status.Station != s.Station {
		return fmt.Errorf("the daemon at %s is %s, so it has not read the new configuration", client.URL, status.Station)
	}
	if s.Drill != nil {
		if err := s.drillUntilAnswered(ctx, client); err != nil {
			return err
		}
	}
	return awaitReady(ctx, client)
}

// drillUntilAnswered drills once, or at a terminal for as long as the user wants to try again.
func (s *Setup) drillUntilAnswered(ctx context.Context, client api.Client) error {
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
		drill, err := s.Drill(ctx, client)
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
