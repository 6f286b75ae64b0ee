package nats_test

import (
	"context"
	"log/slog"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	promconfig "github.com/prometheus/common/config"

	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/ingest/nats"
	"github.com/shorewatch/shorewatch/internal/coast"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/natstest"
	"github.com/shorewatch/shorewatch/internal/testkit/pagetest"
)

// The tests of a hub together with its stations are in e2e/coast.
func TestANewHubSkipsOlderSignalsButKnowsEveryStation(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		network := new(pagetest.Memory)
		server := natstest.Start(t, network, "")
		broker := &coast.Broker{Settings: coast.Settings{URL: promconfig.Secret(server.URL)}, Station: "hub", Dial: network.Dial}
		conn := testkit.Must(broker.Connect())
		defer conn.Close()
		testkit.Check(t, conn.EnsureStreams(t.Context(), coast.Streams{}).Fault)
		server.Publish(coast.Signals, "north", sim.Beacon(972010001, nil))
		server.Publish(coast.Heartbeats, "north", `{"listening": true}`)
		time.Sleep(2 * time.Second)
		server.Publish(coast.Signals, "north", sim.Beacon(972010002, nil))
		time.Sleep(nats.History - time.Second)

		var heard testkit.Recorder[uint32]
		var roster coast.Roster
		in := &ingest.Input{
			Source: &nats.Hub{Broker: broker, Roster: &roster, CatchUp: new(coast.CatchUp), History: nats.History, Stored: func(context.Context) error { return nil }},
			Handle: func(m *ingest.Message) { heard.Add(m.AIS.MMSI()) }, Logger: slog.New(slog.DiscardHandler),
		}
		var running sync.WaitGroup
		t.Cleanup(running.Wait)
		running.Go(func() { in.Run(t.Context()) })
		testkit.Eventually(t, "the station is listed", func() bool { return len(roster.List(time.Now())) == 1 })
		server.Publish(coast.Signals, "north", sim.Beacon(972010003, nil))
		testkit.Eventually(t, "the new signal is heard", func() bool { return slices.Contains(heard.All(), 972010003) })
		station := roster.List(time.Now())[0]
		if !slices.Equal(heard.All(), []uint32{972010002, 972010003}) || station.Up || !station.Listening {
			t.Errorf("heard %v from %+v", heard.All(), station)
		}
	})
}
