package paging_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/daemontest"
	"github.com/shorewatch/shorewatch/internal/testkit/pagetest"
	"github.com/shorewatch/shorewatch/sink"
)

// This file is the one suite that every way of paging must pass. Time is fake, and starts on 1 January at 00:00 UTC.

const (
	mob, ship = 972011234, 232001234
	// moment is long enough for any service's pace, and for an answer to be polled.
	moment = 15 * time.Second
	// The DSC codes of two natures.
	sinking, adrift = 5, 6
)

var (
	solent               = &alert.Point{Lat: 50.5075, Lon: -1.2575}
	loud, warning, quiet = pagetest.Loud, pagetest.Warning, pagetest.Quiet
)

func dscAlert(nature int) string { return sim.Casualty{MMSI: ship, Nature: nature, At: solent}.Alert() }

func beacons(first, count int) (sentences []string) {
	for i := range count {
		sentences = append(sentences, sim.Beacon(uint32(972100000+first+i), solent))
	}
	return sentences
}

type scene func(t *testing.T, s *daemontest.Needles, crew *pagetest.Service)

func forEveryKind(t *testing.T, play scene) {
	t.Parallel()
	for _, kind := range pagetest.Kinds() {
		t.Run(kind.Name, func(t *testing.T) {
			daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) { play(t, s, kind.New(t, s)) })
		})
	}
}

func forEveryKindThatAnswers(t *testing.T, play scene) {
	forEveryKind(t, func(t *testing.T, s *daemontest.Needles, crew *pagetest.Service) {
		if crew.TakesAnswers() {
			play(t, s, crew)
			return
		}
		s.Start(crew.Sink("crew", ""))
		s.Hear(sim.Beacon(mob, solent))
		crew.Expect(loud("DISTRESS", "Acknowledge it at the console."))
	})
}

func acknowledgedBy(in *alert.Incident) string {
	if in.Acknowledged == nil {
		return ""
	}
	return in.Acknowledged.By
}

func TestADistressIsPagedAtOnceWithAllThatARescuerNeeds(t *testing.T) {
	forEveryKind(t, func(t *testing.T, s *daemontest.Needles, crew *pagetest.Service) {
		s.Start(crew.Sink("crew", ""))
		s.Hear(sim.Voyage(ship, "SEA BREEZE", "2ABC3").String(), sim.Report{MMSI: ship, At: &alert.Point{Lat: 50.5, Lon: -1.2575}}.String())
		s.Hear(sim.Beacon(mob, solent))
		page := crew.Expect(loud(
			"DISTRESS: man overboard beacon, 972011234, at 50°30.45'N 001°15.45'W, heard 1 Jan 00:00 UTC.\n",
			"15.6 nm, bearing 126° from Needles.",
			"Nearest vessel: SEA BREEZE 232001234, 0.5 nm, bearing 180° from the casualty.",
			"Map: https://www.openstreetmap.org/?mlat=50.50750&mlon=-1.25750",
		))[0]
		if page.Answerable != crew.TakesAnswers() {
			t.Errorf("the page can be answered: %v", page.Answerable)
		}
		s.Pass(moment)
		if status := s.Status("crew"); !status.Up || status.Sent != 1 || status.Pending != 0 {
			t.Errorf("%+v", status)
		}
	})
}

func TestOnlyNewsIsPagedAndEachAtItsLoudness(t *testing.T) {
	forEveryKind(t, func(_ *testing.T, s *daemontest.Needles, crew *pagetest.Service) {
		s.Start(crew.Sink("crew", "repeat: 0, updates: 0"))
		s.Hear(sim.Beacon(mob, nil))
		s.Pass(moment)
		crew.Expect(loud("DISTRESS", "position unknown"))

		s.Hear(sim.Beacon(mob, solent))
		s.Pass(moment)
		crew.Expect(loud("First position. DISTRESS", "50°30.45'N"))

		for minute := range 10 {
			s.Hear(sim.Beacon(mob, new(solent.Step(90, 0.1*float64(minute)))))
			s.Pass(time.Minute)
		}
		s.Pass(15 * time.Minute) // it falls silent
		s.Hear(sim.Burst(970019999, sim.StatusTest, "SART TEST", solent)...)
		crew.Expect()

		id := s.Open()[0].ID
		s.Hear(sim.SafetyText(mob, "MOB OFF"))
		s.Pass(moment)
		s.Acknowledge(id, "Anna")
		s.Pass(moment)
		s.Close(id, "Anna", "found safe")
		s.Pass(time.Hour)
		crew.Expect(quiet("Cancel heard. DISTRESS"), quiet("Acknowledged by Anna. DISTRESS"), quiet("Closed by Anna: found safe. DISTRESS"))
	})
}

