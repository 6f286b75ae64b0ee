package paging_test

import (
	"strings"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit/configtest"
	"github.com/shorewatch/shorewatch/internal/testkit/daemontest"
	"github.com/shorewatch/shorewatch/internal/testkit/pagetest"
)

// These rules do not depend on the service, so one kind stands for all.

func TestADeadSinkInTheMiddlePassesOnItsOwnTurn(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		first, second, third := pagetest.NewNtfy(t, s), pagetest.NewNtfy(t, s), pagetest.NewNtfy(t, s)
		s.Start(first.Sink("first", "faults: false"), second.Sink("second", "after: 1m"), third.Sink("third", "after: 30m"))
		second.SetHealth(pagetest.Failing)
		s.Hear(sim.Beacon(mob, solent))
		s.Pass(59 * time.Second)
		third.Expect()
		s.Pass(2 * time.Second)
		third.Expect(loud("DISTRESS"))
	})
}

func TestANewAlarmStartsTheChainAgain(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		chief := pagetest.NewNtfy(t, s)
		s.Start(chief.Sink("chief", "after: 2m"))
		s.Hear(dscAlert(adrift))
		s.Acknowledge(s.Open()[0].ID, "Anna")
		s.Pass(10 * time.Minute)
		s.Hear(dscAlert(sinking))
		s.Pass(119 * time.Second)
		chief.Expect()
		s.Pass(time.Second)
		chief.Expect(loud("New alarm. DISTRESS: sinking"))
	})
}

func TestALaterAlarmKeepsItsTurnAcrossKill9(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		chief := pagetest.NewNtfy(t, s)
		s.Start(chief.Sink("chief", "after: 2m"))
		s.Hear(dscAlert(adrift))
		s.Acknowledge(s.Open()[0].ID, "Anna")
		s.Pass(10 * time.Minute)
		s.Hear(dscAlert(sinking))
		s.Pass(time.Minute)
		s.Hear(sim.SafetyText(ship, "MAYDAY 5 POB")) // the second alarm is unanswered, so the third puts nothing off
		s.Crash()
		s.Pass(59 * time.Second)
		chief.Expect()
		s.Pass(time.Second)
		chief.Expect(loud("New alarm. DISTRESS: sinking"))
	})
}

// A second device under one number has the same first line as the first.
func TestANewAlarmsPageSaysWhatChanged(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		crew := pagetest.NewNtfy(t, s)
		s.Start(crew.Sink("crew", ""))
		s.Hear(sim.SafetyText(mob, "MOB ACTIVE A01"))
		s.Pass(moment)
		s.Hear(sim.SafetyText(mob, "MOB ACTIVE B02"))
		s.Pass(5 * time.Minute)
		pages := crew.Expect(loud("DISTRESS"), loud("New alarm"), loud("Still unanswered"))
		for i, page := range pages {
			if says := strings.Contains(page.Text, "What changed: another device"); says != (i > 0) {
				t.Errorf("page %d reads %q", i, page.Text)
			}
		}
	})
}

// Otherwise a casualty whose news keeps coming would hold the chain back for ever.
func TestANewAlarmDoesNotPutOffAChainThatIsStillUnanswered(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		chief := pagetest.NewNtfy(t, s)
		s.Start(chief.Sink("chief", "after: 2m"))
		s.Hear(dscAlert(adrift))
		s.Pass(90 * time.Second)
		s.Hear(dscAlert(sinking))
		s.Pass(30 * time.Second)
		chief.Expect(loud("New alarm. DISTRESS: sinking"))
	})
}

func TestAnAnswerToOneSinkIsWorthlessAtAnother(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		crew, chief := pagetest.NewNtfy(t, s), pagetest.NewNtfy(t, s)
		s.Start(crew.Sink("crew", ""), chief.Sink("chief", "after: 2m"))
		s.Hear(sim.Beacon(mob, solent))
		chief.Answer(crew.Pages()[0], "")
		s.Pass(moment)
		if by := acknowledgedBy(s.Open()[0]); by != "" {
			t.Errorf("acknowledged by %q", by)
		}
	})
}

func TestADeadSinkIsPagedThroughTheOthers(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		crew, other := pagetest.NewNtfy(t, s), pagetest.NewNtfy(t, s)
		s.Start(crew.Sink("crew", ""), other.Sink("other", ""))
		crew.SetHealth(pagetest.Failing)
		s.Pass(130 * time.Second)
		other.Expect(warning("FAULT at Needles", "sink crew is down: answers cannot be heard"))
		crew.SetHealth(pagetest.Up)
		s.Pass(30 * time.Second)
		other.Expect(quiet("The fault at Needles"))
		crew.Expect()
	})
}

