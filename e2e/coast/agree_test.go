package coast

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/internal/coast"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/store"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

const fire, follows = 0, "follow_hubs: true"

func calls(nature int) string { return sim.Casualty{MMSI: yacht, At: solent, Nature: nature}.Alert() }

func atAlarm(alarm int) func(*alert.Incident) bool {
	return func(in *alert.Incident) bool { return in.Alarm == alarm }
}

func TestAStationFollowsAnAnswerToMoreThanItHeard(t *testing.T) {
	inFakeTime(t, func(t *testing.T, w world) {
		hub, s, other := w.hub("hub", w.nats.URL, ""), w.station("north", w.nats.URL, follows), w.station("south", w.nats.URL, "")
		s.send(calls(fire))
		hub.incident(yacht)
		other.send(calls(sim.Sinking))
		id := hub.incident(yacht, atAlarm(2)).ID
		hub.act("ack", id, api.Request{By: "Ann"})
		s.incident(yacht, isAnsweredBy("Ann"))
		hub.act("close", id, api.Request{By: "Ann", Reason: "towed in"})
		testkit.Eventually(t, "the station has closed it", func() bool { return len(s.Open()) == 0 })
	})
}

func TestAStationThatFirstHearsACasualtyAfterTheAnswerFollowsIt(t *testing.T) {
	inFakeTime(t, func(t *testing.T, w world) {
		hub, s, other := w.hub("hub", w.nats.URL, ""), w.station("north", w.nats.URL, follows), w.station("south", w.nats.URL, "")
		s.StepWallClock(-3 * time.Hour)
		other.send(calls(fire))
		hub.act("ack", hub.incident(yacht).ID, api.Request{By: "Ann"})
		hub.Pass(5 * time.Minute)
		s.send(calls(fire))
		s.incident(yacht, isAnsweredBy("Ann"))

		s.send(calls(sim.Sinking))
		hub.incident(yacht, atAlarm(2))
		s.Pass(time.Minute)
		if in := s.incident(yacht, atAlarm(2)); in.Acknowledged != nil {
			t.Errorf("the old answer has covered a new emergency: %+v", in)
		}
	})
}

func TestAMuteDoesNotCloseAnotherBeaconOfItsNumberThatItsOperatorNeverSaw(t *testing.T) {
	for name, place := range map[string]*alert.Point{"with a position": solent, "with none": nil} {
		t.Run(name, func(t *testing.T) {
			inFakeTime(t, func(_ *testing.T, w world) {
				link := w.nats.NewLink()
				hub, s, other := w.hub("hub", w.nats.URL, ""), w.station("north", link.URL, follows), w.station("south", w.nats.URL, "")
				link.Cut()
				s.send(sim.Beacon(sharedNumber, place))
				other.send(sim.Beacon(sharedNumber, nil))
				hub.act("close", hub.incident(sharedNumber).ID, api.Request{By: "Ann", Reason: "in a shop", Mute: "24h"})
				link.Mend()
				s.awaitTimeline(s.incident(sharedNumber).ID, "at a hub: closed by Ann")
				s.Pass(time.Minute)
				s.incident(sharedNumber, isUnanswered)
			})
		})
	}
}

func TestAnAnswerWithNoPlaceIsSentAgainOnlyForABeaconsOwnNumber(t *testing.T) {
	for number, isFollowed := range map[uint32]bool{mob: true, sharedNumber: false} {
		inFakeTime(t, func(t *testing.T, w world) {
			hub, s, other := w.hub("hub", w.nats.URL, ""), w.station("north", w.nats.URL, follows), w.station("south", w.nats.URL, "")
			other.send(sim.Beacon(number, nil))
			hub.act("ack", hub.incident(number).ID, api.Request{By: "Ann"})
			s.send(beacon(number))
			s.Pass(time.Minute)
			if in := s.incident(number); isUnanswered(in) == isFollowed {
				t.Errorf("%d is acknowledged by %+v", number, in.Acknowledged)
			}
		})
	}
}