func TestASuspectIsLessLoudAndSaysWhy(t *testing.T) {
	forEveryKind(t, func(t *testing.T, s *daemontest.Needles, crew *pagetest.Service) {
		s.Start(crew.Sink("crew", ""))
		s.Hear(sim.SafetyText(ship, "MAYDAY TAKING WATER"))
		s.Pass(moment)
		doubt := s.Open()[0].Doubt
		if doubt == "" {
			t.Fatal("the incident has no doubt")
		}
		crew.Expect(warning("SUSPECT", "Why it is doubted: "+doubt, `"MAYDAY TAKING WATER"`))

		s.Acknowledge(s.Open()[0].ID, "Anna")
		s.Pass(moment)
		s.Hear(dscAlert(sinking))
		s.Pass(moment)
		crew.Expect(quiet("Acknowledged"), loud("New alarm. DISTRESS: sinking"))
	})
}

func TestAFirstPositionIsLoudEvenAfterAnAnswer(t *testing.T) {
	forEveryKind(t, func(_ *testing.T, s *daemontest.Needles, crew *pagetest.Service) {
		s.Start(crew.Sink("crew", ""))
		s.Hear(sim.Beacon(mob, nil))
		s.Acknowledge(s.Open()[0].ID, "Anna")
		s.Pass(moment)
		s.Hear(sim.Beacon(mob, solent))
		s.Pass(time.Hour)
		crew.Expect(loud("DISTRESS"), quiet("Acknowledged"), loud("First position", "Acknowledged by Anna."))
	})
}

// The fakes fail the test themselves if the text would be markup or a mention, or is too long.
func TestTextFromTheAirStaysTextAndContactsStayPrivate(t *testing.T) {
	forEveryKind(t, func(t *testing.T, s *daemontest.Needles, crew *pagetest.Service) {
		name := "@all <at>Ø</at> " + strings.Repeat("<😀&", 60)
		file := testkit.Write(t, t.TempDir(), "ships.csv", fmt.Sprintf("mmsi,name,owner\n%d,%s,Olive Owner\n", ship, name))
		s.More = fmt.Sprintf("register: %q\n", file)
		s.Start(crew.Sink("crew", ""))
		s.Hear(sim.SafetyText(ship, "MAYDAY <!CHANNEL> /START *NOW* $(ID) [X](HTTP://BAD.EXAMPLE)"))
		page := crew.Expect(warning("SUSPECT", "position unknown, heard 1 Jan 00:00 UTC.\n", "!CHANNEL", "/START *NOW* $(ID)"))[0]
		if all := fmt.Sprint(page); strings.Contains(all, "Olive") || strings.Contains(page.Text, "HTTP://") {
			t.Errorf("a personal field or a link in %s", all)
		}

		s.Stop()
		s.Pass(time.Minute)
		s.Start(crew.Sink("officers", "contacts: true"))
		crew.Expect(warning("SUSPECT", "Olive Owner"))
	})
}

func TestAnAlarmIsRepeatedUntilItIsAcknowledged(t *testing.T) {
	forEveryKind(t, func(_ *testing.T, s *daemontest.Needles, crew *pagetest.Service) {
		s.Start(crew.Sink("crew", ""))
		s.Hear(sim.Beacon(mob, solent))
		s.Pass(4 * time.Minute)
		s.Hear(sim.SafetyText(mob, "MOB OFF")) // anyone can send that, so it neither ends nor delays the paging
		s.Pass(59 * time.Second)
		crew.Expect(loud("DISTRESS"), quiet("Cancel heard"))
		s.Pass(5*time.Minute + moment)
		crew.Expect(loud("Still unanswered. DISTRESS", "a cancel was heard"), loud("Still unanswered"))

		s.Acknowledge(s.Open()[0].ID, "Anna")
		s.Pass(30 * time.Minute)
		crew.Expect(quiet("Acknowledged by Anna"))
	})
}

