//go:build linux

package e2e

import (
	"debug/buildinfo"
	"fmt"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/coast"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/natstest"
	"github.com/shorewatch/shorewatch/internal/testkit/pagetest"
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

func startHub(t *testing.T, name, url, more string) *station {
	hub := start(t, hubConfig(name, url, "")+more)
	hub.await(`input_up{input="coast"}`, 1)
	return hub
}

func hasSignals(count int) func(*alert.Incident) bool {
	return func(in *alert.Incident) bool { return in.Signals == count }
}

// startNATS starts the NATS server that is built into the tests, on loopback.
func startNATS(t testing.TB, config string) *natstest.Server {
	return natstest.Start(t, pagetest.Loopback{}, config)
}

// A cluster is tested with the installed nats-server, which on Debian 12 is 2.9. Most tests of a coast are in ./coast, in fake time.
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

func TestTheStreamsFitASmallCluster(t *testing.T) {
	t.Parallel()
	cluster := testkit.NewNATSWith(t, 3, "max_file_store: 500MB", "")
	for _, node := range cluster {
		node.Start()
	}
	url := natsURL(cluster)
	hub := start(t, hubConfig("hub", url, "stream: {replicas: 3}"))
	hub.await("ready", 1)
	start(t, stationConfig("north", url, "stream: {replicas: 3}")).send(ship, beacon(mob))
	hub.incident(mob)
	hub.await(`messages_total{class="ship",input="coast",protocol="ais"}`, 1)
	contains(t, hub.cli(0, "status"), "SHOREWATCH_TRAFFIC holds 128 MiB, not 512")
}

func TestStatusListsOnlyTheTroubledStationsOfALargeCoast(t *testing.T) {
	t.Parallel()
	url := startNATS(t, "").URL
	js, hub := connect(t, url), startHub(t, "hub", url, "")
	for n := range 100 {
		beat := fmt.Sprintf(`{"listening": %t}`, n != 42)
		testkit.Must(js.Publish(t.Context(), coast.Heartbeats.Subject(fmt.Sprint("s", n)), []byte(beat)))
	}
	hub.await(`station_up{station="s99"}`, 1)
	contains(t, hub.cli(0, "status"), "s42", "(99 more)")
}

func TestTheNATSServerStaysOutOfTheProgram(t *testing.T) {
	t.Parallel()
	info, err := buildinfo.ReadFile(binary())
	testkit.Check(t, err)
	links := func(module string) bool {
		return slices.ContainsFunc(info.Deps, func(dep *debug.Module) bool { return strings.HasPrefix(dep.Path, module) })
	}
	if links("github.com/nats-io/nats-server") || !links("github.com/nats-io/nats.go") {
		t.Errorf("the program should link NATS's client, and not its server:\n%s", info)
	}
}
