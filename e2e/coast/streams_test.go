package coast

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/shorewatch/shorewatch/internal/coast"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

func TestAFloodOfTrafficPushesNoSignalOutAndNothingJoinsAcrossStations(t *testing.T) {
	inFakeTime(t, func(t *testing.T, w world) {
		s := w.station("north", w.nats.URL, "stream: {traffic_max_mb: 1}")
		s.send(beacon(mob))
		for range 30 {
			s.send(strings.Repeat(ship, 1000))
			s.Pass(time.Second)
		}
		s.await(`sink_sent_total{sink="uplink"}`, 30_001)

		js, sinking, voyage := w.nats.Connect(), sim.Casualty{MMSI: yacht, At: solent}, sim.Voyage(yacht, "ALPHA", "").Fragments(1)
		if state := testkit.Must(js.Stream(t.Context(), coast.TrafficStream)).CachedInfo().State; state.FirstSeq == 1 {
			t.Fatal("the traffic stream has not overflowed")
		}
		for _, record := range [][2]string{
			{"traffic.a", voyage[0]}, {"traffic.b", voyage[1]}, {"signals.a", sinking.Alert()}, {"signals.b", sim.Tag("a", time.Now()) + sinking.Expansion()},
			{"actions.a", "{"}, {"heartbeat.a", "["},
		} {
			testkit.Must(js.Publish(t.Context(), "shorewatch."+record[0], []byte(record[1])))
		}
		hub := w.hub("hub", w.nats.URL, "")
		hub.incident(mob)
		hub.await(`sentences_total{input="coast",result="fragment_dropped"}`, 2)
		hub.await(`sentences_total{input="coast",result="unmatched_dse"}`, 1)
		hub.await(`input_dropped_total{input="coast"}`, 2)
	})
}

func TestAPlainSubscriberDoesNotKeepAStationFromCreatingTheStreams(t *testing.T) {
	for _, answer := range []string{"", "{}"} {
		inFakeTime(t, func(_ *testing.T, w world) {
			js := w.nats.Connect()
			testkit.Must(js.Conn().Subscribe("shorewatch.>", func(message *nats.Msg) {
				if answer != "" {
					_ = message.Respond([]byte(answer))
				}
			}))
			synctest.Wait()
			s := w.station("north", w.nats.URL, "")
			s.send(beacon(mob), ship)
			s.await(`sink_sent_total{sink="uplink"}`, 2)
			w.hub("hub", w.nats.URL, "").incident(mob, hasSignals(1))
		})
	}
}

func TestAnotherStreamsAcknowledgementIsNoDelivery(t *testing.T) {
	inFakeTime(t, func(t *testing.T, w world) {
		js := w.nats.Connect()
		testkit.Must(js.CreateStream(t.Context(), jetstream.StreamConfig{Name: "ARCHIVE", Subjects: []string{"shorewatch.>"}}))
		s, hub := w.station("north", w.nats.URL, ""), w.newDaemon()
		hub.Start(hubConfig("hub", w.nats.URL))
		s.send(beacon(mob))
		s.awaitNotReady(`shorewatch.signals.north goes to the stream "ARCHIVE"`)
		hub.awaitNotReady("another stream takes shorewatch.signals.*")
		if sent := s.metric(`sink_sent_total{sink="uplink"}`); sent != 0 {
			t.Errorf("%v count as sent", sent)
		}
		testkit.Check(t, js.DeleteStream(t.Context(), "ARCHIVE"))
		hub.incident(mob)
	})
}

func TestTheStreamsFitASmallServer(t *testing.T) {
	for limit, notice := range map[string]string{
		"500MB": "SHOREWATCH_TRAFFIC holds 128 MiB, not 512",
		"256MB": "SHOREWATCH_SIGNALS holds 128 MiB, not 256",
	} {
		inFakeTimeWith(t, "jetstream {max_file_store: "+limit+"}", func(t *testing.T, w world) {
			hub := w.hub("hub", w.nats.URL, "")
			hub.await("ready", 1)
			w.station("north", w.nats.URL, "").send(ship, beacon(mob))
			hub.incident(mob)
			hub.await(`messages_total{class="ship",input="coast",protocol="ais"}`, 1)
			testkit.Contains(t, hub.Status().Inputs[0].Notice, notice)
		})
	}
}

func TestSignalsPassWhileTheTrafficStreamIsBroken(t *testing.T) {
	inFakeTime(t, func(t *testing.T, w world) {
		js := w.nats.Connect()
		mute := jetstream.StreamConfig{Name: coast.TrafficStream, Subjects: []string{coast.Traffic.Wildcard()}, NoAck: true}
		traffic := testkit.Must(js.CreateStream(t.Context(), mute))
		hub, s := w.hub("hub", w.nats.URL, ""), w.station("north", w.nats.URL, "timeout: 1h")
		s.send(ship)
		testkit.Eventually(t, "the traffic waits for its answer", func() bool { return testkit.Must(traffic.Info(t.Context())).State.Msgs > 0 })
		s.send(beacon(mob))
		hub.incident(mob)
		if failures := s.Status().Sinks[0].Failures; failures > 0 {
			t.Errorf("the signal waited for %d attempts to fail", failures)
		}
	})
}

func TestTheStreamsAreMadeAgainIfSomebodyDeletesThem(t *testing.T) {
	inFakeTime(t, func(t *testing.T, w world) {
		js, hub, s := w.nats.Connect(), w.hub("hub", w.nats.URL, ""), w.station("north", w.nats.URL, "")
		s.send(ship, beacon(mob))
		hub.incident(mob)
		s.Pass(time.Second)
		for _, name := range []string{coast.SignalStream, coast.TrafficStream, coast.StationStream} {
			testkit.Check(t, js.DeleteStream(t.Context(), name))
		}
		s.send(beacon(sart))
		hub.incident(sart)
		s.Pass(2 * coast.QuietAfter)
		s.send(ship)
		hub.await(`messages_total{class="ship",input="coast",protocol="ais"}`, 2)
		hub.await(`station_up{station="north"}`, 1)
		hub.incident(mob, hasSignals(1))
	})
}

func TestAHubSaysThatASignalStreamInMemoryIsUnsafe(t *testing.T) {
	inFakeTime(t, func(t *testing.T, w world) {
		subjects := []string{coast.Signals.Wildcard(), coast.Actions.Wildcard()}
		testkit.Must(w.nats.Connect().CreateStream(t.Context(), jetstream.StreamConfig{Name: coast.SignalStream, Subjects: subjects, Storage: jetstream.MemoryStorage}))
		testkit.Contains(t, w.hub("hub", w.nats.URL, "").Status().Inputs[0].Notice, "SHOREWATCH_SIGNALS is in memory only")
	})
}