func TestADistressThatCameAndWentInAnOutageIsStillTold(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		crew := pagetest.NewNtfy(t, s)
		s.Start(crew.Sink("crew", ""))
		crew.SetHealth(pagetest.Failing)
		s.Hear(sim.Beacon(mob, solent), sim.SafetyText(mob, "MOB OFF"))
		s.Pass(2 * time.Hour) // a cancelled incident expires after one
		s.Kill()
		crew.SetHealth(pagetest.Up)
		s.Start()
		s.Pass(time.Hour)
		crew.Expect(warning("Nobody answered, and this page could not be sent in time. DISTRESS", "does not mean rescued", "Map: "))
	})
}

func TestTheQuotaIsKeptForDistress(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		crew, chief := pagetest.NewNtfy(t, s), pagetest.NewNtfy(t, s)
		s.Start(crew.Sink("crew", "per_day: 20, repeat: 1m"), chief.Sink("chief", "after: 5h, faults: false"))
		s.Hear(sim.SafetyText(ship, "MAYDAY"))
		s.Pass(30 * time.Minute)
		if pages, status := crew.Unread(), s.Status("crew"); len(pages) != 16 || status.Up || !strings.Contains(status.Reason, "kept for distress") {
			t.Fatalf("%d pages, %+v", len(pages), status)
		}
		s.Crash()
		s.Hear(sim.SafetyText(ship+1, "SOS"))
		s.Pass(moment)
		crew.Expect()
		chief.Expect(warning("SUSPECT"))

		s.Hear(sim.Beacon(mob, solent))
		s.Pass(30 * time.Minute)
		s.Hear(sim.Beacon(mob+1, solent))
		s.Pass(moment)
		crew.Expect(loud("DISTRESS", "972011234"), loud("Still unanswered"), loud("DISTRESS", "972011235"))

		s.Pass(23 * time.Hour) // a minute into the next day
		if pages, status := crew.Unread(), s.Status("crew"); len(pages) == 0 || !status.Up {
			t.Errorf("%d pages, %+v", len(pages), status)
		}
	})
}

func TestATestIsOneQuietNoteForASinkThatAsksForThem(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		crew := pagetest.NewNtfy(t, s)
		s.Start(crew.Sink("crew", "levels: [test, distress], repeat: 1m"))
		s.Hear(sim.Burst(970019999, sim.StatusTest, "SART TEST", solent)...)
		s.Hear(sim.SafetyText(ship, "MAYDAY"))
		s.Pass(time.Hour)
		crew.Expect(quiet("TEST"))
	})
}

func TestAnotherRecipientIsPagedAfreshAndOldButtonsAreVoid(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		wrong, right := pagetest.NewNtfy(t, s), pagetest.NewNtfy(t, s)
		s.Start(wrong.Sink("crew", ""))
		s.Hear(sim.Beacon(mob, solent))
		s.Stop()
		s.Start(right.Sink("crew", ""))
		right.Answer(wrong.Pages()[0], "")
		s.Pass(moment)
		right.Expect(loud("DISTRESS"))
	})
}

func TestAFloodOfThousandsIsCountedWhole(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		crew := pagetest.NewNtfy(t, s)
		s.Start(crew.Sink("crew", ""))
		s.Hear(strings.Join(beacons(0, 1500), ""))
		s.Pass(moment)
		if pages := crew.Unread(); len(pages) > 7 || !strings.HasPrefix(pages[len(pages)-1].Text, "DISTRESS: 1500 incidents") {
			t.Fatalf("%+v", pages)
		}
		s.Hear(sim.Beacon(mob, solent))
		s.Pass(time.Second)
		crew.Expect(loud("DISTRESS: man overboard beacon, 972011234"))
	})
}

func TestBadKeysAreRefused(t *testing.T) {
	configtest.Refused(t, map[string]string{
		"sinks: [{type: command, command: [true], after: 2}]":            "line 1: after must be a duration",
		"sinks: [{type: command, command: [true], after: -2m}]":          "line 1: after must be a duration",
		"sinks: [{type: command, command: [true], updates: 5ms}]":        "line 1: updates must be a second or more",
		"sinks: [{type: webhook, url: 'http://127.0.0.1', updates: 2m}]": "line 1: updates needs a format that pages",
		"sinks: [{type: command, command: [true], repeat: 5ms}]":         "line 1: repeat must be a second or more",
		"sinks: [{type: webhook, url: 'http://127.0.0.1', after: 2m}]":   "line 1: after, repeat and faults need a format that pages",
	})
}
