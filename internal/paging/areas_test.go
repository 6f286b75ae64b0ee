package paging_test

import (
	"slices"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit/daemontest"
	"github.com/shorewatch/shorewatch/internal/testkit/pagetest"
)

const (
	coast    = 2320099
	twoAreas = `areas:
  - {name: east, position: "50.5075, -1.2575", radius_nm: 10, stations: [Needles]}
  - {name: west, position: "50.5075, -2.5", radius_nm: 10, stations: [portland]}
`
)

var lyme = &alert.Point{Lat: 50.5075, Lon: -2.5}

// offEast gives a place some miles outside the area east.
func offEast(miles float64) *alert.Point { return new(solent.Step(180, 10+miles)) }

func withAreas(t *testing.T, play func(t *testing.T, s *daemontest.Needles, a, b, c *pagetest.Ntfy)) {
	t.Parallel()
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		s.More = twoAreas
		play(t, s, pagetest.NewNtfy(t, s), pagetest.NewNtfy(t, s), pagetest.NewNtfy(t, s))
	})
}

func TestAnAlarmElsewhereIsToldOnceAndCannotBeAnswered(t *testing.T) {
	withAreas(t, func(t *testing.T, s *daemontest.Needles, quietly, warned, untold *pagetest.Ntfy) {
		sinks := []string{quietly.Sink("a", "areas: [east]"), warned.Sink("b", "areas: [East], elsewhere: warning"), untold.Sink("c", "areas: [east], elsewhere: none")}
		s.Start(sinks...)
		s.Hear(sim.Beacon(mob, lyme))
		s.Pass(20 * time.Minute)
		s.Stop()
		s.Start(sinks...)
		s.Acknowledge(s.Open()[0].ID, "Anna")
		s.Pass(moment)
		s.Close(s.Open()[0].ID, "Anna", "found")
		s.Pass(time.Hour)
		pages := slices.Concat(quietly.Expect(quiet("Outside your areas. DISTRESS")), warned.Expect(warning("Outside your areas. DISTRESS")))
		untold.Expect()
		if pages[0].Answerable || pages[1].Answerable {
			t.Errorf("another crew's alarm can be answered: %+v", pages)
		}
	})
}

func TestAFloodElsewhereCannotBeAnsweredAndHidesNoAlarmAtHome(t *testing.T) {
	withAreas(t, func(t *testing.T, s *daemontest.Needles, crew, _, _ *pagetest.Ntfy) {
		s.Start(crew.Sink("crew", "areas: [west], elsewhere: warning"))
		s.Hear(beacons(0, 30)...)
		s.Hear(sim.Beacon(mob, lyme))
		s.Pass(3 * time.Minute)
		for _, page := range crew.Unread() {
			if page.Answerable {
				crew.Answer(page, "Ben")
			}
		}
		s.Pass(moment)
		for _, in := range s.Open() {
			if isOurs := *in.MMSI == mob; isOurs != (in.Acknowledged != nil) {
				t.Errorf("%s: acknowledged: %v", in.ID, in.Acknowledged)
			}
		}
	})
}

func TestACasualtyThatDriftsInStartsTheAreasChainEvenAcrossARestart(t *testing.T) {
	withAreas(t, func(_ *testing.T, s *daemontest.Needles, crew, officers, _ *pagetest.Ntfy) {
		sinks := []string{crew.Sink("crew", "areas: [east], repeat: 0"), officers.Sink("officers", "areas: [east], after: 4m, elsewhere: none")}
		s.Start(sinks...)
		s.Hear(sim.Beacon(mob, offEast(2)))
		s.Pass(20 * time.Minute)
		s.Hear(sim.Beacon(mob, offEast(-0.1)))
		s.Pass(time.Minute)
		s.Stop()
		s.Start(sinks...)
		s.Pass(2 * time.Minute)
		crew.Expect(quiet("Outside your areas"), loud("May now be in east. DISTRESS"))
		officers.Expect()
		s.Pass(time.Minute + moment)
		officers.Expect(loud("May now be in east. DISTRESS"))
	})
}