func TestAnAnswerThatIsSentAgainCoversOnlyTheStationThatAsked(t *testing.T) {
	inFakeTime(t, func(_ *testing.T, w world) {
		hub, unplaced := w.hub("hub", w.nats.URL, ""), w.station("north", w.nats.URL, follows)
		first, late := w.station("south", w.nats.URL, ""), w.station("west", w.nats.URL, follows)
		first.send(beacon(sharedNumber))
		hub.act("close", hub.incident(sharedNumber).ID, api.Request{By: "Ann", Reason: "in a shop", Mute: "24h"})
		unplaced.send(sim.Beacon(sharedNumber, nil))
		hub.Pass(time.Second)
		late.send(beacon(sharedNumber))
		hub.Pass(time.Minute)
		testkit.Eventually(late.t, "the station that asked has closed it", func() bool { return len(late.Open()) == 0 })
		unplaced.incident(sharedNumber, isUnanswered)
	})
}

func TestAHubThatWasKilledStillKnowsThatItReadAFollowersSignal(t *testing.T) {
	inFakeTime(t, func(_ *testing.T, w world) {
		hub, s, other := w.hub("hub", w.nats.URL, ""), w.station("north", w.nats.URL, follows), w.station("south", w.nats.URL, "")
		other.send(calls(fire))
		hub.incident(yacht)
		s.send(calls(fire))
		hub.Pass(20 * time.Second)
		hub.Kill()
		hub.up().act("ack", hub.incident(yacht).ID, api.Request{By: "Ann"})
		s.incident(yacht, isAnsweredBy("Ann"))
	})
}

func TestAnOldAnswerDoesNotCoverACallAfterACancelThatReachedTheHubLate(t *testing.T) {
	inFakeTime(t, func(_ *testing.T, w world) {
		link := w.nats.NewLink()
		hub, s, other := w.hub("hub", w.nats.URL, ""), w.station("north", link.URL, follows), w.station("south", w.nats.URL, "")
		s.send(calls(fire))
		hub.act("ack", hub.incident(yacht).ID, api.Request{By: "Ann"})
		s.incident(yacht, isAnsweredBy("Ann"))
		link.Cut()
		s.send(sim.Casualty{MMSI: yacht, At: solent, Nature: fire}.Cancel())
		s.Pass(5 * time.Minute)
		s.send(calls(fire))
		other.send(calls(fire))
		s.Pass(time.Minute)
		link.Mend()
		s.Pass(time.Minute)
		hub.incident(yacht, isUnanswered)
		s.incident(yacht, isUnanswered)
	})
}

func TestACancelThatComesBehindTheNextCallAlarmsAtEachHub(t *testing.T) {
	inFakeTime(t, func(_ *testing.T, w world) {
		link := w.nats.NewLink()
		first, second := w.hub("a", w.nats.URL, ""), w.hub("b", w.nats.URL, "")
		cutOff, other := w.station("north", link.URL, ""), w.station("south", w.nats.URL, "")
		other.send(calls(fire))
		first.act("ack", first.incident(yacht).ID, api.Request{By: "Ann"})
		second.incident(yacht, isAnsweredBy("Ann"))
		link.Cut()
		cutOff.send(sim.Casualty{MMSI: yacht, At: solent, Nature: fire}.Cancel())
		other.Pass(time.Minute)
		other.send(calls(fire))
		other.Pass(time.Minute)
		link.Mend()
		first.incident(yacht, atAlarm(2))
		second.act("ack", second.incident(yacht, atAlarm(2)).ID, api.Request{By: "Bob"})
		first.incident(yacht, isAnsweredBy("Bob"))
	})
}

