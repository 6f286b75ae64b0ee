package coast

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/internal/coast"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

func TestALateClosingDoesNotUndoANewerCall(t *testing.T) {
	inFakeTime(t, func(t *testing.T, w world) {
		link := w.nats.NewLink()
		a, b, s := w.hub("a", link.URL, ""), w.hub("b", w.nats.URL, ""), w.station("north", w.nats.URL, "")
		s.send(beacon(mob))
		id := a.incident(mob).ID
		link.Cut()
		a.act("close", id, api.Request{Reason: "false"})
		s.send(beacon(mob))
		b.incident(mob, hasSignals(2))
		link.Mend()
		testkit.AwaitText(t, b.Log.String, "fits no incident here")
		b.incident(mob)
		a.incident(mob)
	})
}

func TestTheSecondHubKeepsAnAlarmThatTheOperatorMissed(t *testing.T) {
	inFakeTime(t, func(t *testing.T, w world) {
		atSecondAlarm := func(in *alert.Incident) bool { return in.Alarm == 2 && in.Acknowledged == nil }
		link := w.nats.NewLink()
		a, b := w.hub("a", link.URL, ""), w.hub("b", w.nats.URL, "")
		s := w.station("north", w.nats.URL, "")
		s.send(sim.Casualty{MMSI: yacht, At: solent, Nature: adrift}.Alert())
		id := a.incident(yacht).ID

		link.Cut()
		s.send(sim.Casualty{MMSI: yacht, At: solent, Nature: sim.Sinking}.Alert())
		b.incident(yacht, atSecondAlarm)
		a.act("ack", id, api.Request{Alarm: new(1)})
		link.Mend()
		testkit.AwaitText(t, b.Log.String, "fits no incident here")
		a.incident(yacht, atSecondAlarm)
		b.incident(yacht, atSecondAlarm)

		a.act("ack", id, api.Request{Alarm: new(2)})
		b.incident(yacht, func(in *alert.Incident) bool { return in.Alarm == 2 && in.Acknowledged != nil })
	})
}

func TestAHubThatReturnsDoesNotFireWhatTheOtherHasClosed(t *testing.T) {
	inFakeTime(t, func(t *testing.T, w world) {
		manager := w.webhook()
		toManager := fmt.Sprintf("sinks: [{name: pager, type: alertmanager, urls: [%q]}]", manager.URL)
		a, b, s := w.hub("a", w.nats.URL, ""), w.hub("b", w.nats.URL, toManager), w.station("north", w.nats.URL, "")
		s.send(beacon(mob))
		b.await(`sink_sent_total{sink="pager"}`, 1)
		b.Stop()
		s.send(strings.Repeat(beacon(mob), 100))
		a.act("close", a.incident(mob, hasSignals(101)).ID, api.Request{Reason: "recovered"})
		a.await(`sink_sent_total{sink="coast"}`, 1)

		before := len(manager.All())
		b.up().await(`sink_sent_total{sink="pager"}`, 1)
		for _, posted := range manager.All()[before:] {
			if strings.Contains(string(posted.Body), `"state":"active"`) {
				t.Errorf("it fired again: %s", posted.Body)
			}
		}
	})
}

func TestAHubAcknowledgesOnlyWhatItHasStored(t *testing.T) {
	inFakeTime(t, func(t *testing.T, w world) {
		s, hub := w.station("north", w.nats.URL, ""), w.newDaemon()
		hub.SetDiskFailing(true)
		hub.Start(hubConfig("hub", w.nats.URL))
		s.send(beacon(mob), beacon(sart))
		hub.incident(sart)
		hub.awaitNotReady("store")
		hub.Stop()

		hub.SetDiskFailing(false)
		hub.up().incident(mob)
		hub.incident(sart)
		s.send(beacon(epirb))
		hub.incident(epirb)
		consumer := testkit.Must(w.nats.Connect().Consumer(t.Context(), coast.SignalStream, "hub"))
		testkit.Eventually(t, "all three are acknowledged", func() bool { return testkit.Must(consumer.Info(t.Context())).AckFloor.Stream == 3 })
		if signals := hub.incident(mob).Signals; signals != 1 {
			t.Errorf("a redelivered signal was counted %d times", signals)
		}
	})
}

func TestAHubReadsTrafficThatWasDeliveredButNeverArrived(t *testing.T) {
	inFakeTime(t, func(t *testing.T, w world) {
		js, hub := w.nats.Connect(), w.hub("hub", w.nats.URL, "")
		const ships = `messages_total{class="ship",input="coast",protocol="ais"}`
		hub.Stop()
		w.nats.Publish(coast.Traffic, "north", ship)
		w.nats.Publish(coast.Traffic, "north", ship)
		consumer := testkit.Must(js.Consumer(t.Context(), coast.TrafficStream, "hub"))
		testkit.Must(consumer.Next()) // as a connection would that broke just then
		hub.up().await(ships, 2)
	})
}

func TestTwoHubsWithOneNameSaySoAndBothGetEverySignal(t *testing.T) {
	inFakeTime(t, func(_ *testing.T, w world) {
		first, second := w.hub("hub", w.nats.URL, ""), w.hub("hub", w.nats.URL, "")
		s := w.station("north", w.nats.URL, "")
		for _, hub := range []daemon{first, second} {
			hub.awaitNotReady(`another hub is also named "hub"`)
		}
		// Each is the last signal for the time being, so no later one can show the gap.
		for mmsi := uint32(sart); mmsi < sart+4; mmsi++ {
			s.send(beacon(mmsi))
			first.incident(mmsi, hasSignals(1))
			second.incident(mmsi, hasSignals(1))
		}
		second.Stop()
		first.await("ready", 1)
	})
}

func TestTwoStationsWithOneNameShowOnTheHub(t *testing.T) {
	inFakeTime(t, func(t *testing.T, w world) {
		hub := w.hub("hub", w.nats.URL, "")
		w.station("north", w.nats.URL, "")
		w.station("north", w.nats.URL, "")
		testkit.AwaitText(t, func() string { return fmt.Sprint(hub.Status().Stations) }, "two stations have this name")
	})
}

func TestAnAnswerAndANoteReachAHubThatWasDown(t *testing.T) {
	inFakeTime(t, func(t *testing.T, w world) {
		a, b, s := w.hub("a", w.nats.URL, ""), w.hub("b.2", w.nats.URL, ""), w.station("Bodø", w.nats.URL, "")
		a.Kill()
		s.send(beacon(mob))
		b.act("ack", b.incident(mob).ID, api.Request{By: "Ann"})
		b.act("notes", b.incident(mob).ID, api.Request{By: "Ann", Text: "Lifeboat launched"})
		in := a.up().incident(mob, isAnsweredBy("Ann"))
		a.Pass(time.Second)
		notes := a.Incident(in.ID).Notes
		if len(notes) != 1 || notes[0].Text != "Lifeboat launched" || notes[0].Station != "b.2" || in.HeardBy[0] != "Bodø" {
			t.Errorf("%+v, heard by %q", notes, in.HeardBy)
		}
	})
}
