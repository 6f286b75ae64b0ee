package daemon

import (
	"context"
	"fmt"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/app/config"
	"github.com/shorewatch/shorewatch/internal/app/metrics"
	"github.com/shorewatch/shorewatch/internal/inputtype"
)

// inputStopWait covers an input that is in the middle of dialling.
const inputStopWait = 3 * time.Second

type input struct {
	ingest.Input
	settings config.Input
	traffic  metrics.Traffic
	cancel   context.CancelFunc
	done     chan struct{}
}

// newInput touches nothing until it is started.
func (d *Daemon) newInput(settings config.Input, station string) (*input, error) {
	env := inputtype.Env{Station: station, Roster: &d.roster, CatchUp: &d.catchUp, Act: d.actRemotely, Stored: d.store.Sync}
	source, err := settings.Settings.NewSource(env)
	if err != nil {
		return nil, fmt.Errorf("input %s: %w", settings.Name, err)
	}
	in := &input{
		Input:    ingest.Input{Name: settings.Name, Source: source, SilentAfter: settings.SilentAfter, Logger: d.Logger},
		settings: settings,
	}
	in.Handle = d.pipeline(in, station)
	return in, nil
}

func isHub(in config.Input) bool {
	_, isHub := in.Hub()
	return isHub
}

// pipeline gives the way of one input's messages. The tracker sees each before any filter or queue.
func (d *Daemon) pipeline(in *input, station string) func(*ingest.Message) {
	var m alert.Message
	fromCoast := isHub(in.settings)
	return func(decoded *ingest.Message) {
		if decoded.Station == "" {
			decoded.Station = station
		}
		m.Assess(decoded, d.classifier.Table())
		d.watch.Observe(&m)
		d.metrics.Count(&in.traffic, &m)
		for _, out := range d.wiring.Load().sinks {
			// What came from the stream never goes back into it.
			if !out.forActions && (!fromCoast || !out.isUplink()) {
				out.Offer(&m)
			}
		}
	}
}

func (in *input) start() {
	ctx, cancel := context.WithCancel(context.Background())
	in.cancel, in.done = cancel, make(chan struct{})
	go func() {
		defer close(in.done)
		in.Run(ctx)
	}()
}

func stopInputs(inputs []*input) {
	for _, in := range inputs {
		in.cancel()
	}
	ctx, cancel := context.WithTimeout(context.Background(), inputStopWait)
	defer cancel()
	for _, in := range inputs {
		select {
		case <-in.done:
		case <-ctx.Done():
		}
	}
}
