//go:build linux

package e2e

import (
	"strings"
	"syscall"
	"testing"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

func startHub(t *testing.T, name, url, more string) *station {
	hub := start(t, hubConfig(name, url, "")+more)
	hub.await(`input_up{input="coast"}`, 1)
	return hub
}

func hasSignals(count int) func(*alert.Incident) bool {
	return func(in *alert.Incident) bool { return in.Signals == count }
}

func TestALateClosingDoesNotUndoANewerCall(t *testing.T) {
	t.Parallel()
	broker := testkit.NewNATS(t, 1, "")[0].Start()
	url, link := "nats://"+broker.Address, testkit.NewRelay(t, broker.Address)
	a, b, s := startHub(t, "a", "nats://"+link.Address, ""), startHub(t, "b", url, ""), start(t, stationConfig("north", url, ""))
	s.send(beacon(mob))
	id := a.incident(mob).ID
	link.Cut()
	a.cli(0, "incidents", "close", id, "--reason", "false")
	s.send(beacon(mob))
	b.incident(mob, hasSignals(2))
	link.Mend()
	awaitText(t, b.Output.String, "fits no incident here")
	b.incident(mob)
	a.incident(mob)
}

// It runs alone, since a hub waits only three seconds for its backlog.
func TestAHubThatReturnsDoesNotFireWhatTheOtherHasClosed(t *testing.T) {
	url, manager := "nats://"+testkit.NewNATS(t, 1, "")[0].Start().Address, testkit.NewWebhook(t)
	a, b, s := startHub(t, "a", url, ""), startHub(t, "b", url, toAlertmanager(manager.URL, "")), start(t, stationConfig("north", url, ""))
	s.send(beacon(mob))
	b.await(`sink_sent_total{sink="pager"}`, 1)
	b.Stop(syscall.SIGTERM)
	s.send(strings.Repeat(beacon(mob), 100))
	a.cli(0, "incidents", "close", a.incident(mob, hasSignals(101)).ID, "--reason", "recovered")
	a.await(`sink_sent_total{sink="coast"}`, 1)

	before := len(manager.All())
	b.up().await(`sink_sent_total{sink="pager"}`, 1)
	for _, posted := range manager.All()[before:] {
		if strings.Contains(string(posted.Body), `"state":"active"`) {
			t.Errorf("it fired again: %s", posted.Body)
		}
	}
}

func TestAHubMissesNothingAfterNATSHasLostItsLatestSignals(t *testing.T) {
	t.Parallel()
	// Afterwards the stream is shorter than the hub's place in it, or has grown past that again.
	for _, since := range []int{1, 20} {
		broker, url, streams := newBroker(t)
		link := testkit.NewRelay(t, broker.Start().Address)
		hub, s := startHub(t, "hub", "nats://"+link.Address, ""), start(t, stationConfig("north", url, ""))
		s.send(beacon(mob))
		hub.incident(mob)
		cut := powerCut(t, broker, streams)
		s.send(strings.Repeat(beacon(mob), 8))
		hub.incident(mob, hasSignals(9))

		link.Cut()
		s.Stop(syscall.SIGTERM) // or it would send the lost signals again
		cut()
		s.up()
		s.send(sim.Casualty{MMSI: 244001234, At: solent}.Alert(), strings.Repeat(beacon(mob), since-1))
		s.await(`sink_sent_total{sink="uplink"}`, float64(since))
		link.Mend()
		hub.incident(244001234)
		contains(t, hub.Output.String(), "lost the end of its signal stream")
	}
}
