package paging_test

import (
	"strings"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit/daemontest"
	"github.com/shorewatch/shorewatch/internal/testkit/pagetest"
)

func reportAt(mmsi uint32, place geo.Point) string {
	return sim.Report{MMSI: mmsi, At: &place}.String()
}

func TestANewDoubtIsToldOnceToThoseWhoWerePaged(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		crew := pagetest.NewPushover(t, s)
		s.Start(crew.Sink("crew", "faults: false"))
		hear(s, dscAlert(sinking))
		answerAtConsole(s)
		crew.Expect(loud("DISTRESS", "50°30'N 001°15'W to within 1.2 nm, heard"), quiet("Acknowledged"))

		twin := geo.Point{Lat: 51.37, Lon: -1.25}
		hear(s, reportAt(ship, twin))
		line := firstLine(crew.Expect(loud("Position in doubt"))[0])
		for _, want := range []string{"at 50°30'N", "doubtful: AIS with the same number", "other position 51°22.20'N 001°15.00'W"} {
			if !strings.Contains(line, want) {
				t.Errorf("%q lacks %q", line, want)
			}
		}
		s.Crash()
		for minute := range 20 {
			s.Pass(time.Minute)
			hear(s, reportAt(ship, twin.Step(0, 0.3*float64(minute))))
		}
		crew.Expect()

		s.Pass(31 * time.Minute)
		hear(s, reportAt(ship, geo.Point{Lat: 50.5, Lon: -1.25}))
		crew.Expect(quiet("Position confirmed", "50°30.00'N 001°15.00'W, heard"))
	})
}

func TestACallFromBeyondVHFRangeIsDoubtedAndStillLoud(t *testing.T) {
	for keys, isDoubted := range map[string]bool{"": true, "long_range: true": false} {
		daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
			crew := pagetest.NewPushover(t, s)
			s.Station.Start("position: 50.6, -1.3\ninputs:\n" + s.Roof.Input(keys) + "sinks:\n" + crew.Sink("crew", "faults: false"))
			mistyped := sim.Casualty{MMSI: ship, Nature: sinking, At: &geo.Point{Lat: 50.5, Lon: 2.25}}
			hear(s, mistyped.Alert())
			if line := firstLine(crew.Expect(loud("DISTRESS", "002°15'E"))[0]); strings.Contains(line, "doubtful: over 100 nm") != isDoubted {
				t.Errorf("with %q: %s", keys, line)
			}
			mistyped.MMSI++
			hear(s, mistyped.Relay(2320001))
			if line := firstLine(crew.Expect(loud("DISTRESS"))[0]); strings.Contains(line, "doubtful") {
				t.Errorf("a relay may come from anywhere: %s", line)
			}
		})
	}
}

func TestJammingIsANoticeWhileItLastsAndItsEndCorrectsThePage(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		crew := pagetest.NewPushover(t, s)
		s.Start(crew.Sink("crew", "faults: false"))
		airport := solent.Step(45, 50)
		fleet := func(place geo.Point, apart float64) {
			for n := range 3 {
				hear(s, reportAt(235000000+uint32(n), place.Step(0, apart*float64(n))))
			}
		}
		fleet(solent.Step(0, 0), 1)
		fleet(airport, 0)
		hear(s, sim.Beacon(mob, &airport))
		answerAtConsole(s)
		crew.Expect(loud("DISTRESS", "doubtful: GPS seems jammed"), quiet("Acknowledged"))
		status := s.Station.Status()
		if jam := status.FalsePositions; jam == nil || jam.Vessels != 3 || !strings.Contains(status.Notices[0], "jammed") || !status.Ready {
			t.Errorf("%+v", status)
		}
		fleet(solent.Step(0, 0), 1)
		hear(s, beaconAt(0))
		crew.Expect(loud("Corrected position, 49.8"))
		if jam := s.Station.Status().FalsePositions; jam != nil || len(s.Open()) != 1 {
			t.Errorf("%+v, with %d incidents", jam, len(s.Open()))
		}
	})
}
