package traffic

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

// A capture without times is played as if it all came in one second, so that every gap in a track looks like a jump.
func TestNoCaptureHasAFalsePlace(t *testing.T) {
	captures := testkit.Must(filepath.Glob(filepath.Join(testkit.Shared(t, "captures"), "*.nmea")))
	if len(captures) == 0 {
		t.Fatal("there are no captures")
	}
	for _, path := range captures {
		table, jumpers := NewTable(MaxTransmitters), map[classify.MMSI]bool{}
		now := noon
		messages := testkit.Messages(string(testkit.Must(os.ReadFile(path))), time.Time{})
		for _, m := range messages {
			if m.Time.IsZero() {
				m.Time = now
			}
			now = m.Time
			table.Observe(m, now)
			if _, isAway := table.jumps.away[m.Sender.MMSI]; isAway {
				jumpers[m.Sender.MMSI] = true
			}
		}
		t.Logf("%s: %d messages, %d vessels jumped", filepath.Base(path), len(messages), len(jumpers))
		if found := table.FalsePlacesFound(); found > 0 {
			t.Errorf("%s: %d false places, such as %+v", path, found, table.FalsePlace(now))
		}
	}
}

func TestSharedNumbersDoNotKeepRaisingAFalsePlace(t *testing.T) {
	table, harbours := NewTable(10), []alert.Point{{Lat: 50, Lon: -1}, {Lat: 51, Lon: -1}}
	for turn := range 100 {
		now := noon.Add(time.Duration(turn) * 30 * time.Second)
		for n := range 3 {
			observe(table, sim.Report{MMSI: 232000000 + uint32(n), At: new(harbours[turn%2].Step(0, 0.1*float64(n)))}.String(), now)
		}
		if place := table.FalsePlace(now); place != nil && turn > 2*mostQuickReturns {
			t.Fatalf("after %d reports each: %+v", turn, place)
		}
	}
}

func TestJumpsAreBoundedAndADisplacedVesselAllocatesNothing(t *testing.T) {
	table := NewTable(3 * maxJumps)
	var last *alert.Message
	for n := range 2 * maxJumps {
		mmsi := 232000000 + uint32(n)
		observe(table, sim.Report{MMSI: mmsi, At: &alert.Point{Lat: 50, Lon: float64(n) / 1000}}.String(), noon)
		last = testkit.Messages(sim.Report{MMSI: mmsi, At: &alert.Point{Lat: 55}}.String(), noon)[0]
		table.Observe(last, noon)
	}
	if place := table.FalsePlace(noon); place == nil || place.Vessels != maxJumps {
		t.Errorf("%+v", place)
	}
	if allocations := testing.AllocsPerRun(100, func() { table.Observe(last, noon) }); allocations > 0 {
		t.Errorf("%v allocations", allocations)
	}
}