func TestACancelThatComesBehindTheNextCallAlarmsAtAStationThatFollowedTheOldAnswer(t *testing.T) {
	for action, request := range map[string]api.Request{"ack": {By: "Ann"}, "close": {By: "Ann", Reason: "false", Mute: "24h"}} {
		inFakeTime(t, func(t *testing.T, w world) {
			toStation, toHub := w.nats.NewLink(), w.nats.NewLink()
			hub, lagging := w.hub("a", w.nats.URL, ""), w.hub("b", toHub.URL, "")
			cutOff, both := w.station("north", toStation.URL, ""), w.station("south", w.nats.URL, follows)
			onlyFirst, onlySecond := w.station("east", w.nats.URL, follows), w.station("west", w.nats.URL, follows)
			expectSounding := func(want bool, stations ...daemon) {
				t.Helper()
				hub.Pass(20 * time.Second)
				for i, s := range stations {
					if slices.ContainsFunc(s.Open(), isSounding) != want {
						t.Fatalf("after %s, station %d: sounding is not %t", action, i, want)
					}
				}
			}
			both.send(calls(fire))
			onlyFirst.send(calls(fire))
			hub.act(action, hub.incident(yacht, hasSignals(2)).ID, request)
			hub.Pass(time.Minute)
			toStation.Cut()
			toHub.Cut()
			cutOff.send(sim.Casualty{MMSI: yacht, At: solent, Nature: fire}.Cancel())
			hub.Pass(time.Minute)
			both.send(calls(fire))
			onlySecond.send(calls(fire))
			expectSounding(false, hub, both, onlyFirst, onlySecond)

			toStation.Mend()
			hub.incident(yacht, isUnanswered)
			expectSounding(true, both, onlySecond)
			expectSounding(false, onlyFirst)

			// A hub that has lost its store goes through it all again, the old answer too.
			hub.Kill()
			testkit.Check(t, os.Remove(filepath.Join(hub.DataDir(), store.FileName)))
			expectSounding(true, hub.up(), both, onlySecond)
			hub.act("ack", hub.incident(yacht, isUnanswered).ID, api.Request{By: "Bob"})
			alarm := both.incident(yacht, isAnsweredBy("Bob")).Alarm
			onlySecond.incident(yacht, isAnsweredBy("Bob"))

			both.Kill()
			both.up()
			toHub.Mend()
			lagging.incident(yacht, isAnsweredBy("Bob"))
			expectSounding(false, both, onlyFirst, onlySecond)
			both.incident(yacht, atAlarm(alarm))
		})
	}
}

func TestAStationThatMissedAClosingFollowsTheAnswerToTheNextIncident(t *testing.T) {
	inFakeTime(t, func(_ *testing.T, w world) {
		link := w.nats.NewLink()
		hub, s, other := w.hub("hub", w.nats.URL, ""), w.station("north", link.URL, follows), w.station("south", w.nats.URL, "")
		s.send(calls(fire))
		id := hub.incident(yacht).ID
		link.Cut()
		hub.act("close", id, api.Request{By: "Ann", Reason: "put out"})
		hub.Pass(time.Minute)
		s.send(calls(fire)) // so the closing does not apply there
		other.send(calls(fire))
		hub.act("ack", hub.incident(yacht).ID, api.Request{By: "Bob"})
		link.Mend()
		s.incident(yacht, isAnsweredBy("Bob"))
	})
}

func TestAnAnswerToABeaconWithNoFixDoesNotCoverItsTwinAtAnotherStation(t *testing.T) {
	inFakeTime(t, func(_ *testing.T, w world) {
		hub, north, south := w.hub("hub", w.nats.URL, ""), w.station("north", w.nats.URL, ""), w.station("south", w.nats.URL, "")
		north.send(sim.Beacon(sharedNumber, nil))
		hub.act("ack", hub.incident(sharedNumber).ID, api.Request{By: "Ann"})
		south.send(beacon(sharedNumber))
		hub.incident(sharedNumber, func(in *alert.Incident) bool { return in.Position != nil && isUnanswered(in) })
		hub.incident(sharedNumber, func(in *alert.Incident) bool { return in.Position == nil && !isUnanswered(in) })
	})
}

func TestAClosingIsSentAgainThoughATwinWithNoFixIsOpen(t *testing.T) {
	inFakeTime(t, func(t *testing.T, w world) {
		link := w.nats.NewLink()
		hub, late := w.hub("hub", w.nats.URL, ""), w.station("south", link.URL, follows)
		first, unplaced := w.station("west", w.nats.URL, ""), w.station("north", w.nats.URL, "")
		link.Cut()
		first.send(beacon(sharedNumber))
		late.send(beacon(sharedNumber))
		hub.act("close", hub.incident(sharedNumber).ID, api.Request{By: "Ann", Reason: "recovered"})
		unplaced.send(sim.Beacon(sharedNumber, nil))
		hub.incident(sharedNumber)
		link.Mend()
		testkit.Eventually(t, "the station has closed it", func() bool { return len(late.Open()) == 0 })
		hub.incident(sharedNumber, isUnanswered)
	})
}

