package paging_test

import (
	"encoding/json"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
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

// watchRoom is the real daemon with one receiver.
type watchRoom struct {
	*daemontest.Station
	network *pagetest.Memory
	roof    *daemontest.Receiver
}

func inWatchRoom(t *testing.T, test func(*testing.T, watchRoom)) {
	synctest.Test(t, func(t *testing.T) {
		w := watchRoom{network: new(pagetest.Memory)}
		w.Station = daemontest.New(t, w.network)
		w.Tick, w.roof = 5*time.Second, w.Receiver("roof")
		test(t, w)
	})
}

func inWatchRoomOfEveryKind(t *testing.T, test func(t *testing.T, w watchRoom, crew *pagetest.Service)) {
	t.Parallel()
	for _, kind := range pagetest.Kinds() {
		t.Run(kind.Name, func(t *testing.T) {
			inWatchRoom(t, func(t *testing.T, w watchRoom) { test(t, w, kind.New(t, w.network)) })
		})
	}
}

// start takes the entries of the list of sinks, which further keys of the configuration may follow.
func (w watchRoom) start(sinks ...string) {
	w.Start("station: Needles\ninputs:\n" + w.roof.Input("") + "sinks:\n" + strings.Join(sinks, ""))
}

func (w watchRoom) crash() {
	w.Kill()
	w.Start("")
}

// hear lets every service send what the sentences call for.
func (w watchRoom) hear(sentences ...string) {
	w.roof.Send(sentences...)
	w.Pass(moment)
}

func (w watchRoom) answerAtConsole(t *testing.T) {
	testkit.Check(t, w.Acknowledge(w.Open()[0].ID, "Anna", 0))
	w.Pass(moment)
}

func beaconAt(milesNorth float64) string { return sim.Beacon(mob, new(solent.Step(0, milesNorth))) }

// garbledAlert is the ship's alert with a bad checksum, and a latitude that is three degrees out.
func garbledAlert() string { return strings.Replace(dscAlert(sinking), ",15030", ",15330", 1) }

func firstLine(page pagetest.Page) string {
	line, _, _ := strings.Cut(page.Text, "\n")
	return line
}

func TestAFloodNamesEveryIncidentAndTheRareOneFirst(t *testing.T) {
	inWatchRoomOfEveryKind(t, func(t *testing.T, w watchRoom, crew *pagetest.Service) {
		w.start(crew.Sink("crew", "faults: false"))
		crew.SetHealth(pagetest.Failing)
		w.hear(slices.Concat(beacons(0, 10), []string{dscAlert(sinking)}, beacons(10, 10))...)
		crew.SetHealth(pagetest.Up)
		for _, round := range []string{"the first pages", "the repeats"} {
			w.Pass(4 * time.Minute)
			pages := crew.Unread()
			if len(pages) != 2 || !strings.Contains(firstLine(pages[0]), "UTC: sinking (DSC alert): 232001234, at 50°30'N") {
				t.Fatalf("%s: %+v", round, pages)
			}
			// An SMS is only the first line.
			bySMS := firstLine(pages[0]) + firstLine(pages[1])
			for _, in := range w.Open() {
				if !strings.Contains(bySMS, in.MMSI.String()) || !strings.Contains(pages[0].Text+pages[1].Text, in.MMSI.String()+", at 50°") {
					t.Errorf("%s leave out %s: %+v", round, in.ID, pages)
				}
			}
		}
	})
}

func TestAnAnswerToAnOldFloodPageCoversOnlyWhatItNamed(t *testing.T) {
	inWatchRoomOfEveryKind(t, func(t *testing.T, w watchRoom, crew *pagetest.Service) {
		if !crew.TakesAnswers() {
			return
		}
		w.start(crew.Sink("crew", "faults: false"))
		crew.SetHealth(pagetest.Failing)
		w.hear(beacons(0, 20)...)
		crew.SetHealth(pagetest.Up)
		w.Pass(12 * time.Minute)
		w.crash()
		w.Pass(5 * time.Minute)
		old := crew.Pages()[0]
		crew.Answer(old, "Anna")
		w.Pass(time.Minute)
		answered := 0
		for _, in := range w.Open() {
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
	inWatchRoom(t, func(t *testing.T, w watchRoom) {
		crew := pagetest.NewPushover(t, w.network)
		w.start(crew.Sink("crew", ""))
		for _, sentence := range beacons(0, 90) {
			w.roof.Send(sentence)
			w.Pass(time.Second)
		}
		crew.Unread()
		w.roof.Send(dscAlert(sinking))
		w.Pass(2 * time.Second)
		page := crew.Expect(loud("DISTRESS: 91 incidents", "sinking (DSC alert): 232001234, at 50°30'N", "90 × man overboard beacon."))[0]
		if !strings.Contains(page.Text, "972100089, at") {
			t.Errorf("the newest beacon is not named: %s", page.Text)
		}
	})
}

func TestAFloodOfLongNamesAndTextsKeepsToTheLimitsAndLosesNobody(t *testing.T) {
	inWatchRoom(t, func(t *testing.T, w watchRoom) {
		crew := pagetest.NewPushover(t, w.network)
		w.start(crew.Sink("crew", "faults: false"), "external_url: https://watch.example/"+strings.Repeat("x", 250))
		crew.SetHealth(pagetest.Failing)
		for i := range uint32(20) {
			w.roof.Send(sim.Voyage(ship+i, "A://B://C://D://E://", "2ABC3").String(), sim.SafetyText(ship+i, "MAYDAY "+strings.Repeat("X://", 20)))
		}
		crew.SetHealth(pagetest.Up)
		w.Pass(time.Minute)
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
	inWatchRoomOfEveryKind(t, func(t *testing.T, w watchRoom, crew *pagetest.Service) {
		w.start(crew.Sink("crew", ""))
		w.hear(sim.Casualty{MMSI: ship, Nature: sinking}.Alert())
		w.answerAtConsole(t)
		w.hear(garbledAlert())
		crew.Expect(loud("DISTRESS"), quiet("Acknowledged"), loud("First position", "53°30'N 001°15'W to within 1.2 nm (doubtful: from a garbled signal)"))
		w.crash()
		w.hear(dscAlert(sinking))
		w.hear(garbledAlert(), dscAlert(sinking), sim.Casualty{MMSI: ship, At: solent}.Expansion())
		crew.Expect(loud("Corrected position, 180.", "50°30'N 001°15'W to within 1.2 nm, heard"))
	})
}

func TestAPositionThatCannotBeSentGoesDownTheChain(t *testing.T) {
	for name, first := range map[string]string{"first": sim.Beacon(mob, nil), "corrected": beaconAt(5)} {
		t.Run(name, func(t *testing.T) {
			inWatchRoom(t, func(t *testing.T, w watchRoom) {
				crew, second, third := pagetest.NewNtfy(t, w.network), pagetest.NewNtfy(t, w.network), pagetest.NewNtfy(t, w.network)
				w.start(crew.Sink("crew", "faults: false"), second.Sink("second", "after: 1h, faults: false"), third.Sink("third", "after: 2h"))
				w.hear(first)
				w.answerAtConsole(t)
				crew.Unread()
				crew.SetHealth(pagetest.Failing)
				second.SetHealth(pagetest.Failing)
				w.hear(beaconAt(0))
				third.Expect(loud("First position", "50°30.45'N", "Acknowledged by Anna"))
				if delivery := w.Incident(w.Open()[0].ID).Delivery[0]; delivery.State != "pending" {
					t.Errorf("%+v", delivery)
				}

				// However long the outage, and whatever the casualty could have drifted in it, the crew is still woken.
				for range 50 {
					w.roof.Send(beaconAt(0))
					w.Pass(time.Minute)
				}
				w.crash()
				crew.SetHealth(pagetest.Up)
				w.Pass(time.Minute)
				crew.Expect(loud("", "position", "50°30.45'N"))
			})
		})
	}
}

func TestARepeatThatCannotBeSentGoesDownTheChain(t *testing.T) {
	inWatchRoom(t, func(t *testing.T, w watchRoom) {
		crew, chief := pagetest.NewNtfy(t, w.network), pagetest.NewNtfy(t, w.network)
		w.start(crew.Sink("crew", ""), chief.Sink("chief", "after: 2h"))
		w.hear(beaconAt(0))
		crew.SetHealth(pagetest.Failing)
		w.Pass(4 * time.Minute)
		chief.Expect()
		w.Pass(time.Minute)
		chief.Expect(loud("DISTRESS"))
	})
}

func TestDriftEarnsQuietNotesThatThinOutAndWakesNobody(t *testing.T) {
	inWatchRoom(t, func(t *testing.T, w watchRoom) {
		crew, unbothered, chief := pagetest.NewNtfy(t, w.network), pagetest.NewCommand(t), pagetest.NewNtfy(t, w.network)
		w.start(crew.Sink("crew", ""), unbothered.Sink("unbothered", ""), chief.Sink("chief", "after: 10m"))
		w.hear(beaconAt(0))
		w.answerAtConsole(t)
		w.hear(beaconAt(0.2))
		w.Pass(6 * time.Minute)
		crew.Expect(loud("DISTRESS"), quiet("Acknowledged"))

		miles := 0.2
		for hour, want := range []int{12, 4} {
			for range 60 {
				miles += 0.3 // a lifeboat has the beacon on board
				w.roof.Send(beaconAt(miles))
				w.Pass(time.Minute)
			}
			w.crash()
			notes := crew.Unread()
			isNoNote := func(page pagetest.Page) bool {
				return page.Loudness != "quiet" || !strings.HasPrefix(page.Text, "Moved")
			}
			if len(notes) != want || slices.ContainsFunc(notes, isNoNote) {
				t.Errorf("%d notes in hour %d: %+v", len(notes), hour, notes)
			}
		}
		w.Pass(time.Hour)
		crew.Expect(quiet("Moved", solent.Step(0, miles).String()[:8]))
		unbothered.Expect(loud("DISTRESS"), quiet("Acknowledged"))
		chief.Expect()
	})
}

func TestTwoSourcesThatDisagreeDoNotWakePeopleAtEveryReport(t *testing.T) {
	inWatchRoom(t, func(t *testing.T, w watchRoom) {
		crew := pagetest.NewNtfy(t, w.network)
		w.start(crew.Sink("crew", "updates: 0"))
		w.hear(beaconAt(0))
		w.answerAtConsole(t)
		crew.Unread()
		for range 20 {
			w.hear(beaconAt(4))
			w.hear(beaconAt(0))
		}
		crew.Expect(loud("Corrected"), loud("Corrected"), loud("Corrected"))
		w.Pass(10 * time.Minute)
		crew.Expect(loud("Corrected", "50°30.45'N"))
	})
}

func TestASuspectThatExpiresBeforeItsPageGoesIsStillTold(t *testing.T) {
	for name, health := range map[string]pagetest.Health{"failing": pagetest.Failing, "hanging": pagetest.Hanging} {
		t.Run(name, func(t *testing.T) {
			inWatchRoom(t, func(t *testing.T, w watchRoom) {
				crew, added := pagetest.NewNtfy(t, w.network), pagetest.NewNtfy(t, w.network)
				w.start(crew.Sink("crew", "faults: false"), "close_after: {suspect: 1s}")
				crew.SetHealth(health)
				w.hear(sim.SafetyText(ship, "MAYDAY SINKING"))
				w.Kill()
				crew.SetHealth(pagetest.Up)
				w.start(crew.Sink("crew", "faults: false"), added.Sink("added", ""))
				w.Pass(time.Hour)
				crew.Expect(warning("Nobody answered", "232001234", "MAYDAY SINKING"))
				added.Expect()
			})
		})
	}
}

func TestANoteThatTheQuotaHoldsBackDoesNotStopTheRepeats(t *testing.T) {
	inWatchRoom(t, func(t *testing.T, w watchRoom) {
		crew := pagetest.NewPushover(t, w.network)
		crew.SetQuotaLeft(400)
		w.start(crew.Sink("crew", ""))
		w.hear(beaconAt(0))
		w.hear(sim.SafetyText(mob, "MOB OFF"))
		w.Pass(5 * time.Minute)
		crew.Expect(loud("DISTRESS"), loud("Still unanswered", "a cancel was heard"))
	})
}

func TestDeliveryCreditsASinkOnlyWithItsOwnAnswer(t *testing.T) {
	inWatchRoom(t, func(t *testing.T, w watchRoom) {
		crew, other := pagetest.NewPushover(t, w.network), pagetest.NewNtfy(t, w.network)
		w.start(crew.Sink("crew", ""), other.Sink("other", ""))
		expect := func(id string, want ...string) {
			t.Helper()
			for i, delivery := range w.Incident(id).Delivery {
				if delivery.Reason != want[i] {
					t.Errorf("%+v", delivery)
				}
			}
		}
		w.hear(dscAlert(adrift))
		id := w.Open()[0].ID
		w.answerAtConsole(t)
		expect(id, "paged; acknowledged elsewhere by Anna", "paged; acknowledged elsewhere by Anna")
		crew.Unread()
		w.hear(dscAlert(sinking))
		crew.Answer(crew.Expect(loud("New alarm"))[0], "Ben")
		w.Pass(moment)
		expect(id, "paged; answered by Ben via crew", "paged; acknowledged elsewhere by Ben via crew")
	})
}

func TestASuspectOnPushoverHasNoSirenAndCanBeAnswered(t *testing.T) {
	for repeat, retry := range map[string]string{"5m": "300", "20s": "30", "0": "10800", "24h": "10800"} {
		inWatchRoom(t, func(t *testing.T, w watchRoom) {
			crew := pagetest.NewPushover(t, w.network)
			w.start(crew.Sink("crew", "repeat: "+repeat))
			w.roof.Send(sim.SafetyText(ship, "MAYDAY"))
			page := crew.Expect(warning("SUSPECT"))[0]
			if page.Fields["sound"] != "" || page.Fields["retry"] != retry {
				t.Errorf("with repeat %s: %+v", repeat, page)
			}
			crew.Answer(page, "Anna")
			w.Pass(30 * time.Minute)
			crew.Expect(quiet("Acknowledged by Anna via crew"))
		})
	}
}

func TestAnOlderVersionsMemoryPagesNobodyAgain(t *testing.T) {
	inWatchRoom(t, func(t *testing.T, w watchRoom) {
		crew := pagetest.NewNtfy(t, w.network)
		w.start(crew.Sink("crew", "repeat: 1h"))
		w.hear(beaconAt(0))
		id, page := w.Open()[0].ID, crew.Expect(loud("DISTRESS"))[0]
		w.Stop()

		stored := testkit.Must(store.Open(w.DataDir(), slog.New(slog.DiscardHandler)))
		var memory map[string]any
		testkit.Check(t, json.Unmarshal(stored.Memo("paging crew"), &memory))
		var today struct{ Run string } // the page's button is of today
		testkit.Check(t, json.Unmarshal(stored.Memo(`told "crew" `+id), &today))
		stored.SetMemo(`told "crew" `+id, nil)
		memory["told"] = map[string]any{id: map[string]any{"run": today.Run, "alarm": 1, "at": page.At, "position": true, "flood": 946684800000}}
		stored.SetMemo("paging crew", testkit.Must(json.Marshal(memory)))
		testkit.Check(t, stored.Close())

		w.Start("")
		w.Pass(10 * time.Minute)
		crew.Answer(page, "")
		w.Pass(moment)
		w.hear(beaconAt(8))
		crew.Expect(quiet("Acknowledged"), loud("Corrected position, 8.0 nm"))
		if in := w.Open()[0]; in.State != alert.Active || in.Alarm != 1 {
			t.Errorf("%+v", in)
		}
	})
}

func TestNoCountStandsForThePositionOfAnAnsweredIncident(t *testing.T) {
	inWatchRoom(t, func(t *testing.T, w watchRoom) {
		crew := pagetest.NewNtfy(t, w.network)
		w.start(crew.Sink("crew", "faults: false"))
		w.hear(sim.Beacon(mob, nil))
		w.answerAtConsole(t)
		crew.Unread()
		crew.SetHealth(pagetest.Failing)
		w.hear(append(beacons(0, 30), beaconAt(0))...)
		crew.SetHealth(pagetest.Up)
		w.Pass(time.Minute)
		if bySMS := firstLine(crew.Expect(loud("DISTRESS", "30 × man overboard"))[0]); !strings.Contains(bySMS, "972011234, at 50°30.45'N") {
			t.Error(bySMS)
		}
	})
}

func TestAFloodNamesAnUnnamedCasualtyByWhoReportedIt(t *testing.T) {
	inWatchRoom(t, func(t *testing.T, w watchRoom) {
		crew := pagetest.NewNtfy(t, w.network)
		w.start(crew.Sink("crew", "faults: false"))
		crew.SetHealth(pagetest.Failing)
		w.hear(append(beacons(0, 6), sim.Sentence("$CDDSC,16,0023200010,12,12,00,1503000115,8888,,05,S,"))...)
		crew.SetHealth(pagetest.Up)
		w.Pass(time.Minute)
		crew.Expect(loud("DISTRESS: 7 incidents", "unknown vessel reported by 002320001, at 50°30'N"))
	})
}

func TestAnAnswerThatCoversNothingOfAFloodSaysThatAlarmsStillWait(t *testing.T) {
	inWatchRoom(t, func(t *testing.T, w watchRoom) {
		crew := pagetest.NewTelegram(t, w.network)
		w.start(crew.Sink("crew", "faults: false"))
		crew.SetHealth(pagetest.Failing)
		w.hear(beacons(0, 6)...)
		crew.SetHealth(pagetest.Up)
		w.Pass(time.Minute)
		flood := crew.Expect(loud("DISTRESS: 6 incidents"))[0]
		crew.Answer(flood, "Anna")
		w.hear(dscAlert(sinking))
		crew.Answer(flood, "Ben")
		w.Pass(moment)
		if replies := crew.Replies(); len(replies) != 2 || !strings.HasPrefix(replies[1], "NOT acknowledged") {
			t.Errorf("%q", replies)
		}
	})
}

func TestALeapOfTheWallClockIsNoLullButTimeSwitchedOffIs(t *testing.T) {
	inWatchRoom(t, func(t *testing.T, w watchRoom) {
		crew := pagetest.NewNtfy(t, w.network)
		w.start(crew.Sink("crew", "faults: false"))
		w.hear(beaconAt(0))
		w.answerAtConsole(t)
		w.StepWallClock(3 * time.Hour)
		w.hear(beaconAt(0.1))
		crew.Expect(loud("DISTRESS"), quiet("Acknowledged"))
		w.Stop()
		time.Sleep(61 * time.Minute)
		w.Start("")
		w.hear(beaconAt(0.2))
		crew.Expect(loud("New alarm", "with no signal"))
	})
}

func TestAnOldPageDoesNotAnswerAnAlarmThatGotItsNumberAfterADiskFailure(t *testing.T) {
	inWatchRoom(t, func(t *testing.T, w watchRoom) {
		crew := pagetest.NewNtfy(t, w.network)
		w.start(crew.Sink("crew", "faults: false"))
		calls := func(nature int) { w.hear(sim.Casualty{MMSI: 232001234, Nature: nature}.Alert()) }
		calls(sim.Flooding)
		w.SetDiskFailing(true)
		calls(sim.ManOverboard)
		old := crew.Expect(loud("DISTRESS"), loud("New alarm"))[1]
		w.Kill()
		w.SetDiskFailing(false)
		w.Start("")
		calls(sim.Sinking)
		crew.Answer(old, "")
		w.Pass(time.Minute)
		if in := w.Open()[0]; in.Alarm != 2 || in.Acknowledged != nil {
			t.Errorf("%+v", in)
		}
	})
}

func TestPersonsAboardAreToldWhenTheyComeAfterTheFirstPage(t *testing.T) {
	inWatchRoom(t, func(t *testing.T, w watchRoom) {
		crew := pagetest.NewNtfy(t, w.network)
		w.start(crew.Sink("crew", "updates: 0"))
		w.roof.Send(sim.Casualty{MMSI: 232001234, Nature: sim.Sinking}.Alert())
		crew.Expect(loud("DISTRESS"))
		w.hear(sim.Sentence("$CDDSE,1,1,A,2320012340,06,0137"))
		w.Pass(time.Minute)
		crew.Expect(quiet("Persons aboard", "137"))
	})
}

func TestAGarbledCopyDoesNotEndAMuteButASoundCallDoes(t *testing.T) {
	inWatchRoom(t, func(t *testing.T, w watchRoom) {
		crew := pagetest.NewNtfy(t, w.network)
		w.start(crew.Sink("crew", ""))
		w.hear(dscAlert(sinking))
		testkit.Check(t, w.Close(w.Open()[0].ID, "Anna", "ashore", time.Hour, 0))
		w.hear(garbledAlert())
		crew.Expect(loud("DISTRESS"), quiet("Closed"))
		w.hear(dscAlert(adrift))
		crew.Expect(loud("DISTRESS", "adrift"))
	})
}

func TestAGarbledPositionThatIsTwoMilesOutIsPutRight(t *testing.T) {
	inWatchRoom(t, func(t *testing.T, w watchRoom) {
		crew := pagetest.NewNtfy(t, w.network)
		w.start(crew.Sink("crew", "updates: 0"))
		w.hear(sim.Casualty{MMSI: ship, Nature: sinking}.Alert())
		w.answerAtConsole(t)
		crew.Unread()
		w.hear(strings.Replace(dscAlert(sinking), ",15030", ",15032", 1))
		w.hear(dscAlert(sinking))
		crew.Expect(loud("First position", "doubtful"), loud("Corrected position, 2.0 nm"))
	})
}
