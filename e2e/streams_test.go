//go:build linux

package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/shorewatch/shorewatch/internal/coast"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

// newBroker gives a single NATS server that has not been started, its URL, and the folder of its streams.
func newBroker(t *testing.T) (broker *testkit.Process, url, streams string) {
	folder, address := t.TempDir(), testkit.FreeAddress(t)
	config := testkit.Write(t, folder, "nats.conf", fmt.Sprintf("listen: %s\njetstream {store_dir: %q}", address, folder))
	broker = testkit.NewProcess(t, address, testkit.Program(t, "nats-server"), "-c", config)
	return broker, "nats://" + address, filepath.Join(folder, "jetstream/$G/streams")
}

func TestTwoHubsWithOneNameSaySoAndBothGetEverySignal(t *testing.T) {
	t.Parallel()
	url := "nats://" + testkit.NewNATS(t, 1, "")[0].Start().Address
	first, second := startHub(t, "hub", url, ""), startHub(t, "hub", url, "")
	s := start(t, stationConfig("north", url, ""))
	for _, hub := range []*station{first, second} {
		hub.awaitNotReady(`another hub is also named "hub"`)
	}
	// Each is the last signal for the time being, so no later one can show the gap.
	for mmsi := uint32(sart); mmsi < sart+4; mmsi++ {
		s.send(beacon(mmsi))
		first.incident(mmsi, hasSignals(1))
		second.incident(mmsi, hasSignals(1))
	}
	second.Stop(syscall.SIGTERM)
	first.await("ready", 1)
}

func TestTwoStationsWithOneNameShowOnTheHub(t *testing.T) {
	t.Parallel()
	url := "nats://" + testkit.NewNATS(t, 1, "")[0].Start().Address
	hub := startHub(t, "hub", url, "")
	start(t, stationConfig("north", url, ""))
	start(t, stationConfig("north", url, ""))
	awaitText(t, func() string { return fmt.Sprint(hub.status().Stations) }, "two stations have this name")
}

func TestAPlainSubscriberDoesNotKeepAStationFromCreatingTheStreams(t *testing.T) {
	t.Parallel()
	for name, answer := range map[string]string{"silent": "", "answering": "{}"} {
		t.Run(name, func(t *testing.T) {
			url := "nats://" + testkit.NewNATS(t, 1, "")[0].Start().Address
			js := connect(t, url)
			testkit.Must(js.Conn().Subscribe("shorewatch.>", func(message *nats.Msg) {
				if answer != "" {
					_ = message.Respond([]byte(answer))
				}
			}))
			testkit.Check(t, js.Conn().Flush())
			s := start(t, stationConfig("north", url, ""))
			s.send(beacon(mob), ship)
			s.await(`sink_sent_total{sink="uplink"}`, 2)
			startHub(t, "hub", url, "").incident(mob, hasSignals(1))
		})
	}
}

func TestAnotherStreamsAcknowledgementIsNoDelivery(t *testing.T) {
	t.Parallel()
	url := "nats://" + testkit.NewNATS(t, 1, "")[0].Start().Address
	js := connect(t, url)
	testkit.Must(js.CreateStream(t.Context(), jetstream.StreamConfig{Name: "ARCHIVE", Subjects: []string{"shorewatch.>"}}))
	s, hub := start(t, stationConfig("north", url, "")), start(t, hubConfig("hub", url, ""))
	s.send(beacon(mob))
	s.awaitNotReady(`shorewatch.signals.north goes to the stream "ARCHIVE"`)
	hub.awaitNotReady("another stream takes shorewatch.signals.*")
	if sent := s.metric(`sink_sent_total{sink="uplink"}`); sent != 0 {
		t.Errorf("%v count as sent", sent)
	}
	testkit.Check(t, js.DeleteStream(t.Context(), "ARCHIVE"))
	hub.incident(mob)
}

func TestTheStreamsFitASmallServer(t *testing.T) {
	t.Parallel()
	for _, room := range []struct {
		limit, notice string
		nodes         int
	}{
		{limit: "500MB", nodes: 1, notice: "SHOREWATCH_TRAFFIC holds 128 MiB, not 512"},
		{limit: "256MB", nodes: 1, notice: "SHOREWATCH_SIGNALS holds 128 MiB, not 256"},
		{limit: "500MB", nodes: 3, notice: "SHOREWATCH_TRAFFIC holds 128 MiB, not 512"},
	} {
		t.Run(fmt.Sprint(room.nodes, "x", room.limit), func(t *testing.T) {
			servers := testkit.NewNATSWith(t, room.nodes, "max_file_store: "+room.limit, "")
			for _, server := range servers {
				server.Start()
			}
			replicas := fmt.Sprintf("stream: {replicas: %d}", room.nodes)
			hub := start(t, hubConfig("hub", natsURL(servers), replicas))
			hub.await("ready", 1)
			start(t, stationConfig("north", natsURL(servers), replicas)).send(ship, beacon(mob))
			hub.incident(mob)
			hub.await(`messages_total{class="ship",input="coast",protocol="ais"}`, 1)
			contains(t, hub.cli(0, "status"), room.notice)
		})
	}
}

