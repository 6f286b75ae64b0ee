package paging_test

import (
	"encoding/json"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/store"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/daemontest"
	"github.com/shorewatch/shorewatch/internal/testkit/pagetest"
)

// These tests hold paging to one rule: a page goes when the present differs from what a sink's people were told,
// and an answer covers only what its page told.

// hear lets every service send what the sentences call for.
func hear(s *daemontest.Needles, sentences ...string) {
	s.Hear(sentences...)
	s.Pass(moment)
}

func answerAtConsole(s *daemontest.Needles) {
	s.Acknowledge(s.Open()[0].ID, "Anna")
	s.Pass(moment)
}

func beaconAt(milesNorth float64) string { return sim.Beacon(mob, new(solent.Step(0, milesNorth))) }

// garbledAlert is the ship's alert with a bad checksum, and a latitude that is three degrees out.
func garbledAlert() string { return strings.Replace(dscAlert(sinking), ",15030", ",15330", 1) }

func firstLine(page pagetest.Page) string {
	line, _, _ := strings.Cut(page.Text, "\n")
	return line
}

func TestAFloodNamesEveryIncidentAndTheRareOneFirst(t *testing.T) {
	forEveryKind(t, func(t *testing.T, s *daemontest.Needles, crew *pagetest.Service) {
		s.Start(crew.Sink("crew", "faults: false"))
		crew.SetHealth(pagetest.Failing)
		hear(s, slices.Concat(beacons(0, 10), []string{dscAlert(sinking)}, beacons(10, 10))...)
		crew.SetHealth(pagetest.Up)
		for _, round := range []string{"the first pages", "the repeats"} {
			s.Pass(4 * time.Minute)
			pages := crew.Unread()
			if len(pages) != 2 || !strings.Contains(firstLine(pages[0]), "UTC: sinking (DSC alert): 232001234, at 50°30'N") {
				t.Fatalf("%s: %+v", round, pages)
			}
			// An SMS is only the first line.
			bySMS := firstLine(pages[0]) + firstLine(pages[1])
			for _, in := range s.Open() {
				if !strings.Contains(bySMS, in.MMSI.String()) || !strings.Contains(pages[0].Text+pages[1].Text, in.MMSI.String()+", at 50°") {
					t.Errorf("%s leave out %s: %+v", round, in.ID, pages)
				}
			}
		}
	})
}

func TestAnAnswerToAnOldFloodPageCoversOnlyWhatItNamed(t *testing.T) {
	forEveryKindThatAnswers(t, func(t *testing.T, s *daemontest.Needles, crew *pagetest.Service) {
		s.Start(crew.Sink("crew", "faults: false"))
		crew.SetHealth(pagetest.Failing)
		hear(s, beacons(0, 20)...)
		crew.SetHealth(pagetest.Up)
		s.Pass(12 * time.Minute)
		s.Crash()
		s.Pass(5 * time.Minute)
		old := crew.Pages()[0]
		crew.Answer(old, "Anna")
		s.Pass(time.Minute)
		answered := 0
		for _, in := range s.Open() {
			if isNamed := strings.Contains(old.Text, in.MMSI.String()); isNamed != (in.Acknowledged != nil) {
				t.Errorf("%s: named %v, acknowledged by %q", in.ID, isNamed, acknowledgedBy(in))
			} else if isNamed {
				answered++
			}
		}
		if answered < 10 || answered == 20 {
			t.Errorf("the page named %d of 20", answered)
		}
	})
}

func TestOnlyALargeKindIsCountedAndARareOneDoesNotWaitForIt(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		crew := pagetest.NewPushover(t, s)
		s.Start(crew.Sink("crew", ""))
		for _, sentence := range beacons(0, 90) {
			s.Hear(sentence)
			s.Pass(time.Second)
		}
		crew.Unread()
		s.Hear(dscAlert(sinking))
		s.Pass(2 * time.Second)
		page := crew.Expect(loud("DISTRESS: 91 incidents", "sinking (DSC alert): 232001234, at 50°30'N", "90 × man overboard beacon."))[0]
		if !strings.Contains(page.Text, "972100089, at") {
			t.Errorf("the newest beacon is not named: %s", page.Text)
		}
	})
}

