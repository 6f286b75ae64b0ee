package daemon

import (
	"context"
	"time"

	promconfig "github.com/prometheus/common/config"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/ingest"
	natsinput "github.com/shorewatch/shorewatch/ingest/nats"
	"github.com/shorewatch/shorewatch/internal/app/config"
	"github.com/shorewatch/shorewatch/internal/app/metrics"
	"github.com/shorewatch/shorewatch/internal/coast"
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
	in := &input{Input: ingest.Input{Name: settings.Name, SilentAfter: settings.SilentAfter, Logger: d.Logger}, settings: settings}
	in.Handle = d.pipeline(in, station)
	switch settings.Type {
	case "serial":
		in.Source = ingest.Serial{Device: settings.Device, Baud: settings.Baud}
	case "udp":
		in.Source = ingest.UDP{Address: settings.Address, Allow: settings.Allow, Interface: settings.Interface}
	case "tcp":
		in.Source = ingest.TCP{Address: settings.Address}
	default:
		broker, err := newBroker(&settings.Remote, station)
		if err != nil {
			return nil, err
		}
		in.Source = &natsinput.Hub{Broker: broker, Roster: &d.roster, CatchUp: &d.catchUp, History: natsinput.History, Act: d.actRemotely, Stored: d.store.Sync}
	}
	return in, nil
}

// pipeline gives the way of one input's messages. The tracker sees each before any filter or queue.
func (d *Daemon) pipeline(in *input, station string) func(*ingest.Message) {
	var m alert.Message
	fromCoast := in.settings.Type == "nats"
	return func(decoded *ingest.Message) {
		if decoded.Station == "" {
			decoded.Station = station
		}
		m.Assess(decoded, d.classifier.Table())
		d.watch.Observe(&m)
		d.metrics.Count(&in.traffic, &m)
		for _, out := range d.wiring.Load().sinks {
			// What came from the stream never goes back into it.
			if !out.forActions && (!fromCoast || !out.isUplink) {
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

func newBroker(remote *config.Remote, station string) (broker *coast.Broker, err error) {
	broker = &coast.Broker{
		URL: string(remote.URL), Username: remote.Username, Password: string(remote.Password), Token: string(remote.Token),
		CredentialsFile: remote.CredentialsFile, NKeyFile: remote.NKeyFile, Streams: remote.Stream, Station: station,
	}
	if remote.TLS != nil {
		broker.TLS, err = promconfig.NewTLSConfig(remote.TLS)
	}
	return broker, err
}
