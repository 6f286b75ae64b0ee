package pushover_test

import (
	"strings"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit/configtest"
	"github.com/shorewatch/shorewatch/internal/testkit/daemontest"
	"github.com/shorewatch/shorewatch/internal/testkit/pagetest"
)

var beacon = sim.Beacon(972011234, &alert.Point{Lat: 50.5, Lon: -1.25})

func TestOnlyTheNewestPageRingsAndAClosingStopsIt(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		phone := pagetest.NewPushover(t, s)
		s.Start(phone.Sink("crew", ""))
		s.Hear(beacon)
		s.Pass(16 * time.Minute)
		if len(phone.Pages()) != 4 || phone.Ringing() != 1 {
			t.Errorf("%d of %d pages ring", phone.Ringing(), len(phone.Pages()))
		}
		s.Crash()
		s.Close(s.Open()[0].ID, "Anna", "found")
		if phone.Ringing() != 0 {
			t.Error("it still rings")
		}
	})
}

func TestAnAnswerToThePageJustReplacedCounts(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		phone := pagetest.NewPushover(t, s)
		s.Start(phone.Sink("crew", "repeat: 62s"))
		s.Hear(beacon)
		s.Pass(61 * time.Second)
		phone.Answer(phone.Pages()[0], "annas-phone")
		s.Pass(10 * time.Second)
		phone.Expect(pagetest.Loud("DISTRESS"), pagetest.Loud("Still"), pagetest.Quiet("Acknowledged by annas-phone via crew"))
		if phone.Ringing() != 0 {
			t.Error("the newer page still rings")
		}
	})
}

func TestAFailedPageIsNotRetriedSoonerThanPushoverAllows(t *testing.T) {
	for health, want := range map[pagetest.Health]int64{pagetest.Failing: 13, pagetest.Refusing: 1} {
		daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
			phone := pagetest.NewPushover(t, s)
			s.Start(phone.Sink("crew", ""))
			phone.SetHealth(health)
			for range 60 {
				s.Hear(beacon)
				s.Pass(time.Second)
			}
			if got := phone.Requests.Load(); got < 1 || got > want {
				t.Errorf("%d requests in a minute, not up to %d", got, want)
			}
			phone.SetHealth(pagetest.Up)
			s.Pass(4*time.Minute + time.Second)
			phone.Expect(pagetest.Loud("DISTRESS"))
		})
	}
}

func TestTheLastOfTheMonthsQuotaGoesToDistress(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		phone := pagetest.NewPushover(t, s)
		phone.SetQuotaLeft(3)
		s.Start(phone.Sink("crew", ""))
		s.Hear(sim.SafetyText(232001234, "MAYDAY"))
		s.Pass(30 * time.Minute)
		s.Hear(beacon)
		s.Pass(30 * time.Minute)
		phone.Expect(pagetest.Warning("SUSPECT"), pagetest.Loud("DISTRESS"))
	})
}

func TestAWrongKeyShowsBeforeAnyAlarm(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		phone := pagetest.NewPushover(t, s)
		s.Start(strings.Replace(phone.Sink("crew", ""), pagetest.PushoverUser, "mistyped", 1))
		s.Pass(time.Second)
		if status := s.Status("crew"); status.Up || !strings.Contains(status.Reason, "user identifier is not a valid") {
			t.Errorf("%+v", status)
		}
	})
}

func TestTheAddressMayEndInTheAPIsOwnPath(t *testing.T) {
	for _, path := range []string{"/", "/1/", "/1/messages.json"} {
		daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
			phone := pagetest.NewPushover(t, s)
			s.Start(strings.Replace(phone.Sink("crew", ""), phone.URL, phone.URL+path, 1))
			s.Hear(beacon)
			phone.Expect(pagetest.Loud("DISTRESS"))
		})
	}
}

func TestBadSettingsAreRefused(t *testing.T) {
	const sink = "sinks: [{type: pushover, url: 'http://127.0.0.1:1', "
	configtest.Refused(t, map[string]string{
		sink + "user: SECRET}]":                        "line 1: a pushover sink needs token",
		sink + "token: SECRET}]":                       "line 1: a pushover sink needs user",
		sink + "token: SECRET, user_file: not-there}]": "line 1: user_file: ",
	})
}

func TestASuspectIsSentAnewOnlyWhenPushoverStopsRingingIt(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		phone := pagetest.NewPushover(t, s)
		s.Start(phone.Sink("crew", "repeat: 30s"))
		s.Hear(sim.SafetyText(232001234, "MAYDAY"))
		s.Pass(10 * time.Minute)
		s.Crash()
		s.Pass(14 * time.Minute)
		phone.Expect(pagetest.Warning("SUSPECT"))
		s.Pass(2 * time.Minute)
		phone.Expect(pagetest.Warning("Still unanswered"))

		s.Hear(sim.Casualty{MMSI: 232001234, Nature: sim.Sinking}.Alert())
		s.Pass(45 * time.Second)
		phone.Expect(pagetest.Loud("New alarm"), pagetest.Loud("Still unanswered"))
	})
}

func TestAnAnswerIsHeardAfterARefusalThatPasses(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		phone := pagetest.NewPushover(t, s)
		s.Start(phone.Sink("crew", "repeat: 0, faults: false"))
		s.Hear(beacon)
		phone.SetHealth(pagetest.Refusing)
		s.Pass(time.Minute)
		phone.SetHealth(pagetest.Up)
		phone.Answer(phone.Pages()[0], "annas-phone")
		s.Pass(6 * time.Minute)
		phone.Expect(pagetest.Loud("DISTRESS"), pagetest.Quiet("Acknowledged by annas-phone"))
	})
}

func TestAPageThatReachesNoDeviceIsNotDelivered(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		phone, chief := pagetest.NewPushover(t, s), pagetest.NewNtfy(t, s)
		s.Start(phone.Sink("crew", ""), chief.Sink("chief", "after: 10m, faults: false"))
		s.Hear(sim.Beacon(972019999, nil))
		phone.SetHealth(pagetest.WithoutDevices)
		s.Hear(beacon)
		s.Pass(time.Second)
		chief.Expect(pagetest.Loud("DISTRESS"))
		for _, in := range s.Open() {
			s.Close(in.ID, "Anna", "over") // the first page's ringing is cancelled, and that works
		}
		for range 60 {
			s.Pass(time.Second)
			if status := s.Status("crew"); status.Up || status.Sent != 1 || !strings.Contains(status.Reason, "no active devices") {
				t.Fatalf("%+v", status)
			}
		}
		phone.SetHealth(pagetest.Up)
		s.Pass(2 * time.Minute)
		if status := s.Status("crew"); !status.Up {
			t.Errorf("%+v", status)
		}
	})
}

func TestPagesThatReachNoDeviceLeaveTheQuotaForDistress(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		phone := pagetest.NewPushover(t, s)
		phone.SetQuotaLeft(5)
		phone.SetHealth(pagetest.WithoutDevices)
		s.Start(phone.Sink("crew", ""))
		s.Roof.SetUp(false)
		s.Pass(20 * time.Minute)
		s.Roof.SetUp(true)
		phone.SetHealth(pagetest.Up)
		s.Pass(time.Minute)
		s.Hear(beacon)
		s.Pass(time.Second) // a sink that is down may be in the first moment of its backoff
		phone.Expect(pagetest.Loud("DISTRESS"))
	})
}