func TestAFloodOfLongNamesAndTextsKeepsToTheLimitsAndLosesNobody(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		crew := pagetest.NewPushover(t, s)
		s.More = "external_url: https://watch.example/" + strings.Repeat("x", 250) + "\n"
		s.Start(crew.Sink("crew", "faults: false"))
		crew.SetHealth(pagetest.Failing)
		for i := range uint32(20) {
			s.Hear(sim.Voyage(ship+i, "A://B://C://D://E://", "2ABC3").String(), sim.SafetyText(ship+i, "MAYDAY "+strings.Repeat("X://", 20)))
		}
		crew.SetHealth(pagetest.Up)
		s.Pass(time.Minute)
		var bySMS string
		for _, page := range crew.Pages() {
			line := firstLine(page)
			if utf8.RuneCountInString(line) > 300 {
				t.Errorf("too long: %s", line)
			}
			bySMS += line
		}
		for i := range 20 {
			if !strings.Contains(bySMS, fmt.Sprint(ship+i)) {
				t.Errorf("%d is not named in %s", ship+i, bySMS)
			}
		}
	})
}

func TestAGarbledPositionIsDoubtedAndThenPutRight(t *testing.T) {
	forEveryKind(t, func(_ *testing.T, s *daemontest.Needles, crew *pagetest.Service) {
		s.Start(crew.Sink("crew", ""))
		hear(s, sim.Casualty{MMSI: ship, Nature: sinking}.Alert())
		answerAtConsole(s)
		hear(s, garbledAlert())
		crew.Expect(loud("DISTRESS"), quiet("Acknowledged"), loud("First position", "53°30'N 001°15'W to within 1.2 nm (doubtful: from a garbled signal)"))
		s.Crash()
		hear(s, dscAlert(sinking))
		hear(s, garbledAlert(), dscAlert(sinking), sim.Casualty{MMSI: ship, At: solent}.Expansion())
		crew.Expect(loud("Corrected position, 180.", "50°30'N 001°15'W to within 1.2 nm, heard"))
	})
}

func TestAPositionThatCannotBeSentGoesDownTheChain(t *testing.T) {
	for name, first := range map[string]string{"first": sim.Beacon(mob, nil), "corrected": beaconAt(5)} {
		t.Run(name, func(t *testing.T) {
			daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
				crew, second, third := pagetest.NewNtfy(t, s), pagetest.NewNtfy(t, s), pagetest.NewNtfy(t, s)
				s.Start(crew.Sink("crew", "faults: false"), second.Sink("second", "after: 1h, faults: false"), third.Sink("third", "after: 2h"))
				hear(s, first)
				answerAtConsole(s)
				crew.Unread()
				crew.SetHealth(pagetest.Failing)
				second.SetHealth(pagetest.Failing)
				hear(s, beaconAt(0))
				third.Expect(loud("First position", "50°30.45'N", "Acknowledged by Anna"))
				if delivery := s.Delivery("crew", s.Open()[0].ID); delivery.State != "pending" {
					t.Errorf("%+v", delivery)
				}

				// However long the outage, and whatever the casualty could have drifted in it, the crew is still woken.
				for range 50 {
					s.Hear(beaconAt(0))
					s.Pass(time.Minute)
				}
				s.Crash()
				crew.SetHealth(pagetest.Up)
				s.Pass(time.Minute)
				crew.Expect(loud("", "position", "50°30.45'N"))
			})
		})
	}
}

func TestARepeatThatCannotBeSentGoesDownTheChain(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		crew, chief := pagetest.NewNtfy(t, s), pagetest.NewNtfy(t, s)
		s.Start(crew.Sink("crew", ""), chief.Sink("chief", "after: 2h"))
		hear(s, beaconAt(0))
		crew.SetHealth(pagetest.Failing)
		s.Pass(4 * time.Minute)
		chief.Expect()
		s.Pass(time.Minute)
		chief.Expect(loud("DISTRESS"))
	})
}