func TestEqualCountsWithOtherCausesAreNotTheSameAlarm(t *testing.T) {
	inFakeTime(t, func(_ *testing.T, w world) {
		link := w.nats.NewLink()
		hub, s, other := w.hub("hub", w.nats.URL, ""), w.station("north", link.URL, follows), w.station("south", w.nats.URL, "")
		other.send(calls(adrift))
		hub.incident(yacht)
		s.send(calls(fire))
		id := hub.incident(yacht, atAlarm(2)).ID
		link.Cut()
		s.send(sim.Casualty{MMSI: yacht, At: solent, Nature: fire}.Cancel())
		s.Pass(10 * time.Second)
		s.send(calls(fire))
		hub.act("ack", id, api.Request{By: "Ann"})
		link.Mend()
		s.awaitTimeline(s.incident(yacht, atAlarm(2)).ID, "at a hub: acknowledged by Ann")
		s.Pass(time.Minute)
		s.incident(yacht, isUnanswered)
	})
}

func TestTwoHubsWhoseCountsDifferFollowEachOther(t *testing.T) {
	inFakeTime(t, func(_ *testing.T, w world) {
		first, s := w.hub("a", w.nats.URL, ""), w.station("north", w.nats.URL, "")
		s.send(calls(fire))
		s.Pass(20 * time.Minute)
		late := w.hub("b", w.nats.URL, "")
		s.send(calls(sim.Sinking))
		first.incident(yacht, atAlarm(2))
		late.act("ack", late.incident(yacht, atAlarm(1)).ID, api.Request{By: "Ann"})
		first.incident(yacht, isAnsweredBy("Ann"))
	})
}

func TestAHubReadsAgainWhatItsStoreHasLost(t *testing.T) {
	for _, fate := range []string{"lost", "restored"} {
		t.Run(fate, func(t *testing.T) {
			inFakeTime(t, func(t *testing.T, w world) {
				hub, s := w.hub("hub", w.nats.URL, ""), w.station("north", w.nats.URL, "")
				file := filepath.Join(hub.DataDir(), store.FileName)
				s.send(beacon(mob))
				hub.incident(mob)
				hub.Stop()
				backup := testkit.Must(os.ReadFile(file))
				s.send(beacon(sart), beacon(epirb), calls(fire))
				hub.up().act("close", hub.incident(epirb).ID, api.Request{By: "Ann", Reason: "recovered"})
				hub.act("ack", hub.incident(yacht).ID, api.Request{By: "Ann"})
				hub.Pass(20 * time.Minute)
				hub.Stop()

				testkit.Check(t, os.Remove(file))
				if fate == "restored" {
					testkit.Check(t, os.WriteFile(file, backup, 0o600))
				}
				hub.up().incident(yacht, isAnsweredBy("Ann"))
				hub.incident(sart, isUnanswered)
				if signals := hub.incident(mob).Signals; signals != 1 || len(hub.Open()) != 3 {
					t.Errorf("%d signals, and %d open incidents", signals, len(hub.Open()))
				}
			})
		})
	}
}

func TestAStationGoesOnFollowingWhenTheStreamIsMadeAgain(t *testing.T) {
	inFakeTime(t, func(t *testing.T, w world) {
		hub, s := w.hub("hub", w.nats.URL, ""), w.station("north", w.nats.URL, follows)
		for range 10 {
			s.send(beacon(mob))
		}
		hub.act("ack", hub.incident(mob, hasSignals(10)).ID, api.Request{By: "Ann"})
		s.incident(mob, isAnsweredBy("Ann"))

		testkit.Check(t, w.nats.Connect().DeleteStream(t.Context(), coast.SignalStream))
		hub.Pass(time.Minute)
		s.send(beacon(sart))
		hub.act("ack", hub.incident(sart).ID, api.Request{By: "Bob"})
		s.incident(sart, isAnsweredBy("Bob"))
	})
}
