//go:build linux

package daemon_test

import (
	"encoding/json"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/store"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/daemontest"
	"github.com/shorewatch/shorewatch/internal/testkit/pagetest"
	"github.com/shorewatch/shorewatch/sink"
)

var (
	overboard            = sim.Beacon(972011234, &alert.Point{Lat: 50.5075, Lon: -1.2575})
	loud, warning, quiet = pagetest.Loud, pagetest.Warning, pagetest.Quiet
)

// faultStory is a station with one receiver and one crew, which has not been started.
type faultStory struct {
	*daemontest.Needles
	t    *testing.T
	crew *pagetest.Ntfy
}

func tellFaultStory(t *testing.T, story func(*testing.T, faultStory)) {
	daemontest.InFakeTime(t, func(t *testing.T, n *daemontest.Needles) {
		n.Tick = 5 * time.Second
		story(t, faultStory{Needles: n, t: t, crew: pagetest.NewNtfy(t, n)})
	})
}

func (s faultStory) flap(times int, down, up time.Duration) {
	for range times {
		s.Roof.SetUp(false)
		s.Pass(down)
		s.Roof.SetUp(true)
		s.Pass(up)
	}
}

// drill waits for the outcome of one.
func (s faultStory) drill() api.Drill {
	return testkit.Must(api.Post[api.Drill](s.t.Context(), s.API, "/drills", api.Request{}))
}

// expectProblem checks that the station has one problem with these words, or with "" that it is ready.
func (s faultStory) expectProblem(words string) {
	s.t.Helper()
	status := s.Station.Status()
	if status.Ready != (words == "") || len(status.Problems) > 1 || !strings.Contains(fmt.Sprint(status.Problems), words) {
		s.t.Errorf("wanted the problem %q, and got %q", words, status.Problems)
	}
}

func TestShortOutagesAddUpToOneFaultThatTheStatusShowsBetweenThem(t *testing.T) {
	tellFaultStory(t, func(t *testing.T, s faultStory) {
		s.Start(s.crew.Sink("crew", ""))
		s.flap(2, 100*time.Second, 15*time.Second)
		s.crew.Expect(warning("FAULT at Needles since 1 Jan 00:00 UTC: input roof"))
		s.expectProblem("input roof keeps failing")

		s.Crash()
		s.expectProblem("input roof keeps failing")
		testkit.Check(t, s.Reload(s.Config(s.crew.Sink("crew", "repeat: 7m"))))
		s.StepWallClock(48 * time.Hour)
		s.flap(40, 100*time.Second, 15*time.Second)
		s.crew.Expect()
		s.expectProblem("input roof keeps failing")

		s.Pass(5 * time.Minute)
		s.crew.Expect(quiet("The fault at Needles", "is over"))
		s.expectProblem("")
	})
}

func TestOutagesAddUpThoughTheDaemonKeepsDying(t *testing.T) {
	tellFaultStory(t, func(_ *testing.T, s faultStory) {
		s.Roof.SetUp(false)
		s.Start(s.crew.Sink("crew", ""))
		for range 12 {
			s.Pass(21 * time.Second)
			s.Crash()
		}
		s.crew.Expect(warning("FAULT", "input roof is down"))
	})
}

func TestAReceiverThatOnlyBlinksWakesNobody(t *testing.T) {
	tellFaultStory(t, func(_ *testing.T, s faultStory) {
		s.Start(s.crew.Sink("crew", ""))
		s.flap(100, 5*time.Second, time.Minute)
		s.crew.Expect()
		s.expectProblem("")
	})
}

func TestASlowFlapSoundsOnce(t *testing.T) {
	for _, up := range []time.Duration{time.Minute, 10 * time.Minute, 50 * time.Minute} {
		tellFaultStory(t, func(_ *testing.T, s faultStory) {
			s.Start(s.crew.Sink("crew", ""))
			for range 4 {
				s.flap(2, 5*time.Minute, up)
				s.Crash()
			}
			s.crew.Expect(warning("FAULT"), quiet("The fault at Needles", "is over"), quiet("FAULT at Needles again", "input roof"))
			s.Pass(70 * time.Minute)
			s.crew.Expect(quiet("The fault at Needles", "is over"))

			s.flap(1, 5*time.Minute, time.Minute)
			s.crew.Expect(warning("FAULT at Needles since"), quiet("The fault at Needles", "is over"))
		})
	}
}