func TestDriftEarnsQuietNotesThatThinOutAndWakesNobody(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		crew, unbothered, chief := pagetest.NewNtfy(t, s), pagetest.NewCommand(t), pagetest.NewNtfy(t, s)
		s.Start(crew.Sink("crew", ""), unbothered.Sink("unbothered", ""), chief.Sink("chief", "after: 10m"))
		hear(s, beaconAt(0))
		answerAtConsole(s)
		hear(s, beaconAt(0.2))
		s.Pass(6 * time.Minute)
		crew.Expect(loud("DISTRESS"), quiet("Acknowledged"))

		miles := 0.2
		for hour, want := range []int{12, 4} {
			for range 60 {
				miles += 0.3 // a lifeboat has the beacon on board
				s.Hear(beaconAt(miles))
				s.Pass(time.Minute)
			}
			s.Crash()
			notes := crew.Unread()
			isNoNote := func(page pagetest.Page) bool {
				return page.Loudness != "quiet" || !strings.HasPrefix(page.Text, "Moved")
			}
			if len(notes) != want || slices.ContainsFunc(notes, isNoNote) {
				t.Errorf("%d notes in hour %d: %+v", len(notes), hour, notes)
			}
		}
		s.Pass(time.Hour)
		crew.Expect(quiet("Moved", solent.Step(0, miles).String()[:8]))
		unbothered.Expect(loud("DISTRESS"), quiet("Acknowledged"))
		chief.Expect()
	})
}

func TestTwoSourcesThatDisagreeDoNotWakePeopleAtEveryReport(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		crew := pagetest.NewNtfy(t, s)
		s.Start(crew.Sink("crew", "updates: 0"))
		hear(s, beaconAt(0))
		answerAtConsole(s)
		crew.Unread()
		for range 20 {
			hear(s, beaconAt(4))
			hear(s, beaconAt(0))
		}
		crew.Expect(loud("Corrected"), loud("Corrected"), loud("Corrected"))
		s.Pass(10 * time.Minute)
		crew.Expect(loud("Corrected", "50°30.45'N"))
	})
}

func TestASuspectThatExpiresBeforeItsPageGoesIsStillTold(t *testing.T) {
	for name, health := range map[string]pagetest.Health{"failing": pagetest.Failing, "hanging": pagetest.Hanging} {
		t.Run(name, func(t *testing.T) {
			daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
				crew, added := pagetest.NewNtfy(t, s), pagetest.NewNtfy(t, s)
				s.More = "close_after: {suspect: 1s}\n"
				s.Start(crew.Sink("crew", "faults: false"))
				crew.SetHealth(health)
				hear(s, sim.SafetyText(ship, "MAYDAY SINKING"))
				s.Kill()
				crew.SetHealth(pagetest.Up)
				s.More = ""
				s.Start(crew.Sink("crew", "faults: false"), added.Sink("added", ""))
				s.Pass(time.Hour)
				crew.Expect(warning("Nobody answered", "232001234", "MAYDAY SINKING"))
				added.Expect()
			})
		})
	}
}

func TestANoteThatTheQuotaHoldsBackDoesNotStopTheRepeats(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		crew := pagetest.NewPushover(t, s)
		crew.SetQuotaLeft(400)
		s.Start(crew.Sink("crew", ""))
		hear(s, beaconAt(0))
		hear(s, sim.SafetyText(mob, "MOB OFF"))
		s.Pass(5 * time.Minute)
		crew.Expect(loud("DISTRESS"), loud("Still unanswered", "a cancel was heard"))
	})
}

func TestDeliveryCreditsASinkOnlyWithItsOwnAnswer(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		crew, other := pagetest.NewPushover(t, s), pagetest.NewNtfy(t, s)
		s.Start(crew.Sink("crew", ""), other.Sink("other", ""))
		expect := func(id string, want ...string) {
			t.Helper()
			if got := []string{s.Delivery("crew", id).Reason, s.Delivery("other", id).Reason}; !slices.Equal(got, want) {
				t.Errorf("got %q, want %q", got, want)
			}
		}
		hear(s, dscAlert(adrift))
		id := s.Open()[0].ID
		answerAtConsole(s)
		expect(id, "paged; acknowledged elsewhere by Anna", "paged; acknowledged elsewhere by Anna")
		crew.Unread()
		hear(s, dscAlert(sinking))
		crew.Answer(crew.Expect(loud("New alarm"))[0], "Ben")
		s.Pass(moment)
		expect(id, "paged; answered by Ben via crew", "paged; acknowledged elsewhere by Ben via crew")
	})
}