func TestTheChainEscalatesUntilSomebodyAnswers(t *testing.T) {
	forEveryKind(t, func(t *testing.T, s *daemontest.Needles, crew *pagetest.Service) {
		first, last := pagetest.NewNtfy(t, s), pagetest.NewNtfy(t, s)
		s.Start(last.Sink("last", "after: 4m"), crew.Sink("crew", "after: 2m"), first.Sink("first", ""))
		s.Hear(sim.Beacon(mob, solent))
		id := s.Open()[0].ID
		page := first.Expect(loud("DISTRESS"))[0]
		s.Pass(119 * time.Second)
		crew.Expect()
		if delivery := s.Delivery("crew", id); delivery.State != sink.Pending || !strings.Contains(delivery.Reason, "held back until 1 Jan 00:02") {
			t.Errorf("%+v", delivery)
		}
		s.Pass(time.Second)
		crew.Expect(loud("DISTRESS"))

		first.Answer(page, "")
		s.Pass(time.Hour)
		first.Expect(quiet("Acknowledged by someone via first"))
		crew.Expect(quiet("Acknowledged by someone via first"))
		last.Expect()
		if delivery := s.Delivery("last", id); delivery.State != sink.NotSent {
			t.Errorf("%+v", delivery)
		}
	})
}

func TestTheNextDoesNotWaitForOneThatCannotBeReached(t *testing.T) {
	for name, health := range map[string]pagetest.Health{"failing": pagetest.Failing, "refusing": pagetest.Refusing, "hanging": pagetest.Hanging} {
		t.Run(name, func(t *testing.T) {
			forEveryKind(t, func(t *testing.T, s *daemontest.Needles, crew *pagetest.Service) {
				second, third := pagetest.NewNtfy(t, s), pagetest.NewNtfy(t, s)
				s.Start(crew.Sink("crew", ""), second.Sink("second", "after: 10m"), third.Sink("third", "after: 20m"))
				crew.SetHealth(health)
				s.Hear(sim.Beacon(mob, solent))
				s.Pass(11 * time.Second)
				second.Expect(loud("DISTRESS"))
				third.Expect()

				status, delivery := s.Status("crew"), s.Delivery("crew", s.Open()[0].ID)
				if status.Up || delivery.State != sink.Pending || delivery.Reason == "" {
					t.Errorf("%+v, %+v", status, delivery)
				}
				s.Pass(time.Minute)
				for _, secret := range crew.Secrets {
					if shown := fmt.Sprint(status, s.Status("crew"), &s.Log); strings.Contains(shown, secret) {
						t.Errorf("%s shows in %s", secret, shown)
					}
				}
			})
		})
	}
}

func TestAfterAnOutageOnlyWhatIsTrueNowIsSent(t *testing.T) {
	forEveryKind(t, func(t *testing.T, s *daemontest.Needles, crew *pagetest.Service) {
		s.Start(crew.Sink("crew", ""))
		crew.SetHealth(pagetest.Failing)
		s.Hear(dscAlert(adrift))
		s.Pass(time.Minute)
		s.Close(s.Open()[0].ID, "Anna", "under tow")
		s.Hear(sim.Beacon(mob, nil))
		s.Pass(6 * time.Minute)
		s.Hear(sim.Beacon(mob, solent))
		s.Pass(time.Minute)

		crew.SetHealth(pagetest.Up)
		s.Pass(time.Minute)
		crew.Expect(loud("DISTRESS: man overboard", "50°30.45'N"))
		if status := s.Status("crew"); !status.Up {
			t.Errorf("%+v", status)
		}
	})
}

func TestASinkThatFailedStaysDownUntilItHasProvedItself(t *testing.T) {
	forEveryKind(t, func(t *testing.T, s *daemontest.Needles, crew *pagetest.Service) {
		s.Start(crew.Sink("crew", ""))
		crew.SetHealth(pagetest.Failing)
		s.Close(s.Drill(), "Anna", "over")
		s.Pass(4 * time.Minute)
		if status := s.Status("crew"); status.Up {
			t.Errorf("%+v", status)
		}
		crew.SetHealth(pagetest.Up)
		s.Pass(time.Minute)
		if strings.Contains(crew.Keys, "type: command") { // a quiet note would prove no siren
			s.Drill()
			s.Pass(moment)
			crew.Expect(loud("EXERCISE"))
		} else {
			crew.Expect(quiet("The fault at Needles", "sink crew could not send"))
		}
		if status := s.Status("crew"); !status.Up {
			t.Errorf("%+v", status)
		}
	})
}

