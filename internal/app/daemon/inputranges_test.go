package daemon_test

import (
	"context"
	"io"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/internal/app/coverage"
	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/store"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/daemontest"
)

var needles = geo.Point{Lat: 50.66, Lon: -1.59}

func startWithoutSinks(n *daemontest.Needles) {
	n.Tick = 30 * time.Second
	n.Station.Start("position: {lat: 50.66, lon: -1.59}\ninputs:\n" + n.Roof.Input("silent_after: 0"))
}

// hearBaseStations passes some time in which the first of them lies to the east, and each further one a sector on.
func hearBaseStations(n *daemontest.Needles, length time.Duration, ranges ...float64) {
	for range length / (5 * time.Minute) {
		for i, miles := range ranges {
			n.Hear(sim.BaseStation(2320900+uint32(i), new(needles.Step(95+10*float64(i), miles))))
		}
		n.Pass(5 * time.Minute)
	}
}

func coverageOf(n *daemontest.Needles) []coverage.Report {
	return testkit.Must(api.Get[[]coverage.Report](context.Background(), n.API, "/coverage"))
}

func TestCoverageAnswersFromTheFirstReportsAndAfterARestart(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, n *daemontest.Needles) {
		startWithoutSinks(n)
		if got := coverageOf(n); got == nil || len(got) != 0 {
			t.Errorf("before any report: %v", got)
		}
		hearBaseStations(n, 10*time.Minute, 12)
		n.Stop()
		n.Start()
		if got := coverageOf(n); len(got) != 1 || got[0].Input != "roof" || got[0].RangeNM[9] != 12 || len(got[0].Fixed) != 1 {
			t.Errorf("got %+v", got)
		}
	})
}

func TestABackupHoldsTheRangeThatWasJustLearned(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, n *daemontest.Needles) {
		startWithoutSinks(n)
		hearBaseStations(n, 10*time.Minute, 12)
		backup := filepath.Join(t.TempDir(), "station.db")
		testkit.Check(t, store.SaveBackup(backup, func(to io.Writer) error { return api.Download(context.Background(), n.API, "/backup", to) }))
		n.Kill()
		testkit.Must(store.RestoreBackup(backup, n.DataDir()))
		n.Start()
		if got := coverageOf(n); len(got) != 1 || got[0].RangeNM[9] != 12 {
			t.Errorf("got %+v", got)
		}
	})
}

func TestALostRangeIsAFaultUntilItIsLearnedAgain(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, n *daemontest.Needles) {
		startWithoutSinks(n)
		hearBaseStations(n, 49*time.Hour, 1, 21, 25)
		hearBaseStations(n, 4*time.Hour, 1)
		n.Crash()
		n.Pass(time.Minute)
		const want = "input roof has lost its range: since 3 Jan 01:00 UTC it has heard next to nothing beyond 7 nm, though it usually reaches 21 nm " +
			"(fixed transmitters lost: 002320901 at 21 nm, 002320902 at 25 nm)"
		if status := n.Station.Status(); status.Ready || !strings.HasPrefix(status.Problems[0], want) {
			t.Fatalf("problems: %q", status.Problems)
		}
		testkit.Must(api.Post[struct{}](context.Background(), n.API, "/coverage/roof/relearn", api.Request{By: "Ann"}))
		if status := n.Station.Status(); !status.Ready {
			t.Errorf("problems: %q", status.Problems)
		}
	})
}

func TestOnlyABeaconFarBeyondALearnedRangeIsInDoubt(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, n *daemontest.Needles) {
		check := func(mmsi uint32, miles float64, wantsDoubt bool) {
			t.Helper()
			n.Hear(sim.Beacon(mmsi, new(needles.Step(180, miles))))
			open := n.Open()
			if in := open[0]; len(open) != 1 || in.Level != alert.Distress || in.Position == nil || (in.PositionDoubt != "") != wantsDoubt {
				t.Errorf("at %v miles: %+v", miles, in)
			}
			n.Close(open[0].ID, "Ann", "found")
		}
		startWithoutSinks(n)
		check(972010001, 90, false) // nothing is learned yet
		hearBaseStations(n, 49*time.Hour, 1, 21, 25)
		check(972010002, 40, false)
		check(972010003, 90, true)
		hearBaseStations(n, 10*time.Minute, 1, 21, 25, 70) // ducting sets in
		check(972010004, 90, false)
	})
}