func TestASuspectOnPushoverHasNoSirenAndCanBeAnswered(t *testing.T) {
	for repeat, retry := range map[string]string{"5m": "300", "20s": "30", "0": "10800", "24h": "10800"} {
		daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
			crew := pagetest.NewPushover(t, s)
			s.Start(crew.Sink("crew", "repeat: "+repeat))
			s.Hear(sim.SafetyText(ship, "MAYDAY"))
			page := crew.Expect(warning("SUSPECT"))[0]
			if page.Fields["sound"] != "" || page.Fields["retry"] != retry {
				t.Errorf("with repeat %s: %+v", repeat, page)
			}
			crew.Answer(page, "Anna")
			s.Pass(30 * time.Minute)
			crew.Expect(quiet("Acknowledged by Anna via crew"))
		})
	}
}

func TestAnOlderVersionsMemoryPagesNobodyAgain(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		crew := pagetest.NewNtfy(t, s)
		s.Start(crew.Sink("crew", "repeat: 1h"))
		hear(s, beaconAt(0))
		id, page := s.Open()[0].ID, crew.Expect(loud("DISTRESS"))[0]
		s.Stop()

		stored := testkit.Must(store.Open(s.DataDir(), slog.New(slog.DiscardHandler)))
		var memory map[string]any
		testkit.Check(t, json.Unmarshal(stored.Memo("paging crew"), &memory))
		var today struct{ Run string } // the page's button is of today
		testkit.Check(t, json.Unmarshal(stored.Memo(`told "crew" `+id), &today))
		stored.SetMemo(`told "crew" `+id, nil)
		memory["told"] = map[string]any{id: map[string]any{"run": today.Run, "alarm": 1, "at": page.At, "position": true, "flood": 946684800000}}
		stored.SetMemo("paging crew", testkit.Must(json.Marshal(memory)))
		testkit.Check(t, stored.Close())

		s.Start()
		s.Pass(10 * time.Minute)
		crew.Answer(page, "")
		s.Pass(moment)
		hear(s, beaconAt(8))
		crew.Expect(quiet("Acknowledged"), loud("Corrected position, 8.0 nm"))
		if in := s.Open()[0]; in.State != alert.Active || in.Alarm != 1 {
			t.Errorf("%+v", in)
		}
	})
}

func TestNoCountStandsForThePositionOfAnAnsweredIncident(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		crew := pagetest.NewNtfy(t, s)
		s.Start(crew.Sink("crew", "faults: false"))
		hear(s, sim.Beacon(mob, nil))
		answerAtConsole(s)
		crew.Unread()
		crew.SetHealth(pagetest.Failing)
		hear(s, append(beacons(0, 30), beaconAt(0))...)
		crew.SetHealth(pagetest.Up)
		s.Pass(time.Minute)
		if bySMS := firstLine(crew.Expect(loud("DISTRESS", "30 × man overboard"))[0]); !strings.Contains(bySMS, "972011234, at 50°30.45'N") {
			t.Error(bySMS)
		}
	})
}

func TestAFloodNamesAnUnnamedCasualtyByWhoReportedIt(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		crew := pagetest.NewNtfy(t, s)
		s.Start(crew.Sink("crew", "faults: false"))
		crew.SetHealth(pagetest.Failing)
		hear(s, append(beacons(0, 6), sim.Sentence("$CDDSC,16,0023200010,12,12,00,1503000115,8888,,05,S,"))...)
		crew.SetHealth(pagetest.Up)
		s.Pass(time.Minute)
		crew.Expect(loud("DISTRESS: 7 incidents", "unknown vessel reported by 002320001, at 50°30'N"))
	})
}