func TestTheChainSurvivesKill9(t *testing.T) {
	forEveryKind(t, func(_ *testing.T, s *daemontest.Needles, crew *pagetest.Service) {
		restart := func(down time.Duration) {
			s.Kill()
			s.Pass(down)
			s.Start()
		}
		s.Start(crew.Sink("crew", "after: 2m"))
		s.Hear(sim.Beacon(mob, solent))
		s.Pass(time.Minute)
		restart(30 * time.Second)
		s.Pass(29 * time.Second)
		crew.Expect()
		s.Pass(moment)
		crew.Expect(loud("DISTRESS"))

		restart(time.Minute)
		s.Pass(3 * time.Minute)
		crew.Expect()
		s.Pass(time.Minute)
		crew.Expect(loud("Still unanswered"))

		crew.SetHealth(pagetest.Failing)
		s.Close(s.Open()[0].ID, "Anna", "found")
		restart(time.Minute)
		crew.SetHealth(pagetest.Up)
		s.Pass(time.Minute)
		restart(time.Minute)
		s.Pass(time.Hour)
		crew.Expect(quiet("Closed by Anna"))
	})
}

func TestAnAnswerAcknowledgesAndTheOthersAreTold(t *testing.T) {
	forEveryKindThatAnswers(t, func(t *testing.T, s *daemontest.Needles, crew *pagetest.Service) {
		other := pagetest.NewPushover(t, s)
		s.Start(crew.Sink("crew", ""), other.Sink("other", ""))
		s.Hear(sim.Beacon(mob, solent))
		s.Pass(moment)
		crew.Answer(crew.Expect(loud("DISTRESS"))[0], "Anna")
		s.Pass(moment)

		by := acknowledgedBy(s.Open()[0])
		if by != "Anna via crew" && (by != "someone via crew" || !strings.Contains(crew.Keys, "ntfy")) {
			t.Errorf("acknowledged by %q", by)
		}
		if other.Ringing() != 0 {
			t.Error("the other phone still rings")
		}
		s.Pass(time.Hour)
		crew.Expect(quiet("Acknowledged by " + by))
		other.Expect(loud("DISTRESS"), quiet("Acknowledged by "+by))
	})
}

func TestAnAnswerGivenWhileTheStationIsDownIsHeard(t *testing.T) {
	forEveryKindThatAnswers(t, func(t *testing.T, s *daemontest.Needles, crew *pagetest.Service) {
		s.Start(crew.Sink("crew", ""))
		s.Hear(sim.Beacon(mob, solent))
		s.Pass(moment)
		s.Kill()
		crew.Answer(crew.Expect(loud("DISTRESS"))[0], "Anna")
		s.Pass(time.Minute)
		s.Start()
		s.Pass(moment)
		if acknowledgedBy(s.Open()[0]) == "" {
			t.Error("the answer was lost")
		}
	})
}

func TestAnAnswerCoversItsOwnAlarmAndNothingElse(t *testing.T) {
	forEveryKindThatAnswers(t, func(t *testing.T, s *daemontest.Needles, crew *pagetest.Service) {
		s.Start(crew.Sink("crew", ""))
		s.Hear(dscAlert(adrift))
		s.Pass(moment)
		s.Hear(dscAlert(sinking))
		s.Pass(moment)
		pages := crew.Expect(loud("DISTRESS"), loud("New alarm. DISTRESS: sinking"))

		id, old := s.Open()[0].ID, pages[0]
		for _, token := range []string{old.Token, strings.Replace(old.Token, ".1.", ".2.", 1), id, id + ".2", id + ".2.", id + ".0.x", "", strings.Repeat("x", 100_000)} {
			old.Token = token
			crew.Answer(old, "Mallory")
		}
		s.Pass(moment)
		if by := acknowledgedBy(s.Open()[0]); by != "" {
			t.Fatalf("acknowledged by %q", by)
		}

		crew.Answer(pages[1], "Anna")
		s.Pass(moment)
		crew.Expect(quiet("Acknowledged"))
		s.Close(id, "Anna", "safe")
		s.Pass(time.Minute)
		s.Hear(dscAlert(sinking))
		crew.Answer(pages[1], "Mallory")
		s.Pass(moment)
		if by := acknowledgedBy(s.Open()[0]); by != "" {
			t.Errorf("the same ship's next incident is acknowledged by %q", by)
		}
	})
}

