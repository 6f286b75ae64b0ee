// Package sinktype says what a type of sink gives to the program, and gets from it.
package sinktype

import (
	"context"
	"io"
	"net"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/base/settings"
	"github.com/shorewatch/shorewatch/internal/coast"
	"github.com/shorewatch/shorewatch/internal/paging"
	"github.com/shorewatch/shorewatch/sink"
)

// Type is one value of a sink's key "type".
type Type struct {
	Name string
	// Sends lists the values that the key "send" may have, the default first.
	Sends []string
	// NewSettings gives a pointer to an empty struct, whose yaml tags are the type's own keys.
	NewSettings func() Settings
	// Setup is nil unless the setup command offers the type.
	Setup *Setup
	// Recall makes a [Withdrawer] for a sink that was removed while the daemon was stopped. It is nil if the type's outputs have none.
	Recall func(Receipt, sink.Incidents) (Withdrawer, error)
}

// Settings are one sink's own keys. They may also be a [settings.User], a
// [settings.Advisor], a [Sharer] or a [Fanout]. A reload keeps a sink whose settings are deeply equal.
type Settings interface {
	// Check applies the defaults, and tells c what is wrong. It copies what it
	// needs of site, so that a change there makes a reload replace the sink.
	Check(c *settings.Checker, site Site)
	// NewOutput does all that can fail, and opens nothing.
	NewOutput(env Env) (Output, error)
	// Pages reports whether the sink pages people. A type that can embeds [paging.Keys], and any other [HandsOn].
	Pages() bool
}

// HandsOn marks the settings of a type that only hands on to another system.
type HandsOn struct{}

func (HandsOn) Pages() bool { return false }

// Site is what the top of the configuration says about the station, and where a sink stands in it.
type Site struct {
	Station string
	// ExternalURL is the console's address for other machines, or "".
	ExternalURL string
	// Position is nil if it is not known.
	Position *alert.Point
	// IsHub is set if the daemon reads what stations have published.
	IsHub bool

	// SinkName is the name of the sink that is being checked, and EarlierSinks the checked settings of those above it in the file.
	SinkName     string
	EarlierSinks []Settings
	// Areas are those of the sink that is being checked.
	Areas []string
}

// Sharer is settings that may share something with other sinks.
type Sharer interface {
	// RunsBeside is called after all checks, with each other sink that will run. A station that falls back may leave some out.
	RunsBeside(Settings)
}

// Fanout is settings that may name several destinations. Each gets its own
// queue, so that one which is down misses nothing and delays nothing.
type Fanout interface {
	Targets() []Target
}

// Target is one destination of a sink.
type Target struct {
	// Name is "" if it is the only one.
	Name     string
	Settings Settings
}

// Env is what the running program offers to a sink.
type Env struct {
	Station string
	// SendsIncidents tells which of Events and Messages applies.
	SendsIncidents bool
	// Events and Messages hold the common keys. A type may adjust its copy before it calls [Env.Output].
	Events   sink.EventOptions
	Messages sink.MessageOptions

	Incidents sink.Incidents
	History   History
	// Replay gives the latest sentences of the open incidents.
	Replay func() []alert.Moment
	// Settle waits briefly while a hub reads its backlog, which may close what now looks open.
	Settle    func(context.Context)
	Heartbeat func() coast.Heartbeat
	// Desk takes the hubs' actions, and Memos keeps how far they have been read.
	Desk   coast.Desk
	Memos  coast.Memos
	Stdout io.Writer
	// Dial is nil for the real network. A simulation gives one in memory.
	Dial func(ctx context.Context, network, address string) (net.Conn, error)
}

// History lists the closed incidents, the latest first.
type History interface {
	Closed(limit int) []*alert.Incident
}

// Output is a destination, with the way in which the program is to feed it.
type Output struct {
	Destination sink.Destination
	// Route is set instead of Destination for a sink that pages.
	Route    *paging.Route
	Events   sink.EventOptions
	Messages sink.MessageOptions
	// DrillsAsBeacon is set for a message sink that is to get a SART's self-test in a drill.
	DrillsAsBeacon bool
	// RaisesAlerts is set for a sink that raises the alerts which Prometheus's rules would otherwise raise.
	RaisesAlerts bool
	// FollowsHubs is set for an uplink whose station applies the hubs' actions.
	FollowsHubs bool
	// Withdrawer is nil unless what the sink sends stays in force until it is ended.
	Withdrawer Withdrawer
}

// Output gives an output that is fed as env says.
func (env *Env) Output(destination sink.Destination) Output {
	return Output{Destination: destination, Events: env.Events, Messages: env.Messages}
}

// Paging gives an output that pages people through a service.
func (env *Env) Paging(service paging.Service, keys paging.Keys) Output {
	route := paging.Route{Name: env.Events.Key(), Service: service, Levels: env.Events.Levels, Areas: env.Events.Areas, Contacts: env.Events.Contacts, Keys: keys}
	return Output{Route: &route, Events: env.Events}
}

// Resync gives a walk through the open incidents, for a destination that holds a state and not a history.
func (env *Env) Resync() sink.Resync {
	return sink.Resync{Options: env.Events, Incidents: env.Incidents}
}
