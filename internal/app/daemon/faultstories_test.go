//go:build linux

package daemon_test

import (
	"encoding/json"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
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
	*daemontest.Station
	t    *testing.T
	roof *daemontest.Receiver
	crew *pagetest.Ntfy
}

func tellFaultStory(t *testing.T, story func(*testing.T, faultStory)) {
	synctest.Test(t, func(t *testing.T) {
		network := new(pagetest.Memory)
		s := faultStory{Station: daemontest.New(t, network), t: t, crew: pagetest.NewNtfy(t, network)}
		s.Tick, s.roof = 5*time.Second, s.Receiver("roof")
		story(t, s)
	})
}

func (s faultStory) config(crewKeys string) string {
	return "station: Needles\ninputs:\n" + s.roof.Input("") + "sinks:\n" + s.crew.Sink("crew", crewKeys)
}

func (s faultStory) flap(times int, down, up time.Duration) {
	for range times {
		s.roof.SetUp(false)
		s.Pass(down)
		s.roof.SetUp(true)
		s.Pass(up)
	}
}

func (s faultStory) restart() {
	s.Kill()
	s.Start("")
}

// expectProblem checks that the station has one problem with these words, or with "" that it is ready.
func (s faultStory) expectProblem(words string) {
	s.t.Helper()
	status := s.Status()
	if status.Ready != (words == "") || len(status.Problems) > 1 || !strings.Contains(fmt.Sprint(status.Problems), words) {
		s.t.Errorf("wanted the problem %q, and got %q", words, status.Problems)
	}
}

func TestShortOutagesAddUpToOneFaultThatTheStatusShowsBetweenThem(t *testing.T) {
	tellFaultStory(t, func(t *testing.T, s faultStory) {
		s.Start(s.config(""))
		s.flap(2, 100*time.Second, 15*time.Second)
		s.crew.Expect(warning("FAULT at Needles since 1 Jan 00:00 UTC: input roof"))
		s.expectProblem("input roof keeps failing")

		s.restart()
		s.expectProblem("input roof keeps failing")
		testkit.Check(t, s.Reload(s.config("repeat: 7m")))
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
		s.roof.SetUp(false)
		s.Start(s.config(""))
		for range 12 {
			s.Pass(21 * time.Second)
			s.restart()
		}
		s.crew.Expect(warning("FAULT", "input roof is down"))
	})
}

func TestAReceiverThatOnlyBlinksWakesNobody(t *testing.T) {
	tellFaultStory(t, func(_ *testing.T, s faultStory) {
		s.Start(s.config(""))
		s.flap(100, 5*time.Second, time.Minute)
		s.crew.Expect()
		s.expectProblem("")
	})
}