func TestAFloodBecomesOnePageThatCountsIt(t *testing.T) {
	forEveryKind(t, func(t *testing.T, s *daemontest.Needles, crew *pagetest.Service) {
		s.Start(crew.Sink("crew", ""))
		for _, sentence := range beacons(0, 60) {
			s.Hear(sentence)
		}
		s.Pass(time.Minute)
		pages := crew.Unread()
		flood := pages[len(pages)-1]
		if len(pages) > 6 || !strings.HasPrefix(flood.Text, "DISTRESS: 60 incidents") || flood.Loudness != crew.Shows("loud") {
			t.Fatalf("%d pages, the last %+v", len(pages), flood)
		}
		s.Pass(5 * time.Minute)
		crew.Expect(loud("DISTRESS: 60 incidents"))

		// The flood must not hide the next casualty, and neither must the answer to it.
		s.Hear(sim.Beacon(mob, solent))
		s.Pass(moment)
		crew.Expect(loud("DISTRESS: man overboard beacon, 972011234"))
		if !crew.TakesAnswers() {
			return
		}
		crew.Answer(flood, "Anna")
		s.Pass(time.Minute)
		for _, in := range s.Open() {
			if isLater := uint32(*in.MMSI) == mob; isLater != (in.Acknowledged == nil) {
				t.Fatalf("%s is acknowledged by %q", in.ID, acknowledgedBy(in))
			}
		}
		if notes := crew.Unread(); len(notes) == 0 || len(notes) > 7 {
			t.Errorf("%d notes of the answer", len(notes))
		}
	})
}

// The fakes fail the test themselves if their rate is exceeded.
func TestALongFloodOfSuspectsKeepsToTheRateAndDelaysNoDistress(t *testing.T) {
	forEveryKind(t, func(t *testing.T, s *daemontest.Needles, crew *pagetest.Service) {
		s.Start(crew.Sink("crew", ""))
		for i := range 100 {
			s.Hear(sim.SafetyText(uint32(232100000+i), "MAYDAY"))
			s.Pass(3 * time.Second)
		}
		if pages := crew.Unread(); len(pages) > 16 {
			t.Errorf("%d pages in five minutes", len(pages))
		}
		s.Hear(sim.Beacon(mob, solent))
		s.Pass(time.Second)
		if pages := crew.Unread(); len(pages) == 0 || !strings.HasPrefix(pages[0].Text, "DISTRESS: man overboard") {
			t.Errorf("%+v", pages)
		}
	})
}

func TestAFaultIsPagedAfterTwoMinutesAndAgainWhenItIsOver(t *testing.T) {
	forEveryKind(t, func(t *testing.T, s *daemontest.Needles, crew *pagetest.Service) {
		unbothered := pagetest.NewNtfy(t, s)
		s.Start(crew.Sink("crew", ""), unbothered.Sink("unbothered", "faults: false"))
		s.Roof.SetUp(false)
		s.Pass(110 * time.Second)
		s.Roof.SetUp(true)
		s.Pass(5 * time.Minute)
		crew.Expect()

		s.Roof.SetUp(false)
		s.Pass(time.Minute)
		s.Crash()
		s.Pass(55 * time.Second)
		crew.Expect()
		s.Pass(10 * time.Second)
		crew.Expect(warning("FAULT at Needles since 1 Jan 00:06 UTC: input roof is down: cannot connect"))

		s.Crash()
		for range 10 { // it flickers
			s.Roof.SetUp(true)
			s.Pass(5 * time.Second)
			s.Roof.SetUp(false)
			s.Pass(time.Minute)
		}
		crew.Expect()
		s.Roof.SetUp(true)
		s.Pass(5 * time.Minute) // an input that has flickered must stay up for a while
		crew.Expect(quiet("The fault at Needles", "is over", "input roof"))
		unbothered.Expect()
	})
}

func TestADrillPagesEverySinkAsAnExerciseAndCanBeAnswered(t *testing.T) {
	forEveryKind(t, func(t *testing.T, s *daemontest.Needles, crew *pagetest.Service) {
		s.Start(crew.Sink("crew", "after: 10m, levels: [distress]"))
		id := s.Drill()
		s.Pass(moment)
		page := crew.Expect(loud("EXERCISE: this is a drill"))[0]
		want := sink.Delivery{Sink: "crew", State: sink.Delivered, Reason: "paged; it takes no answer", Person: true}
		if crew.TakesAnswers() {
			want.Reason = "paged; no answer yet"
		}
		if got := s.Delivery("crew", id); got != want {
			t.Errorf("%+v", got)
		}
		if crew.TakesAnswers() {
			crew.Answer(page, "Anna")
			s.Pass(moment)
			crew.Expect(quiet("Acknowledged", "EXERCISE"))
			if got := s.Delivery("crew", id); !strings.HasPrefix(got.Reason, "paged; answered by ") {
				t.Errorf("%+v", got)
			}
		}
		s.Pass(time.Hour)
		crew.Expect()
	})
}
