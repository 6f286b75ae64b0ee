package coast

import (
	"strings"
	"testing"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

func TestStationsAndHubsSeeEachOthersActionsAndApplyNone(t *testing.T) {
	inFakeTime(t, func(t *testing.T, w world) {
		hub, s := w.hub("hub", w.nats.URL, ""), w.station("north", w.nats.URL, "")
		follower := w.station("south", w.nats.URL, "follow_hubs: true")
		follower.send(beacon(mob))
		s.send(beacon(mob), beacon(sart))
		atStation, atHub := s.incident(mob).ID, hub.incident(mob).ID
		s.act("ack", atStation, api.Request{By: "Bob"})
		s.act("close", atStation, api.Request{By: "Bob", Reason: "false", Mute: "1h"})
		hub.awaitTimeline(atHub, "at a station: acknowledged by Bob [north]\n")
		hub.awaitTimeline(atHub, "at a station: closed by Bob: false [north]\n")
		hub.incident(mob, isUnanswered)

		hub.act("ack", hub.incident(sart).ID, api.Request{By: "Ann"})
		hub.act("close", hub.incident(sart).ID, api.Request{By: "Ann", Reason: "recovered"})
		hub.act("ack", atHub, api.Request{By: "Ann"})
		s.awaitTimeline(atStation, "at a hub: acknowledged by Ann [hub]\n") // though it is closed here
		testkit.Contains(t, s.timeline(s.incident(sart, isUnanswered).ID), "at a hub: acknowledged by Ann [hub]", "at a hub: closed by Ann: recovered [hub]")
		follower.incident(mob, isAnsweredBy("Ann")) // and so is still open: one station does not silence another
	})
}

func TestAStationFollowsTheHubsEvenAfterAnOutage(t *testing.T) {
	inFakeTime(t, func(t *testing.T, w world) {
		link := w.nats.NewLink()
		hub, other := w.hub("hub", w.nats.URL, ""), w.station("south", w.nats.URL, "")
		s := w.station("north", link.URL, "follow_hubs: true")
		s.send(beacon(mob))
		id := s.incident(mob).ID
		hub.act("ack", hub.incident(mob).ID, api.Request{By: "Ann"})
		s.incident(mob, isAnsweredBy("Ann"))

		// The hub hears of this one from another station, and acts before this station's signal reaches it.
		link.Cut()
		s.send(beacon(sart))
		s.incident(sart)
		other.send(beacon(sart))
		hub.act("ack", hub.incident(sart).ID, api.Request{By: "Ann"})
		muted := hub.incident(mob).ID
		hub.act("close", muted, api.Request{By: "Ann", Reason: "false", Mute: "1h"})
		s.Stop()
		link.Mend()
		s.up().incident(sart, isAnsweredBy("Ann"))
		s.await("mutes_active", 1)
		if timeline := s.timeline(id); strings.Count(timeline, "by Ann") != 2 || strings.Contains(timeline, "at a hub") {
			t.Errorf("each action should be there once, as applied:\n%s", timeline)
		}
		hub.act("unmute", muted, api.Request{})
		s.await("mutes_active", 0)
		if timeline := hub.timeline(hub.incident(sart).ID); strings.Contains(timeline, "at a station") {
			t.Errorf("the hub's own action came back:\n%s", timeline)
		}
	})
}

func TestAStationDoesNotFollowAnActionOnAnEarlierAlarm(t *testing.T) {
	inFakeTime(t, func(_ *testing.T, w world) {
		link := w.nats.NewLink()
		hub, s := w.hub("hub", w.nats.URL, ""), w.station("north", link.URL, "follow_hubs: true")
		s.send(sim.Casualty{MMSI: yacht, At: solent, Nature: adrift}.Alert(), beacon(mob))
		atHub := hub.incident(yacht).ID
		hub.incident(mob)

		// The hub's operator acts later than these were heard, but cannot have seen the new alarm.
		link.Cut()
		s.send(sim.Casualty{MMSI: yacht, At: solent, Nature: sim.Sinking}.Alert())
		id := s.incident(yacht, func(in *alert.Incident) bool { return in.Alarm == 2 }).ID
		hub.act("ack", atHub, api.Request{By: "Ann"})
		hub.act("close", atHub, api.Request{By: "Ann", Reason: "towed in", Mute: "1h"})
		// This beacon is still calling after it was closed.
		hub.act("close", hub.incident(mob).ID, api.Request{By: "Ann", Reason: "recovered"})
		s.send(beacon(mob))
		calling := s.incident(mob, hasSignals(2)).ID
		link.Mend()
		s.awaitTimeline(id, "at a hub: closed by Ann: towed in")
		s.awaitTimeline(calling, "at a hub: closed by Ann: recovered")
		s.incident(yacht, isUnanswered)
		s.incident(mob, isUnanswered)
	})
}
