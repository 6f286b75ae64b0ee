//go:build linux

package e2e

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/coast"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

func natsURL(servers []*testkit.Process) string {
	var urls []string
	for _, server := range servers {
		urls = append(urls, "nats://"+server.Address)
	}
	return strings.Join(urls, ",")
}

func stationConfig(name, url, more string) string {
	return fmt.Sprintf("station: %s\nsinks: [{name: uplink, type: nats, url: %q, %s}]\n", name, url, more)
}

func hubConfig(name, url, more string) string {
	return fmt.Sprintf("station: %s\ninputs: [{name: coast, type: nats, url: %q, %s}]\n", name, url, more)
}

func TestACoastlineLosesNoIncident(t *testing.T) {
	t.Parallel()
	const replicated = "stream: {replicas: 3}"
	cluster, pager := testkit.NewNATS(t, 3, ""), testkit.NewWebhook(t)
	manager := testkit.NewAlertmanager(t, strings.ReplaceAll(shipped("alertmanager", "alertmanager.yml"), "http://127.0.0.1:9000", pager.URL))
	for _, server := range append(cluster, manager.Process) {
		server.Start()
	}
	var hubs, stations []*station
	var hooks []*testkit.Webhook
	for _, name := range []string{"hub-a", "hub.b"} {
		hook := testkit.NewWebhook(t)
		hub := start(t, hubConfig(name, natsURL(cluster), replicated)+toWebhook(hook, "")+"- {type: alertmanager, urls: ['http://"+manager.Address+"']}")
		hub.await(`input_up{input="coast"}`, 1)
		hubs, hooks = append(hubs, hub), append(hooks, hook)
	}
	poorLink := testkit.NewRelay(t, cluster[0].Address)
	stations = append(stations, start(t, stationConfig("Bodø", "nats://"+poorLink.Address, replicated)))
	for _, name := range []string{"b", "c", "d", "e"} {
		stations = append(stations, start(t, stationConfig(name, natsURL(cluster), replicated)))
	}
	onBoth := func(mmsi uint32, fits ...func(*alert.Incident) bool) {
		t.Helper()
		for i, hub := range hubs {
			hub.incident(mmsi, fits...)
			awaitEvent(t, hooks[i], mmsi, alert.EventOpened)
		}
	}

	for _, s := range stations {
		s.send(ship, beacon(mob))
	}
	onBoth(mob, func(in *alert.Incident) bool { return len(in.HeardBy) == 5 && slices.Contains(in.HeardBy, "Bodø") })
	yacht := sim.Casualty{MMSI: 244001234, At: solent}
	stations[1].send(yacht.Alert(), yacht.Expansion())
	onBoth(244001234, func(in *alert.Incident) bool { return in.Position.Point == *solent && in.Signals == 2 })
	hubs[0].await(`station_up{station="Bodø"}`, 1)

	// Each of these beacons is heard once, by one station, while something is broken.
	next := uint32(sart)
	heardBy := func(s *station, tag string) uint32 {
		next++
		s.send(tag + beacon(next))
		s.incident(next)
		return next
	}
	for _, node := range cluster {
		node.Kill()
		onBoth(heardBy(stations[1], ""))
		node.Start()
		awaitCurrent(t, natsURL(cluster))
	}

	hubs[0].Kill()
	missed := heardBy(stations[2], "")
	hubs[1].cli(0, "incidents", "ack", hubs[1].incident(missed).ID, "--by", "Ann")
	hubs[0].up()
	onBoth(missed, func(in *alert.Incident) bool { return in.Acknowledged != nil && in.Acknowledged.By == "Ann" })

	poorLink.Cut()
	late := heardBy(stations[0], sim.Tag("receiver", time.Now().Add(-20*time.Minute)))
	stations[0].awaitStored()
	stations[0].Kill()
	stations[0].up().awaitNotReady("uplink")
	poorLink.Mend()
	onBoth(late, func(in *alert.Incident) bool { return in.Late && strings.Contains(in.Summary, "late") })

	casualties := 2 + int(next-sart)
	testkit.Eventually(t, "each is paged", func() bool { return len(pagesOf(pager)) >= casualties })
	hubs[0].cli(0, "incidents", "close", "972011234", "--reason", "false", "--mute", "1h")
	hubs[1].await("mutes_active", 1)
	stations[3].send(beacon(mob))
	for i, hub := range hubs {
		testkit.Eventually(t, "the mute holds", func() bool { return hub.incidents("closed")[0].MutedSignals > 0 })
		checkOpenedOnce(t, hooks[i], casualties)
	}
	if pages := pagesOf(pager); len(pages) != casualties {
		t.Errorf("pages: %v", pages)
	}
}