func TestAnAnsweredCasualtyThatEntersWakesTheFirstSinksOnceAndSaysWho(t *testing.T) {
	for _, crewIsDown := range []bool{false, true} {
		t.Run(map[bool]string{false: "the crew is reached", true: "it fails over"}[crewIsDown], func(t *testing.T) {
			withAreas(t, func(_ *testing.T, s *daemontest.Needles, crew, officers, _ *pagetest.Ntfy) {
				s.Start(crew.Sink("crew", "areas: [east], elsewhere: none"), officers.Sink("officers", "areas: [east], after: 10m, faults: false"))
				s.Hear(sim.Beacon(mob, offEast(2)))
				s.Acknowledge(s.Open()[0].ID, "Anna")
				s.Pass(time.Minute)
				woken, spared := crew, officers
				if crewIsDown {
					crew.SetHealth(pagetest.Failing)
					woken, spared = officers, crew
				}
				s.Hear(sim.Beacon(mob, offEast(-0.1)))
				s.Pass(time.Hour)
				woken.Expect(loud("May now be in east. Already acknowledged by Anna. DISTRESS"))
				spared.Expect()
			})
		})
	}
}

func TestAPositionsErrorGrowsWithItsAgeButNotForEver(t *testing.T) {
	withAreas(t, func(_ *testing.T, s *daemontest.Needles, crew, _, _ *pagetest.Ntfy) {
		s.Start(crew.Sink("crew", "areas: [east], elsewhere: none, repeat: 0"))
		s.Pass(3 * time.Hour)
		s.Hear(sim.Casualty{MMSI: ship, Nature: sinking, At: offEast(15), Fix: time.Now().Add(-2 * time.Hour)}.Alert())
		s.Hear(sim.Beacon(mob, offEast(3)), sim.Beacon(mob+1, offEast(25)))
		s.Pass(55 * time.Minute)
		crew.Expect(loud("DISTRESS: sinking"))
		s.Pass(20 * time.Hour)
		crew.Expect(loud("May now be in east", "972011234"))
	})
}

func TestWithNoPositionOurOwnInputsListenUnderTheStationsName(t *testing.T) {
	withAreas(t, func(t *testing.T, s *daemontest.Needles, crew, _, _ *pagetest.Ntfy) {
		s.Start(crew.Sink("crew", ""))
		for _, step := range []struct {
			sentence string
			areas    []string
		}{
			{sim.Beacon(mob, nil), []string{"east"}},
			{sim.Tag("portland", time.Now()) + sim.Beacon(mob+1, nil), []string{"west"}},
			{sim.Tag("unlisted", time.Now()) + sim.Beacon(mob+2, nil), []string{"east", "west"}},
			{sim.Beacon(mob, lyme), []string{"east", "west"}},
		} {
			s.Pass(time.Second)
			s.Hear(step.sentence)
			latest := slices.MaxFunc(s.Open(), func(a, b *alert.Incident) int { return a.LastHeard.Compare(b.LastHeard) })
			if !slices.Equal(latest.Areas, step.areas) {
				t.Errorf("after %s it is in %v, want %v", step.sentence, latest.Areas, step.areas)
			}
		}
	})
}

func TestAChainFailsOverOnlyToSinksThatTakeTheIncident(t *testing.T) {
	withAreas(t, func(_ *testing.T, s *daemontest.Needles, crew, others, officers *pagetest.Ntfy) {
		s.Start(crew.Sink("crew", "areas: [east]"), others.Sink("others", "areas: [west], after: 5m"), officers.Sink("officers", "after: 10m"))
		crew.SetHealth(pagetest.Failing)
		s.Hear(sim.Beacon(mob, solent))
		s.Pass(time.Minute)
		officers.Expect(loud("DISTRESS"))
		others.Expect()
	})
}

func TestARelayIsLoweredUntilSomebodyNearerIsHeard(t *testing.T) {
	unplaced, placed := sim.Casualty{MMSI: ship, Nature: sinking}, sim.Casualty{MMSI: ship, Nature: sinking, At: solent}
	for name, sentence := range map[string]string{
		"its own call": unplaced.Alert(), "a ship's relay": unplaced.Relay(ship + 1), "a position inside": placed.Relay(coast),
	} {
		t.Run(name, func(t *testing.T) {
			withAreas(t, func(t *testing.T, s *daemontest.Needles, warned, quietly, _ *pagetest.Ntfy) {
				s.Start(warned.Sink("warned", "areas: [east], relays: warning"), quietly.Sink("quietly", "areas: [east], relays: quiet"))
				s.Hear(unplaced.Relay(coast), unplaced.Ack(coast), unplaced.Ack(ship+2))
				s.Pass(5*time.Minute + moment)
				if quietly.Expect(quiet("Known only from a coast station. DISTRESS"))[0].Answerable {
					t.Error("a quiet relay can be answered")
				}
				warned.Answer(warned.Expect(warning("Known only from a coast station"), warning("Still unanswered"))[1], "Ben")
				s.Pass(moment)
				s.Hear(sentence)
				s.Pass(time.Hour)
				warned.Expect(quiet("Acknowledged"), loud("Now", "Already acknowledged by someone via warned"))
				quietly.Expect(loud("Now", "Already acknowledged by someone via warned"))
			})
		})
	}
}

