package daemon

import (
	"context"
	"fmt"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/app/config"
	"github.com/shorewatch/shorewatch/internal/app/coverage"
	"github.com/shorewatch/shorewatch/internal/app/metrics"
	"github.com/shorewatch/shorewatch/internal/app/silence"
	"github.com/shorewatch/shorewatch/internal/coast"
	"github.com/shorewatch/shorewatch/internal/inputtype"
)

// input is one entry of the configuration. It is immutable, and a reload can pass its reader on to another.
type input struct {
	*reader
	settings config.Input
	// receiver is [config.Input.Receiver], which is needed several times a tick.
	receiver string
}

func newInput(r *reader, settings config.Input) *input {
	return &input{reader: r, settings: settings, receiver: settings.Receiver()}
}

// reader is the part of an input that runs.
type reader struct {
	source  ingest.Input
	traffic metrics.Traffic
	meter   silence.Meter
	senders coverage.Meter
	// cancel and done are set when it starts.
	cancel context.CancelFunc
	done   chan struct{}
}

// newReader touches nothing until it is started.
func (d *Daemon) newReader(settings config.Input, station string) (*reader, error) {
	env := inputtype.Env{
		Station:        station,
		Roster:         &d.roster,
		CatchUp:        &d.catchUp,
		Act:            d.actRemotely,
		Show:           d.showStationAction,
		HoldsIncidents: func() bool { return len(d.watch.OpenIDs())+len(d.watch.Closed(1)) > 0 },
		Stored:         d.store.Sync,
		Dial:           d.Machine.Dial,
		Bookmark:       coast.SavedBookmark{Memos: d.store, Name: "last signal " + settings.Name},
	}
	source, err := newSource(settings, env)
	if err != nil {
		return nil, fmt.Errorf("input %s: %w", settings.Name, err)
	}
	r := &reader{source: ingest.Input{Name: settings.Name, Source: source, SilentAfter: settings.SilentAfter, Logger: d.Logger}}
	r.source.Dial, r.source.Now = d.Machine.Dial, d.Machine.Now
	r.source.QuietFor = d.inputHealth.historyOf(settings.Receiver()).QuietFor
	r.source.Handle = d.pipeline(r, station, settings.IsHub())
	return r, nil
}

// pipeline gives the function that handles one input's messages. The tracker sees each before any filter or queue.
func (d *Daemon) pipeline(r *reader, station string, fromCoast bool) func(*ingest.Message) {
	var m alert.Message
	return func(decoded *ingest.Message) {
		if !fromCoast { // each station watches its own range
			r.senders.Observe(decoded)
		}
		if decoded.Station == "" {
			decoded.Station = station
		}
		m.Assess(decoded, d.classifier.Table())
		raised := d.watch.Observe(&m)
		d.metrics.Count(&r.traffic, &m)
		r.meter.Observe(decoded)
		for _, out := range d.wiring.Load().sinks {
			// What came from the stream never goes back into it.
			if !out.forActions && (!fromCoast || !out.isUplink()) {
				out.Offer(&m)
				if raised != nil && out.made.FollowsHubs {
					askHubs(out, raised)
				}
			}
		}
		if raised != nil && m.Signal.Level == alert.Cancel && raised.State != alert.Cancelled {
			d.tellOfLateCancel(raised.ID, m.Time)
		}
	}
}
