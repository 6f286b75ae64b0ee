package daemon

import (
	"cmp"
	"fmt"
	"net/url"
	"slices"
	"sync"
	"time"

	promconfig "github.com/prometheus/common/config"

	"github.com/shorewatch/shorewatch/internal/app/config"
	"github.com/shorewatch/shorewatch/sink"
	"github.com/shorewatch/shorewatch/sink/alertmanager"
	"github.com/shorewatch/shorewatch/sink/jsonl"
	"github.com/shorewatch/shorewatch/sink/mqtt"
	natssink "github.com/shorewatch/shorewatch/sink/nats"
	"github.com/shorewatch/shorewatch/sink/nmea"
	"github.com/shorewatch/shorewatch/sink/webhook"
)

// output is one receiver of one sink.
type output struct {
	// Sink is nil until build has been called.
	*sink.Sink
	recipe
	build func() *sink.Sink
}

// recipe is everything that an output is made from. A reload keeps an output whose recipe is the same.
type recipe struct {
	settings config.Sink
	target   string
	console  string
	// forActions marks a hub's own link, which takes operators' actions to the other hubs.
	isUplink, forActions bool
}

func (r *recipe) key() string { return sink.Options{Name: r.settings.Name, Target: r.target}.Key() }

// keepsPlace reports whether the output has a place in the store, which only one may hold at a time.
func (r *recipe) keepsPlace() bool { return r.isUplink || r.settings.Send == config.SendIncidents }

// recipes gives each Alertmanager its own output, so that one which is down misses nothing and delays nothing.
func recipes(settings *config.Config) (all []recipe) {
	for _, s := range settings.Sinks {
		if s.Type != "alertmanager" {
			all = append(all, recipe{settings: s, isUplink: s.Type == "nats"})
			continue
		}
		for i, address := range s.URLs {
			r := recipe{settings: s, console: settings.ExternalURL}
			if r.settings.URL, r.settings.URLs = address, nil; len(s.URLs) > 1 {
				r.target = checkedURL(address).Host
			}
			if slices.ContainsFunc(all, func(other recipe) bool { return other.key() == r.key() }) {
				r.target += fmt.Sprintf("#%d", i+1)
			}
			all = append(all, r)
		}
	}
	for _, in := range settings.Inputs {
		if in.Type == "nats" {
			all = append(all, recipe{settings: config.Sink{Name: in.Name, Type: in.Type, Remote: in.Remote}, target: "actions", isUplink: true, forActions: true})
		}
	}
	return all
}

func checkedURL(address promconfig.Secret) *url.URL {
	parsed, _ := url.Parse(string(address)) // the configuration's check has parsed it
	return parsed
}

// newOutput does all that can fail, and touches nothing.
func (d *Daemon) newOutput(r recipe, station string) (*output, error) {
	s := &r.settings
	common := sink.Options{Name: s.Name, Type: s.Type, Target: r.target, Timeout: s.Timeout, Logger: d.Logger}
	events := sink.EventOptions{Options: common, Levels: s.LevelSet(), Contacts: s.Contacts, Labels: s.Labels}
	messages := sink.MessageOptions{Options: common, Send: sink.Selection(s.Send), NoDSC: s.DSC != nil && !*s.DSC, Dedup: s.Dedup}
	destination, err := d.newDestination(&r, station, events, &messages)
	if err != nil {
		return nil, fmt.Errorf("sink %s: %w", s.Name, err)
	}
	return &output{recipe: r, build: func() (built *sink.Sink) {
		if uplink, ok := destination.(sink.Uplink); ok {
			built = sink.ForUplink(messages, d.store.Signals, uplink)
		} else if to, ok := destination.(sink.EventDestination); ok && s.Send == config.SendIncidents {
			built = sink.ForEvents(events, d.store.Events, d.watch, to)
		} else if to, ok := destination.(sink.MessageDestination); ok {
			built = sink.ForMessages(messages, to)
		}
		built.Delivered = d.metrics.Delivery(s.Name)
		return built
	}}, nil
}

// newDestination also sets the message options that suit its type.
func (d *Daemon) newDestination(r *recipe, station string, events sink.EventOptions, messages *sink.MessageOptions) (sink.Destination, error) {
	s, state := &r.settings, sink.Resync{Options: events, Incidents: d.watch}
	switch s.Type {
	case "jsonl":
		if messages.BatchBytes = jsonl.BatchBytes; s.Path == "-" {
			return jsonl.NewStream(d.Stdout), nil
		}
		return jsonl.New(jsonl.File{Path: s.Path, MaxMegabytes: s.MaxSizeMB, Keep: s.KeepFiles}), nil
	case "nmea":
		messages.MaxAge, messages.MaxSignalAge = nmea.MaxAge, nmea.MaxSignalAge
		return d.newConsole(s, nmea.Format{Tags: s.Tags, NoDSC: messages.NoDSC, Replay: d.watch.Replay}), nil
	case "mqtt":
		return newPublisher(s, station, &state)
	case "nats":
		broker, err := newBroker(&s.Remote, station)
		uplink := &natssink.Uplink{Broker: broker}
		if !r.forActions {
			uplink.Heartbeat = d.heartbeat
		}
		return uplink, err
	}
	settings := s.HTTPClient()
	if err := settings.Validate(); err != nil {
		return nil, err
	}
	client, err := promconfig.NewClientFromConfig(settings, s.Name)
	if err != nil {
		return nil, err
	}
	if s.Type == "alertmanager" {
		return &alertmanager.Alertmanager{URL: checkedURL(s.URL), Client: client, Resend: s.Resend, Console: r.console, State: state, Settle: d.catchUp.Wait}, nil
	}
	hook := &webhook.Webhook{URL: checkedURL(s.URL), Client: client}
	if s.Format == "cap" {
		hook.CAP = &webhook.CAP{Station: station, Levels: events.Levels}
	}
	if s.Secret != "" {
		hook.Key, err = webhook.ParseSecret(string(s.Secret))
	}
	return hook, err
}

func (d *Daemon) newConsole(s *config.Sink, format nmea.Format) sink.Destination {
	switch {
	case s.Listen != "":
		return &nmea.Server{Format: format, Address: s.Listen, Logger: d.Logger.With("sink", s.Name)}
	case s.Connect != "":
		return &nmea.Client{Format: format, Address: s.Connect}
	}
	return &nmea.Datagrams{Format: format, Address: s.UDP}
}

func newPublisher(s *config.Sink, station string, state *sink.Resync) (publisher *mqtt.Publisher, err error) {
	publisher = &mqtt.Publisher{
		URL: checkedURL(s.URL), Username: s.Username, Password: string(s.Password),
		Station: station, ClientID: cmp.Or(s.ClientID, "shorewatch-"+station+"-"+s.Name),
	}
	if s.Send == config.SendIncidents {
		publisher.State = state
	}
	if s.TLS != nil {
		publisher.TLS, err = promconfig.NewTLSConfig(s.TLS)
	}
	return publisher, err
}

func (d *Daemon) stopSinks(outputs []*output, patience time.Duration) {
	var stopping sync.WaitGroup
	for _, out := range outputs {
		stopping.Go(func() {
			out.Stop(patience)
			if pending := out.Status().Pending; pending > 0 && out.keepsPlace() {
				d.Logger.Warn("the sink stopped with undelivered work; its events or signals stay in the store", "sink", out.key(), "undelivered", pending)
			} else if pending > 0 {
				d.Logger.Warn("the sink stopped with undelivered messages, which are lost", "sink", out.key(), "undelivered", pending)
			}
		})
	}
	stopping.Wait()
}