func TestAFaultThatComesBackToStaySoundsAgainAndThenDaily(t *testing.T) {
	tellFaultStory(t, func(_ *testing.T, s faultStory) {
		s.Tick = 30 * time.Second
		s.Start(s.crew.Sink("crew", ""))
		s.flap(1, 5*time.Minute, 10*time.Minute)
		s.Roof.SetUp(false)
		s.Pass(29 * time.Minute)
		s.crew.Expect(warning("FAULT"), quiet("The fault"), quiet("FAULT at Needles again"))
		s.Pass(3 * time.Minute)
		s.crew.Expect(warning("FAULT at Needles since"))
		for range 2 {
			s.Pass(23 * time.Hour)
			s.Crash()
			s.Pass(50 * time.Minute)
			s.crew.Expect()
			s.Pass(11 * time.Minute)
			s.crew.Expect(warning("FAULT at Needles since 1 Jan 00:00 UTC"))
		}
	})
}

func TestAFaultThatAnOlderVersionToldIsNotToldAgainThatDay(t *testing.T) {
	tellFaultStory(t, func(t *testing.T, s faultStory) {
		s.Start(s.crew.Sink("crew", ""))
		s.Stop()
		archive := testkit.Must(store.Open(s.DataDir(), slog.New(slog.DiscardHandler)))
		var memory map[string]json.RawMessage
		testkit.Check(t, json.Unmarshal(archive.Memo("paging crew"), &memory))
		memory["faults"] = []byte(`{"input roof": {"text": "input roof is down", "since": "1999-12-31T20:00:00Z", "told": true}}`)
		archive.SetMemo("paging crew", testkit.Must(json.Marshal(memory)))
		testkit.Check(t, archive.Close())

		s.Roof.SetUp(false)
		s.Start()
		s.Pass(time.Hour)
		s.crew.Expect()
		s.Roof.SetUp(true)
		s.Pass(time.Minute)
		s.crew.Expect(quiet("The fault at Needles that began 31 Dec 20:00 UTC is over"))
	})
}

func TestFaultsLeaveSomeOfTheQuotaToSuspects(t *testing.T) {
	tellFaultStory(t, func(t *testing.T, s faultStory) {
		s.Tick = 30 * time.Second
		s.Start(s.crew.Sink("crew", "per_day: 20"))
		s.flap(10, 5*time.Minute, 2*time.Hour)
		if pages := s.crew.Unread(); len(pages) != 14 {
			t.Errorf("%d pages of faults", len(pages))
		}
		s.expectProblem("kept for distress and suspects")
		s.Hear(sim.SafetyText(232001234, "MAYDAY SINKING"))
		s.Pass(15 * time.Second)
		s.crew.Expect(warning("SUSPECT"))
	})
}

func TestAnInputThatHasNeverHeardAnythingGetsANotice(t *testing.T) {
	tellFaultStory(t, func(t *testing.T, s faultStory) {
		isNoticed := func() bool {
			return strings.Contains(fmt.Sprint(s.Station.Status().Notices), "input roof has never heard anything")
		}
		s.Station.Start("inputs:\n" + s.Roof.Input(""))
		s.Pass(time.Hour)
		if !isNoticed() || !s.Station.Status().Ready {
			t.Errorf("%+v", s.Station.Status())
		}
		s.Hear(sim.Sentence("$GPTXT,hello"))
		s.Pass(10 * time.Second)
		s.Crash()
		if isNoticed() {
			t.Error("a restart has made it forget")
		}
	})
}