func TestAnAnswerThatCoversNothingOfAFloodSaysThatAlarmsStillWait(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		crew := pagetest.NewTelegram(t, s)
		s.Start(crew.Sink("crew", "faults: false"))
		crew.SetHealth(pagetest.Failing)
		hear(s, beacons(0, 6)...)
		crew.SetHealth(pagetest.Up)
		s.Pass(time.Minute)
		flood := crew.Expect(loud("DISTRESS: 6 incidents"))[0]
		crew.Answer(flood, "Anna")
		hear(s, dscAlert(sinking))
		crew.Answer(flood, "Ben")
		s.Pass(moment)
		if replies := crew.Replies(); len(replies) != 2 || !strings.HasPrefix(replies[1], "NOT acknowledged") {
			t.Errorf("%q", replies)
		}
	})
}

func TestALeapOfTheWallClockIsNoLullButTimeSwitchedOffIs(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		crew := pagetest.NewNtfy(t, s)
		s.Start(crew.Sink("crew", "faults: false"))
		hear(s, beaconAt(0))
		answerAtConsole(s)
		s.StepWallClock(3 * time.Hour)
		hear(s, beaconAt(0.1))
		crew.Expect(loud("DISTRESS"), quiet("Acknowledged"))
		s.Stop()
		time.Sleep(61 * time.Minute)
		s.Start()
		hear(s, beaconAt(0.2))
		crew.Expect(loud("New alarm", "with no signal"))
	})
}

func TestAnOldPageDoesNotAnswerAnAlarmThatGotItsNumberAfterADiskFailure(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		crew := pagetest.NewNtfy(t, s)
		s.Start(crew.Sink("crew", "faults: false"))
		calls := func(nature int) { hear(s, sim.Casualty{MMSI: 232001234, Nature: nature}.Alert()) }
		calls(sim.Flooding)
		s.SetDiskFailing(true)
		calls(sim.ManOverboard)
		old := crew.Expect(loud("DISTRESS"), loud("New alarm"))[1]
		s.Kill()
		s.SetDiskFailing(false)
		s.Start()
		calls(sim.Sinking)
		crew.Answer(old, "")
		s.Pass(time.Minute)
		if in := s.Open()[0]; in.Alarm != 2 || in.Acknowledged != nil {
			t.Errorf("%+v", in)
		}
	})
}

func TestPersonsAboardAreToldWhenTheyComeAfterTheFirstPage(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		crew := pagetest.NewNtfy(t, s)
		s.Start(crew.Sink("crew", "updates: 0"))
		s.Hear(sim.Casualty{MMSI: 232001234, Nature: sim.Sinking}.Alert())
		crew.Expect(loud("DISTRESS"))
		hear(s, sim.Sentence("$CDDSE,1,1,A,2320012340,06,0137"))
		s.Pass(time.Minute)
		crew.Expect(quiet("Persons aboard", "137"))
	})
}

func TestAGarbledCopyDoesNotEndAMuteButASoundCallDoes(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		crew := pagetest.NewNtfy(t, s)
		s.Start(crew.Sink("crew", ""))
		hear(s, dscAlert(sinking))
		testkit.Check(t, s.Station.Close(s.Open()[0].ID, "Anna", "ashore", time.Hour, 0))
		hear(s, garbledAlert())
		crew.Expect(loud("DISTRESS"), quiet("Closed"))
		hear(s, dscAlert(adrift))
		crew.Expect(loud("DISTRESS", "adrift"))
	})
}

func TestAGarbledPositionThatIsTwoMilesOutIsPutRight(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		crew := pagetest.NewNtfy(t, s)
		s.Start(crew.Sink("crew", "updates: 0"))
		hear(s, sim.Casualty{MMSI: ship, Nature: sinking}.Alert())
		answerAtConsole(s)
		crew.Unread()
		hear(s, strings.Replace(dscAlert(sinking), ",15030", ",15032", 1))
		hear(s, dscAlert(sinking))
		crew.Expect(loud("First position", "doubtful"), loud("Corrected position, 2.0 nm"))
	})
}
