package coast

import (
	"strings"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/internal/coast"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

func TestAStationSendsAgainWhatNATSLostInAPowerCut(t *testing.T) {
	inFakeTime(t, func(t *testing.T, w world) {
		early, away, s := w.hub("early", w.nats.URL, ""), w.hub("away", w.nats.URL, ""), w.station("north", w.nats.URL, "")
		s.send(beacon(mob))
		away.incident(mob)
		away.Stop()
		cut := w.nats.Sync(coast.SignalStream)
		s.send(beacon(sart))
		s.await(`sink_sent_total{sink="uplink"}`, 2)
		early.incident(sart)

		cut()
		away.up().incident(sart)
		testkit.Contains(t, s.Log.String(), "NATS has lost signals")
		s.send(beacon(epirb))
		for _, hub := range []daemon{early, away} {
			hub.incident(epirb)
			if counts := [2]int{hub.incident(mob).Signals, hub.incident(sart).Signals}; counts != [2]int{1, 1} {
				t.Errorf("the signals were counted %v times", counts)
			}
		}
	})
}

func TestAHubMissesNothingAfterNATSHasLostItsLatestSignals(t *testing.T) {
	// Afterwards the stream is shorter than the hub's place in it, or has grown past that again.
	for _, since := range []int{1, 20} {
		inFakeTime(t, func(t *testing.T, w world) {
			link := w.nats.NewLink()
			hub, s := w.hub("hub", link.URL, ""), w.station("north", w.nats.URL, "")
			s.send(beacon(mob))
			hub.incident(mob)
			cut := w.nats.Sync(coast.SignalStream)
			s.send(strings.Repeat(beacon(mob), 8))
			hub.incident(mob, hasSignals(9))

			link.Cut()
			s.Stop() // or it would send the lost signals again
			cut()
			s.up()
			s.send(sim.Casualty{MMSI: yacht, At: solent}.Alert(), strings.Repeat(beacon(mob), since-1))
			s.await(`sink_sent_total{sink="uplink"}`, float64(since))
			link.Mend()
			hub.incident(yacht)
			testkit.Contains(t, hub.Log.String(), "lost the end of its signal stream")
		})
	}
}

func TestAHubThatSharedThePowerCutMissesNothingAfterwards(t *testing.T) {
	inFakeTime(t, func(_ *testing.T, w world) {
		hub, s := w.hub("hub", w.nats.URL, ""), w.station("north", w.nats.URL, "")
		s.send(beacon(mob))
		hub.incident(mob)
		cut := w.nats.Sync(coast.SignalStream)
		s.send(strings.Repeat(beacon(mob), 3))
		hub.incident(mob, hasSignals(4))
		hub.Stop()
		s.Stop()

		cut()
		s.up().send(beacon(sart), strings.Repeat(beacon(mob), 5)) // the stream grows past the hub's place in it
		s.await(`sink_sent_total{sink="uplink"}`, 6)
		hub.up().incident(sart)
	})
}

func TestAHubGoesOnReadingTrafficAfterNATSHasLostSome(t *testing.T) {
	inFakeTime(t, func(_ *testing.T, w world) {
		const ships = `messages_total{class="ship",input="coast",protocol="ais"}`
		hub := w.hub("hub", w.nats.URL, "")
		w.nats.Publish(coast.Traffic, "north", ship)
		cut := w.nats.Sync(coast.TrafficStream)
		for range 5 {
			w.nats.Publish(coast.Traffic, "north", ship)
		}
		hub.await(ships, 6)
		hub.Pass(time.Second) // it acknowledges them
		cut()
		hub.Pass(10 * time.Second)
		w.nats.Publish(coast.Traffic, "north", ship)
		hub.await(ships, 7)
	})
}

func TestAStationStillFollowsAfterNATSHasLostTheLastAction(t *testing.T) {
	inFakeTime(t, func(_ *testing.T, w world) {
		hub, s := w.hub("hub", w.nats.URL, ""), w.station("north", w.nats.URL, "follow_hubs: true")
		s.send(beacon(mob), beacon(sart))
		hub.incident(sart)
		cut := w.nats.Sync(coast.SignalStream)
		hub.act("ack", hub.incident(mob).ID, api.Request{By: "Ann"})
		s.incident(mob, isAnsweredBy("Ann"))
		hub.Stop() // or it would send the lost action again

		cut()
		hub.up().act("ack", hub.incident(sart).ID, api.Request{By: "Eve"}) // it gets the lost one's number
		s.incident(sart, isAnsweredBy("Eve"))
	})
}