func TestASlowFlapSoundsOnce(t *testing.T) {
	for _, up := range []time.Duration{time.Minute, 10 * time.Minute, 50 * time.Minute} {
		tellFaultStory(t, func(_ *testing.T, s faultStory) {
			s.Start(s.config(""))
			for range 4 {
				s.flap(2, 5*time.Minute, up)
				s.restart()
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
		s.Start(s.config(""))
		s.flap(1, 5*time.Minute, 10*time.Minute)
		s.roof.SetUp(false)
		s.Pass(29 * time.Minute)
		s.crew.Expect(warning("FAULT"), quiet("The fault"), quiet("FAULT at Needles again"))
		s.Pass(3 * time.Minute)
		s.crew.Expect(warning("FAULT at Needles since"))
		for range 2 {
			s.Pass(23 * time.Hour)
			s.restart()
			s.Pass(50 * time.Minute)
			s.crew.Expect()
			s.Pass(11 * time.Minute)
			s.crew.Expect(warning("FAULT at Needles since 1 Jan 00:00 UTC"))
		}
	})
}

func TestAFaultThatAnOlderVersionToldIsNotToldAgainThatDay(t *testing.T) {
	tellFaultStory(t, func(t *testing.T, s faultStory) {
		s.Start(s.config(""))
		s.Stop()
		archive := testkit.Must(store.Open(s.DataDir(), slog.New(slog.DiscardHandler)))
		var memory map[string]json.RawMessage
		testkit.Check(t, json.Unmarshal(archive.Memo("paging crew"), &memory))
		memory["faults"] = []byte(`{"input roof": {"text": "input roof is down", "since": "1999-12-31T20:00:00Z", "told": true}}`)
		archive.SetMemo("paging crew", testkit.Must(json.Marshal(memory)))
		testkit.Check(t, archive.Close())

		s.roof.SetUp(false)
		s.Start("")
		s.Pass(time.Hour)
		s.crew.Expect()
		s.roof.SetUp(true)
		s.Pass(time.Minute)
		s.crew.Expect(quiet("The fault at Needles that began 31 Dec 20:00 UTC is over"))
	})
}

func TestFaultsLeaveSomeOfTheQuotaToSuspects(t *testing.T) {
	tellFaultStory(t, func(t *testing.T, s faultStory) {
		s.Tick = 30 * time.Second
		s.Start(s.config("per_day: 20"))
		s.flap(10, 5*time.Minute, 2*time.Hour)
		if pages := s.crew.Unread(); len(pages) != 14 {
			t.Errorf("%d pages of faults", len(pages))
		}
		s.expectProblem("kept for distress and suspects")
		s.roof.Send(sim.SafetyText(232001234, "MAYDAY SINKING"))
		s.Pass(15 * time.Second)
		s.crew.Expect(warning("SUSPECT"))
	})
}

func TestAnInputThatHasNeverHeardAnythingGetsANotice(t *testing.T) {
	tellFaultStory(t, func(t *testing.T, s faultStory) {
		isNoticed := func() bool {
			return strings.Contains(fmt.Sprint(s.Status().Notices), "input roof has never heard anything")
		}
		s.Start(s.config(""))
		s.Pass(time.Hour)
		if !isNoticed() || !s.Status().Ready {
			t.Errorf("%+v", s.Status())
		}
		s.roof.Send(sim.Sentence("$GPTXT,hello"))
		s.Pass(10 * time.Second)
		s.restart()
		if isNoticed() {
			t.Error("a restart has made it forget")
		}
	})
}

func TestAReceiversSilenceOutlastsReconnectionsAndRestarts(t *testing.T) {
	for name, interrupt := range map[string]func(faultStory){
		"reconnection": func(s faultStory) { s.flap(1, 5*time.Second, 15*time.Second) },
		"restart":      func(s faultStory) { s.Stop(); s.Start("") },
	} {
		tellFaultStory(t, func(t *testing.T, s faultStory) {
			s.Start("inputs:\n" + s.roof.Input("silent_after: 30m"))
			s.roof.Send(sim.Sentence("$GPTXT,hello"))
			s.Pass(20 * time.Minute)
			interrupt(s)
			s.Pass(5 * time.Minute)
			wasUp := s.Status().Inputs[0].Up
			s.Pass(7 * time.Minute)
			if input := s.Status().Inputs[0]; !wasUp || input.Up {
				t.Errorf("after a %s: up at first %v, then %+v", name, wasUp, input)
			}
		})
	}
}

// deadSiren gives a sink whose loud pages fail until mend is called.
func deadSiren(t *testing.T) (entry func(keys string) string, mend func()) {
	flag := testkit.Write(t, t.TempDir(), "dead", "")
	script := testkit.Write(t, filepath.Dir(flag), "siren.sh", `[ "$SHOREWATCH_LOUDNESS" != loud ] || [ ! -e "$1" ]`)
	entry = func(keys string) string {
		return fmt.Sprintf("- {name: siren, type: command, command: [%q, %q, %q], %s}\n", testkit.Program(t, "sh"), script, flag, keys)
	}
	return entry, func() { testkit.Check(t, os.Remove(flag)) }
}

func stateOf(deliveries []sink.Delivery, name string) string {
	return deliveries[slices.IndexFunc(deliveries, func(d sink.Delivery) bool { return d.Sink == name })].State
}

func TestOnlyALoudPageProvesASirenAgain(t *testing.T) {
	tellFaultStory(t, func(t *testing.T, s faultStory) {
		siren, mend := deadSiren(t)
		s.Start(s.config("") + siren(""))
		s.roof.Send(overboard)
		s.Pass(time.Second)
		id := s.Open()[0].ID
		testkit.Check(t, s.Acknowledge(id, "Anna", 1))
		s.Pass(3 * time.Minute)
		s.crew.Expect(loud("DISTRESS"), quiet("Acknowledged"), warning("FAULT", "sink siren is down", "run a drill"))

		s.restart()
		testkit.Check(t, s.Reload(s.config("")+siren("repeat: 7m")))
		testkit.Check(t, s.Close(id, "Anna", "found", 0, 1))
		s.flap(1, 3*time.Minute, 10*time.Minute) // a warning works, and proves no more than a note
		s.expectProblem("run a drill")
		if delivery := s.Incident(id).Delivery; stateOf(delivery, "siren") != sink.Failed || stateOf(delivery, "crew") != sink.Delivered {
			t.Errorf("%+v", delivery)
		}

		mend()
		if drill := testkit.Must(api.Post[api.Drill](t.Context(), s.API, "/drills", api.Request{})); !drill.OK {
			t.Errorf("%+v", drill.Links)
		}
		s.Pass(time.Second)
		s.expectProblem("")
	})
}

func TestAQuickAnswerDoesNotPassADeadSirenThroughTheDrill(t *testing.T) {
	tellFaultStory(t, func(t *testing.T, s faultStory) {
		siren, _ := deadSiren(t)
		s.Start(s.config("") + siren(""))
		outcome := make(chan api.Drill)
		go func() { outcome <- testkit.Must(api.Post[api.Drill](t.Context(), s.API, "/drills", api.Request{})) }()
		synctest.Wait()
		testkit.Check(t, s.Acknowledge(s.Open()[0].ID, "Anna", 1))
		if drill := <-outcome; drill.OK || stateOf(drill.Links, "siren") != sink.Failed || stateOf(drill.Links, "crew") != sink.Delivered {
			t.Errorf("%+v", drill.Links)
		}
		s.Pass(10 * time.Minute)
		s.expectProblem("run a drill")
	})
}

func TestADrillFailsWhileAnswersCannotBeHeard(t *testing.T) {
	tellFaultStory(t, func(t *testing.T, s faultStory) {
		s.Start(s.config(""))
		s.crew.SetHealth(pagetest.Failing)
		s.Pass(time.Minute)
		s.crew.SetHealth(pagetest.Up) // the listener is in its pause
		drill := testkit.Must(api.Post[api.Drill](t.Context(), s.API, "/drills", api.Request{}))
		if drill.OK || !strings.Contains(fmt.Sprint(drill.Links), "paged, but answers cannot be heard") {
			t.Errorf("%+v", drill.Links)
		}
	})
}
