package telegram_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit/configtest"
	"github.com/shorewatch/shorewatch/internal/testkit/daemontest"
	"github.com/shorewatch/shorewatch/internal/testkit/pagetest"
)

const moment = 5 * time.Second

func beacon(mmsi uint32) string { return sim.Beacon(mmsi, &alert.Point{Lat: 50.5, Lon: -1.25}) }

func TestALocationFollowsThePageButNotTheNotes(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		bot := pagetest.NewTelegram(t, s)
		s.Start(bot.Sink("crew", ""))
		s.Hear(beacon(972011234))
		bot.AskForPause(1)
		s.Pass(moment)
		s.Acknowledge(s.Open()[0].ID, "Anna")
		s.Pass(moment)
		bot.Expect(pagetest.Loud("DISTRESS"), pagetest.Quiet("Acknowledged"))
		if got := fmt.Sprint(bot.Locations()); got != "[50.5000 -1.2500]" {
			t.Error(got)
		}
	})
}

func TestWhoeverPressesIsToldWhatBecameOfIt(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		bot := pagetest.NewTelegram(t, s)
		s.Start(bot.Sink("crew", ""))
		s.Hear(beacon(972011234))
		page := bot.Pages()[0]
		bot.Answer(pagetest.Page{Token: page.Token, Fields: map[string]string{"chat": "666"}}, "Mallory")
		bot.Answer(page, "Anna\n@all")
		bot.Answer(page, "Ben")
		s.Pass(moment)
		want := "NOT acknowledged: the station does not page this chat.|Acknowledged. You have it.|Already acknowledged by Anna @all via crew."
		if got := strings.Join(bot.Replies(), "|"); got != want {
			t.Error(got)
		}
	})
}

func TestTwoSinksShareOneBot(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		bot := pagetest.NewTelegram(t, s)
		s.Start(bot.Sink("crew", ""), "- {name: chief, "+bot.KeysFor(42)+"}\n")
		for i, name := range []string{"crew", "chief"} {
			s.Hear(beacon(972011234 + uint32(i)))
			s.Pass(time.Minute)
			for _, page := range bot.Unread() {
				if page.Answerable && (page.Fields["chat"] == "42") == (name == "chief") {
					bot.Answer(page, "Anna")
				}
			}
			s.Pass(moment)
			if got := s.Open()[0].Acknowledged; got == nil || got.By != "Anna via "+name {
				t.Errorf("acknowledged as %+v", got)
			}
		}
		if log := s.Log.String(); strings.Contains(log, "down") {
			t.Error(log)
		}
	})
}

func TestAnAnswerIsHeardAfterTheUpdatesAreNumberedAnew(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		bot := pagetest.NewTelegram(t, s)
		s.Start(bot.Sink("crew", ""))
		bot.Answer(pagetest.Page{Token: "anything"}, "Anna")
		s.Pass(time.Hour)
		bot.RestartUpdateIDs()
		s.Hear(beacon(972011234))
		bot.Answer(bot.Pages()[0], "Anna")
		s.Pass(moment)
		bot.Expect(pagetest.Loud("DISTRESS"), pagetest.Quiet("Acknowledged by Anna"))
	})
}

func TestAGroupIsFollowedToItsNewNumber(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		bot := pagetest.NewTelegram(t, s)
		s.Start("- {name: crew, " + bot.KeysFor(-77) + "}\n")
		s.Pass(time.Second)
		if status := s.Status("crew"); status.Up || !strings.Contains(status.Reason, "chat not found") {
			t.Errorf("%+v", status)
		}
		bot.Migrate(-77)
		s.Hear(beacon(972011234))
		s.Pass(moment)
		bot.Answer(bot.Expect(pagetest.Loud("DISTRESS"))[0], "Anna")
		s.Pass(moment)
		bot.Expect(pagetest.Quiet("Acknowledged by Anna"))
	})
}

func TestARequestedPauseIsHeededAndTheChainDoesNotWaitForIt(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		bot, chief := pagetest.NewTelegram(t, s), pagetest.NewNtfy(t, s)
		s.Start(bot.Sink("crew", ""), chief.Sink("chief", "after: 10m"))
		bot.AskForPause(40)
		s.Drill()
		s.Pass(moment)
		s.Hear(beacon(972011234))
		s.Pass(34 * time.Second)
		chief.Expect(pagetest.Loud("EXERCISE"), pagetest.Loud("DISTRESS"))
		bot.Expect()
		s.Pass(2 * moment)
		bot.Expect(pagetest.Loud("DISTRESS"), pagetest.Loud("EXERCISE"))
	})
}

func TestBadSettingsAreRefused(t *testing.T) {
	const sink = "sinks: [{type: telegram, url: 'http://127.0.0.1:1', "
	configtest.Refused(t, map[string]string{
		sink + "chat: 1}]":                         "line 1: a telegram sink needs token",
		sink + "chat: 1, token: '1:SECRET/../x'}]": "line 1: a telegram sink needs token",
		sink + "token: '1:SECRET'}]":               "line 1: chat must be",
		sink + "token: '1:SECRET', chat: Crew}]":   "line 1: chat must be",
	})
}

func TestAPressOutlastsARestartOfTwoSinksOnOneBot(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		bot := pagetest.NewTelegram(t, s)
		s.Start(bot.Sink("crew", "faults: false"), "- {name: chief, faults: false, "+bot.KeysFor(42)+"}\n")
		for round := range 20 {
			s.Hear(beacon(972011234 + uint32(round)))
			s.Pass(time.Minute)
			s.Stop()
			for _, page := range bot.Unread() {
				if page.Answerable && (page.Fields["chat"] == "42") == (round%2 == 0) {
					bot.Answer(page, "Anna")
				}
			}
			s.Start()
			s.Pass(time.Minute)
			if in := s.Open()[0]; in.Acknowledged == nil {
				t.Fatalf("press %d was lost: %v", round, bot.Replies())
			}
			s.Close(s.Open()[0].ID, "Anna", "over")
		}
	})
}