func TestAReceiversSilenceOutlastsReconnectionsAndRestarts(t *testing.T) {
	for name, interrupt := range map[string]func(faultStory){
		"reconnection": func(s faultStory) { s.flap(1, 5*time.Second, 15*time.Second) },
		"restart":      func(s faultStory) { s.Stop(); s.Start() },
	} {
		tellFaultStory(t, func(t *testing.T, s faultStory) {
			s.Station.Start("inputs:\n" + s.Roof.Input("silent_after: 30m"))
			s.Hear(sim.Sentence("$GPTXT,hello"))
			s.Pass(20 * time.Minute)
			interrupt(s)
			s.Pass(5 * time.Minute)
			wasUp := s.Station.Status().Inputs[0].Up
			s.Pass(7 * time.Minute)
			if input := s.Station.Status().Inputs[0]; !wasUp || input.Up {
				t.Errorf("after a %s: up at first %v, then %+v", name, wasUp, input)
			}
		})
	}
}

// deadSiren gives a command whose loud pages fail.
func deadSiren(t *testing.T) *pagetest.Service {
	siren := pagetest.NewCommand(t)
	siren.SetHealth(pagetest.FailingLoudPages)
	return siren
}

func stateOf(deliveries []sink.Delivery, name string) string {
	return deliveries[slices.IndexFunc(deliveries, func(d sink.Delivery) bool { return d.Sink == name })].State
}

func TestOnlyALoudPageProvesASirenAgain(t *testing.T) {
	tellFaultStory(t, func(t *testing.T, s faultStory) {
		siren := deadSiren(t)
		s.Start(s.crew.Sink("crew", ""), siren.Sink("siren", ""))
		s.Hear(overboard)
		s.Pass(time.Second)
		id := s.Open()[0].ID
		s.Acknowledge(id, "Anna")
		s.Pass(3 * time.Minute)
		s.crew.Expect(loud("DISTRESS"), quiet("Acknowledged"), warning("FAULT", "sink siren is down", "run a drill"))

		s.Crash()
		testkit.Check(t, s.Reload(s.Config(s.crew.Sink("crew", ""), siren.Sink("siren", "repeat: 7m"))))
		s.Close(id, "Anna", "found")
		s.flap(1, 3*time.Minute, 10*time.Minute) // a warning works, and proves no more than a note
		s.expectProblem("run a drill")
		if delivery := s.Incident(id).Delivery; stateOf(delivery, "siren") != sink.Failed || stateOf(delivery, "crew") != sink.Delivered {
			t.Errorf("%+v", delivery)
		}

		siren.SetHealth(pagetest.Up)
		if drill := s.drill(); !drill.OK {
			t.Errorf("%+v", drill.Links)
		}
		s.Pass(time.Second)
		s.expectProblem("")
	})
}

func TestAQuickAnswerDoesNotPassADeadSirenThroughTheDrill(t *testing.T) {
	tellFaultStory(t, func(t *testing.T, s faultStory) {
		s.Start(s.crew.Sink("crew", ""), deadSiren(t).Sink("siren", ""))
		outcome := make(chan api.Drill)
		go func() { outcome <- s.drill() }()
		synctest.Wait()
		s.Acknowledge(s.Open()[0].ID, "Anna")
		if drill := <-outcome; drill.OK || stateOf(drill.Links, "siren") != sink.Failed || stateOf(drill.Links, "crew") != sink.Delivered {
			t.Errorf("%+v", drill.Links)
		}
		s.Pass(10 * time.Minute)
		s.expectProblem("run a drill")
	})
}

func TestADrillFailsWhileAnswersCannotBeHeard(t *testing.T) {
	tellFaultStory(t, func(t *testing.T, s faultStory) {
		s.Start(s.crew.Sink("crew", ""))
		s.crew.SetHealth(pagetest.Failing)
		s.Pass(time.Minute)
		s.crew.SetHealth(pagetest.Up) // the listener is in its pause
		drill := s.drill()
		if drill.OK || !strings.Contains(fmt.Sprint(drill.Links), "paged, but answers cannot be heard") {
			t.Errorf("%+v", drill.Links)
		}
	})
}