func TestSignalsPassWhileTheTrafficStreamIsBroken(t *testing.T) {
	t.Parallel()
	url := "nats://" + testkit.NewNATS(t, 1, "")[0].Start().Address
	js := connect(t, url)
	mute := jetstream.StreamConfig{Name: coast.TrafficStream, Subjects: []string{coast.Traffic.Wildcard()}, NoAck: true}
	traffic := testkit.Must(js.CreateStream(t.Context(), mute))
	hub, s := startHub(t, "hub", url, ""), start(t, stationConfig("north", url, "timeout: 1h"))
	s.send(ship)
	testkit.Eventually(t, "the traffic waits for its answer", func() bool { return testkit.Must(traffic.Info(t.Context())).State.Msgs > 0 })
	s.send(beacon(mob))
	hub.incident(mob)
	if failures := s.status().Sinks[0].Failures; failures > 0 {
		t.Errorf("the signal waited for %d attempts to fail", failures)
	}
}

// powerCut saves the signal stream as it is now. The function that it gives loses all that has come since.
func powerCut(t *testing.T, broker *testkit.Process, streams string) (cut func()) {
	signals, synced := filepath.Join(streams, coast.SignalStream, "msgs"), filepath.Join(t.TempDir(), "synced")
	broker.Stop(syscall.SIGINT)
	testkit.Check(t, os.CopyFS(synced, os.DirFS(signals)))
	broker.Start()
	return func() {
		broker.Stop(syscall.SIGINT)
		testkit.Check(t, os.RemoveAll(signals))
		testkit.Check(t, os.Rename(synced, signals))
		broker.Start()
	}
}

func TestAStationSendsAgainWhatNATSLostInAPowerCut(t *testing.T) {
	t.Parallel()
	broker, url, streams := newBroker(t)
	broker.Start()
	early, away, s := startHub(t, "early", url, ""), startHub(t, "away", url, ""), start(t, stationConfig("north", url, ""))
	s.send(beacon(mob))
	away.incident(mob)
	away.Stop(syscall.SIGTERM)
	cut := powerCut(t, broker, streams)
	s.send(beacon(sart))
	s.await(`sink_sent_total{sink="uplink"}`, 2)
	early.incident(sart)

	cut()
	away.up().incident(sart)
	contains(t, s.Output.String(), "NATS has lost signals")
	s.send(beacon(epirb))
	for _, hub := range []*station{early, away} {
		hub.incident(epirb)
		if counts := [2]int{hub.incident(mob).Signals, hub.incident(sart).Signals}; counts != [2]int{1, 1} {
			t.Errorf("the signals were counted %v times", counts)
		}
	}
}

func TestAHubThatSharedThePowerCutMissesNothingAfterwards(t *testing.T) {
	t.Parallel()
	broker, url, streams := newBroker(t)
	broker.Start()
	hub, s := startHub(t, "hub", url, ""), start(t, stationConfig("north", url, ""))
	s.send(beacon(mob))
	hub.incident(mob)
	cut := powerCut(t, broker, streams)
	s.send(strings.Repeat(beacon(mob), 3))
	hub.incident(mob, hasSignals(4))
	hub.Stop(syscall.SIGTERM)
	s.Stop(syscall.SIGTERM)

	cut()
	s.up().send(beacon(sart), strings.Repeat(beacon(mob), 5)) // the stream grows past the hub's place in it
	s.await(`sink_sent_total{sink="uplink"}`, 6)
	hub.up().incident(sart)
}

func TestAHubReadsTrafficThatWasDeliveredButNeverArrived(t *testing.T) {
	t.Parallel()
	url := "nats://" + testkit.NewNATS(t, 1, "")[0].Start().Address
	js, hub := connect(t, url), startHub(t, "hub", url, "")
	publish := func() { testkit.Must(js.Publish(t.Context(), coast.Traffic.Subject("north"), []byte(ship))) }
	const ships = `messages_total{class="ship",input="coast",protocol="ais"}`
	hub.Stop(syscall.SIGTERM)
	publish()
	publish()
	consumer := testkit.Must(js.Consumer(t.Context(), coast.TrafficStream, "hub"))
	testkit.Must(consumer.Next()) // as a connection would that broke just then
	hub.up().await(ships, 2)
}

func TestStatusListsOnlyTheTroubledStationsOfALargeCoast(t *testing.T) {
	t.Parallel()
	url := "nats://" + testkit.NewNATS(t, 1, "")[0].Start().Address
	js, hub := connect(t, url), startHub(t, "hub", url, "")
	for n := range 100 {
		beat := fmt.Sprintf(`{"listening": %t}`, n != 42)
		testkit.Must(js.Publish(t.Context(), coast.Heartbeats.Subject(fmt.Sprint("s", n)), []byte(beat)))
	}
	hub.await(`station_up{station="s99"}`, 1)
	contains(t, hub.cli(0, "status"), "s42", "(99 more)")
}