func connect(t testing.TB, url string) jetstream.JetStream {
	conn := testkit.Must(nats.Connect(url))
	t.Cleanup(conn.Close)
	return testkit.Must(jetstream.New(conn))
}

// awaitCurrent waits until a restarted node has caught up: three nodes survive only one loss at a time.
func awaitCurrent(t *testing.T, url string) {
	js := connect(t, url)
	defer js.Conn().Close()
	for _, name := range []string{coast.SignalStream, coast.TrafficStream, coast.StationStream} {
		testkit.Eventually(t, name+" is whole", func() bool {
			stream, err := js.Stream(t.Context(), name)
			return err == nil && len(stream.CachedInfo().Cluster.Replicas) == 2 &&
				!slices.ContainsFunc(stream.CachedInfo().Cluster.Replicas, func(peer *jetstream.PeerInfo) bool { return !peer.Current })
		})
	}
}

func TestAFloodOfTrafficPushesNoSignalOutAndNothingJoinsAcrossStations(t *testing.T) {
	t.Parallel()
	broker := testkit.NewNATS(t, 1, "")
	url := "nats://" + broker[0].Start().Address
	s := start(t, stationConfig("north", url, "stream: {traffic_max_mb: 1}"))
	s.send(beacon(mob))
	s.play(lines(30_000, func(int) string { return ship }))
	s.await(`sink_sent_total{sink="uplink"}`, 30_001)

	js, yacht, voyage := connect(t, url), sim.Casualty{MMSI: 244001234, At: solent}, sim.Voyage(244001234, "ALPHA", "").Fragments(1)
	if state := testkit.Must(js.Stream(t.Context(), coast.TrafficStream)).CachedInfo().State; state.FirstSeq == 1 {
		t.Fatal("the traffic stream has not overflowed")
	}
	for _, record := range [][2]string{
		{"traffic.a", voyage[0]}, {"traffic.b", voyage[1]}, {"signals.a", yacht.Alert()}, {"signals.b", sim.Tag("a", time.Now()) + yacht.Expansion()},
		{"actions.a", "{"}, {"heartbeat.a", "["},
	} {
		testkit.Must(js.Publish(t.Context(), "shorewatch."+record[0], []byte(record[1])))
	}
	hub := start(t, hubConfig("hub", url, ""))
	hub.incident(mob)
	hub.await(`sentences_total{input="coast",result="fragment_dropped"}`, 2)
	hub.await(`sentences_total{input="coast",result="unmatched_dse"}`, 1)
	hub.await(`input_dropped_total{input="coast"}`, 2)
}

func TestAHubAcknowledgesOnlyWhatItHasStored(t *testing.T) {
	t.Parallel()
	url := "nats://" + testkit.NewNATS(t, 1, "")[0].Start().Address
	s, hub := start(t, stationConfig("north", url, "")), newStation(t, binary(), hubConfig("hub", url, ""))
	inTheWay := testkit.Write(t, hub.folder, "data", "")
	hub.up().awaitNotReady("store")
	s.send(beacon(mob), beacon(sart))
	hub.incident(sart)
	hub.Stop(syscall.SIGTERM)

	testkit.Check(t, os.Remove(inTheWay))
	hub.up().incident(mob)
	hub.incident(sart)
	s.send(beacon(epirb))
	hub.incident(epirb)
	consumer := testkit.Must(connect(t, url).Consumer(t.Context(), coast.SignalStream, "hub"))
	testkit.Eventually(t, "all three are acknowledged", func() bool { return testkit.Must(consumer.Info(t.Context())).AckFloor.Stream == 3 })
	if signals := hub.incident(mob).Signals; signals != 1 {
		t.Errorf("a redelivered signal was counted %d times", signals)
	}
}
