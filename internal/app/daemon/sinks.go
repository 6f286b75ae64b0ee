package daemon

import (
	"fmt"
	"sync"
	"time"

	"github.com/shorewatch/shorewatch/internal/app/config"
	"github.com/shorewatch/shorewatch/internal/sinktype"
	"github.com/shorewatch/shorewatch/sink"
	natssink "github.com/shorewatch/shorewatch/sink/nats"
)

// output is one destination of one sink.
type output struct {
	// Sink is nil until build has been called.
	*sink.Sink
	recipe
	made  sinktype.Output
	build func() *sink.Sink
}

// recipe is everything that an output is made from. A reload keeps an output whose recipe is the same.
type recipe struct {
	common sinktype.Common
	target sinktype.Target
	// forActions marks a hub's own link, which takes operators' actions to the other hubs.
	forActions bool
}

func (r *recipe) key() string { return sink.Options{Name: r.common.Name, Target: r.target.Name}.Key() }

// isUplink reports whether the output publishes to the hubs, with its signals kept on disk.
func (out *output) isUplink() bool {
	_, isUplink := out.made.Destination.(sink.Uplink)
	return isUplink
}

// hasCursor reports whether the output has a cursor in the store, or a pager's memory. Only one may hold either at a time.
func (out *output) hasCursor() bool { return out.isUplink() || out.common.SendsIncidents() }

func recipes(settings *config.Config) (all []recipe) {
	for _, s := range settings.Sinks {
		for _, target := range s.Targets() {
			all = append(all, recipe{common: s.Common, target: target})
		}
	}
	for _, in := range settings.Inputs {
		if hub := in.Traits().Hub; hub != nil && !in.LeftOut {
			all = append(all, recipe{
				common:     sinktype.Common{Name: in.Name, Type: in.Type},
				target:     sinktype.Target{Name: "actions", Settings: natssink.ActionLink(*hub)},
				forActions: true,
			})
		}
	}
	return all
}

// newOutput does all that can fail, and touches nothing.
func (d *Daemon) newOutput(r recipe, station string) (*output, error) {
	made, err := r.target.Settings.NewOutput(d.sinkEnv(&r, station))
	if err != nil {
		return nil, fmt.Errorf("sink %s: %w", r.common.Name, err)
	}
	attach := d.feedFor(made, r.common.SendsIncidents())
	if attach == nil {
		return nil, fmt.Errorf("sink %s: its type cannot send %s", r.common.Name, r.common.Send)
	}
	build := func() *sink.Sink {
		built := attach()
		built.Delivered = d.metrics.Delivery(r.common.Name)
		return built
	}
	return &output{recipe: r, made: made, build: build}, nil
}

func (d *Daemon) sinkEnv(r *recipe, station string) sinktype.Env {
	options := sink.Options{Name: r.common.Name, Type: r.common.Type, Target: r.target.Name, Timeout: r.common.Timeout, Logger: d.Logger}
	return sinktype.Env{
		Station:        station,
		SendsIncidents: r.common.SendsIncidents(),
		Events:         r.common.EventOptions(options),
		Messages:       r.common.MessageOptions(options),
		Incidents:      d.watch,
		History:        d.watch,
		Replay:         d.watch.Replay,
		Settle:         d.catchUp.Wait,
		Heartbeat:      d.heartbeat,
		Desk:           d,
		Memos:          d.store,
		Stdout:         d.Stdout,
		Dial:           d.Machine.Dial,
	}
}

// feedFor gives the function that attaches a destination to its queue, or nil if it cannot take what the sink sends.
func (d *Daemon) feedFor(made sinktype.Output, sendsIncidents bool) func() *sink.Sink {
	if made.Route != nil {
		return func() *sink.Sink { return sink.ForPages(made.Events.Options, d.chain.Join(*made.Route)) }
	}
	if sendsIncidents {
		if to, ok := made.Destination.(sink.EventDestination); ok {
			return func() *sink.Sink { return sink.ForEvents(made.Events, d.store.Events, d.watch, to) }
		}
		return nil
	}
	switch to := made.Destination.(type) {
	case sink.Uplink:
		return func() *sink.Sink { return sink.ForUplink(made.Messages, d.store.Signals, to) }
	case sink.MessageDestination:
		return func() *sink.Sink { return sink.ForMessages(made.Messages, to) }
	}
	return nil
}

func (d *Daemon) stopSinks(outputs []*output, patience time.Duration) {
	var stopping sync.WaitGroup
	for _, out := range outputs {
		stopping.Go(func() {
			out.Stop(patience)
			if pending := out.Status().Pending; pending > 0 && out.hasCursor() {
				d.Logger.Warn("the sink stopped with undelivered work; its events or signals stay in the store", "sink", out.key(), "undelivered", pending)
			} else if pending > 0 {
				d.Logger.Warn("the sink stopped with undelivered messages, which are lost", "sink", out.key(), "undelivered", pending)
			}
		})
	}
	stopping.Wait()
}
