package nats

import (
	"context"
	"log/slog"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/coast"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

func TestANewHubSkipsOlderSignalsButKnowsEveryStation(t *testing.T) {
	broker := &coast.Broker{URL: "nats://" + testkit.NewNATS(t, 1, "")[0].Start().Address, Station: "hub"}
	conn := testkit.Must(broker.Connect())
	defer conn.Close()
	testkit.Check(t, conn.EnsureStreams(t.Context(), coast.Streams{}))
	publish := func(topic coast.Topic, text string) {
		testkit.Must(conn.Publish(t.Context(), topic.Subject("north"), []byte(text)))
	}
	publish(coast.Signals, sim.Beacon(972010001, nil))
	publish(coast.Heartbeats, `{"listening": true}`)
	before := time.Now()

	var heard testkit.Recorder[uint32]
	var roster coast.Roster
	in := &ingest.Input{
		Source: &Hub{Broker: broker, Roster: &roster, CatchUp: new(coast.CatchUp), History: 0, Stored: func(context.Context) error { return nil }},
		Handle: func(m *ingest.Message) { heard.Add(m.AIS.MMSI()) }, Logger: slog.New(slog.DiscardHandler),
	}
	var running sync.WaitGroup
	t.Cleanup(running.Wait)
	running.Go(func() { in.Run(t.Context()) })
	testkit.Eventually(t, "the station is listed", func() bool { return len(roster.List(before)) == 1 })
	publish(coast.Signals, sim.Beacon(972010002, nil))
	publish(coast.Signals, sim.Beacon(972010003, nil))
	testkit.Eventually(t, "both are heard", func() bool { return slices.Contains(heard.All(), 972010003) })
	if station := roster.List(before.Add(coast.QuietAfter))[0]; len(heard.All()) != 2 || station.Up || !station.Listening {
		t.Errorf("heard %v from %+v", heard.All(), station)
	}
}
