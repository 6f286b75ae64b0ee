package daemontest

import (
	"strings"
	"testing"
	"testing/synctest"

	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/pagetest"
	"github.com/shorewatch/shorewatch/sink"
)

// Needles is a station with one receiver and a network of its own, for tests that are about its sinks.
// Its Start, Acknowledge, Close and Status are short forms of [Station]'s.
type Needles struct {
	*Station
	*pagetest.Memory
	Roof *Receiver
	// More may be set before Start, to further lines at the top of the configuration.
	More string
}

// InFakeTime runs a test with a station that has not been started yet.
func InFakeTime(t *testing.T, test func(*testing.T, *Needles)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		network := new(pagetest.Memory)
		s := New(t, network)
		defer s.Kill() // before the fakes go
		test(t, &Needles{Station: s, Memory: network, Roof: s.Receiver("roof")})
	})
}

// Start starts the station with these entries of [pagetest.Service.Sink], or if there are none with those that it had.
func (n *Needles) Start(sinks ...string) {
	n.t.Helper()
	if len(sinks) == 0 {
		n.Station.Start("")
		return
	}
	n.Station.Start(n.Config(sinks...))
}

// Config gives the configuration with these sinks, as for a reload.
func (n *Needles) Config(sinks ...string) string {
	const site = "station: Needles\nposition: {lat: 50.66, lon: -1.59}\n"
	return site + n.More + "inputs:\n" + n.Roof.Input("silent_after: 0") + "sinks:\n" + strings.Join(sinks, "")
}

// Hear gives the station some sentences.
func (n *Needles) Hear(sentences ...string) {
	n.t.Helper()
	if !n.Roof.Send(sentences...) {
		n.t.Fatal("the station is not listening")
	}
}

// Acknowledge answers an incident's present alarm.
func (n *Needles) Acknowledge(id, by string) {
	n.t.Helper()
	testkit.Check(n.t, n.Station.Acknowledge(id, by, 0))
}

// Close closes an incident, with no mute.
func (n *Needles) Close(id, by, reason string) {
	n.t.Helper()
	testkit.Check(n.t, n.Station.Close(id, by, reason, 0, 0))
}

// Status gives a sink's health.
func (n *Needles) Status(name string) sink.Status {
	n.t.Helper()
	for _, status := range n.Station.Status().Sinks {
		if status.Name == name {
			return status
		}
	}
	n.t.Fatalf("there is no sink %s", name)
	return sink.Status{}
}

// Delivery tells how an incident stands with a sink. It is empty if the sink no longer knows.
func (n *Needles) Delivery(name, id string) sink.Delivery {
	n.t.Helper()
	for _, delivery := range n.Incident(id).Delivery {
		if delivery.Sink == name {
			return delivery
		}
	}
	return sink.Delivery{}
}