func TestADrillReachesEverySinkWhateverItsAreas(t *testing.T) {
	withAreas(t, func(_ *testing.T, s *daemontest.Needles, crew, _, _ *pagetest.Ntfy) {
		s.Start(crew.Sink("crew", "areas: [west], elsewhere: none, relays: quiet"))
		s.Drill()
		crew.Expect(loud("EXERCISE"))
	})
}

func TestAnAnsweredCasualtyThatEntersWakesTheCrewHoweverThatIsNoticed(t *testing.T) {
	for name, enter := range map[string]func(s *daemontest.Needles, sink string){
		"in the same instant": func(s *daemontest.Needles, _ string) { s.Hear(sim.Beacon(mob, offEast(-0.1))) },
		"at a start": func(s *daemontest.Needles, sink string) {
			s.Stop()
			time.Sleep(time.Hour)
			s.Start(sink)
		},
	} {
		t.Run(name, func(t *testing.T) {
			withAreas(t, func(_ *testing.T, s *daemontest.Needles, crew, _, _ *pagetest.Ntfy) {
				sink := crew.Sink("crew", "areas: [east], elsewhere: none, faults: false")
				s.Start(sink)
				s.Hear(sim.Beacon(mob, offEast(1)))
				s.Acknowledge(s.Open()[0].ID, "Anna")
				enter(s, sink)
				s.Pass(time.Minute)
				crew.Expect(loud("May now be in east. Already acknowledged by Anna"))
			})
		})
	}
}

func TestAnAnsweredRelayThatWasNeverMentionedStillFailsOverWhenTheCasualtyCalls(t *testing.T) {
	withAreas(t, func(_ *testing.T, s *daemontest.Needles, crew, officers, _ *pagetest.Ntfy) {
		s.Start(crew.Sink("crew", "relays: quiet"), officers.Sink("officers", "after: 10m, faults: false"))
		crew.SetHealth(pagetest.Failing)
		casualty := sim.Casualty{MMSI: ship, Nature: sinking}
		s.Hear(casualty.Relay(coast))
		s.Acknowledge(s.Open()[0].ID, "Anna")
		s.Pass(time.Minute)
		s.Hear(casualty.Alert())
		s.Pass(time.Minute)
		officers.Expect(loud("Already acknowledged by Anna"))
		crew.SetHealth(pagetest.Up)
		s.Pass(10 * time.Minute)
		crew.Expect(loud("Now heard from the casualty or a ship. Already acknowledged by Anna"))
	})
}

func TestAPositionThatMayMisleadDoesNotKeepACasualtyOut(t *testing.T) {
	unplaced := sim.Casualty{MMSI: ship, Nature: sinking}
	placed := func(miles float64) sim.Casualty { return sim.Casualty{MMSI: ship, Nature: sinking, At: offEast(miles)} }
	for name, heard := range map[string]struct {
		sentences []string
		isInside  bool
	}{
		"a fix with no time, close by":            {[]string{placed(4).Alert()}, true},
		"a fix with no time, far off":             {[]string{placed(15).Alert()}, false},
		"a far relay, then its own unplaced call": {[]string{placed(200).Relay(coast), unplaced.Alert()}, true},
		"its own far call, then an unplaced one":  {[]string{placed(30).Alert(), unplaced.Alert(), unplaced.Relay(coast)}, false},
	} {
		t.Run(name, func(t *testing.T) {
			withAreas(t, func(t *testing.T, s *daemontest.Needles, crew, _, _ *pagetest.Ntfy) {
				s.Start(crew.Sink("crew", ""))
				s.Hear(heard.sentences...)
				if got := s.Open()[0].Areas; slices.Contains(got, "east") != heard.isInside {
					t.Errorf("it is in %v", got)
				}
			})
		})
	}
}
