package coast

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

func TestALinkThatFallsSilentIsAFaultAndLosesNoSignal(t *testing.T) {
	for _, isHubs := range []bool{false, true} {
		inFakeTime(t, func(t *testing.T, w world) {
			toStation, toHub := w.nats.NewLink(), w.nats.NewLink()
			hub, s := w.hub("hub", toHub.URL, ""), w.station("north", toStation.URL, "")
			hub.await(`station_up{station="north"}`, 1)
			link, cutOff, fault := toStation, s, "sink uplink"
			if isHubs {
				link, cutOff, fault = toHub, hub, "input coast"
			}

			link.Silence()
			s.send(beacon(mob), beacon(mob))
			s.Pass(time.Minute)
			if problems := cutOff.Status().Problems; !strings.Contains(fmt.Sprint(problems), fault) || hub.Status().Stations[0].Up || len(hub.Open()) > 0 {
				t.Errorf("the problems are %q, and the hub has %+v", problems, hub.Status())
			}

			link.Mend()
			hub.incident(mob)
			hub.await(`station_up{station="north"}`, 1)
			cutOff.await("ready", 1)
			s.Pass(time.Minute) // long enough for NATS to deliver again what was not acknowledged
			hub.incident(mob, hasSignals(2))
		})
	}
}

func TestSignalsOutlastAnOutageOfNATSAndAKillOfTheStation(t *testing.T) {
	inFakeTime(t, func(_ *testing.T, w world) {
		hub, s := w.hub("hub", w.nats.URL, ""), w.station("north", w.nats.URL, "")
		w.nats.Stop()
		s.send(beacon(mob))
		s.Pass(time.Second)
		s.Kill()
		s.up().awaitNotReady("uplink")
		hub.awaitNotReady("coast")
		s.Pass(20 * time.Minute) // longer than a new hub looks back
		w.nats.Start()
		hub.incident(mob, func(in *alert.Incident) bool { return in.Late && in.Signals == 1 })
		s.await("ready", 1)
	})
}

func TestAStationWithTheLeastPermissionsAlertsAndSaysWhatItMayNotDo(t *testing.T) {
	const users = `authorization {users: [
		{user: hub, password: tide}
		{user: north, password: tide, permissions: {publish: "shorewatch.*.north", subscribe: "_INBOX.>"}}
	]}`
	inFakeTimeWith(t, users, func(t *testing.T, w world) {
		as := func(user string) string { return "nats://" + user + ":tide@" + w.nats.Address }
		hub := w.hub("hub", as("hub"), "")
		north, misnamed := w.station("north", as("north"), "follow_hubs: true"), w.station("south", as("north"), "")
		north.send(beacon(mob))
		misnamed.send(beacon(sart))
		hub.incident(mob)
		misnamed.awaitNotReady("Permissions Violation")
		testkit.AwaitText(t, func() string { return north.Status().Sinks[0].Notice }, "the hubs' actions are not followed here")
		if !north.Status().Ready || len(hub.Open()) != 1 || misnamed.metric(`sink_sent_total{sink="uplink"}`) != 0 {
			t.Errorf("%+v, and the hub has %d incidents", north.Status(), len(hub.Open()))
		}
	})
}
