package watch

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/classify/register"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

func numbersOf(vessels []alert.Nearby) (numbers []int) {
	for _, vessel := range vessels {
		numbers = append(numbers, int(vessel.MMSI-232000000))
	}
	return numbers
}

func TestAHarbourDoesNotHideWhoCanCome(t *testing.T) {
	s := newSea()
	for n, vessel := range []struct {
		miles, knots float64
		isLifeboat   bool
	}{
		{0.1, 0, false}, {0.2, 0, false}, {0.3, 0, false}, {0.4, 0, false}, {0.5, 0, false}, {0.6, 0, false},
		6: {1, 2, false}, {1.2, 25, true}, {3, 12, false}, {16, 40, false},
		10: {29, 0, true}, {31, 0, true},
	} {
		mmsi := uint32(232000000 + n)
		s.sail(mmsi, through(spot.Step(90, vessel.miles), 0, 0, vessel.knots), 0, 0, 1)
		if vessel.isLifeboat {
			s.script[0] += sim.VoyageOfType(mmsi, "RESCUE", "", 51).String()
		}
	}
	s.float(beacon, through(spot, 0, 0, 0), 2, 2)
	in := s.playTo(2)
	if got := numbersOf(in.Nearby); !slices.Equal(got, []int{0, 1, 2, 3, 4, 7, 8, 9, 10}) {
		t.Errorf("nearby: %v", got)
	}
	if got := numbersOf(in.SoonestFirst()); !slices.Equal(got, []int{7, 8, 9, 0, 1, 2, 3, 4, 10}) {
		t.Errorf("the soonest first: %v", got)
	}
}

func TestABoatIsNotHiddenByAnotherWithItsInvalidNumber(t *testing.T) {
	const placeholder = 123456789
	s := newSea()
	s.sail(placeholder, through(spot, 300, 90, 8), 0, 600, 10)
	s.sail(placeholder, through(spot.Step(0, 12), 0, 0, 0), 5, 600, 10)
	s.script[107] = sim.Voyage(placeholder, "EITHER", "").String()
	s.float(beacon, through(spot, 0, 0, 0), 386, 600)
	in := s.playTo(600)
	if len(in.Nearby) != 2 || in.Nearby[0].RangeNM > 1 || !in.Nearby[0].InvalidIdentity || in.Nearby[0].Name+in.Nearby[1].Name != "" {
		t.Errorf("nearby: %+v", in.Nearby)
	}
	if len(in.CameFrom) != 1 || !in.CameFrom[0].InvalidIdentity || in.CameFrom[0].Since != alert.SailedOn {
		t.Errorf("came from: %+v", in.CameFrom)
	}
	track := s.records[beacon].CameFromTrack
	if len(track) == 0 || slices.ContainsFunc(track, func(p alert.Position) bool { return p.Range(spot) > 1 }) {
		t.Errorf("its track: %+v", track)
	}
}

func TestAShipThatMayBeInDistressIsMarked(t *testing.T) {
	for text, want := range map[string]bool{"MAYDAY SINKING": true, "MAYDAY MAN OVERBOARD": false, "PAN PAN ENGINE FAILURE": false} {
		s := newSea()
		s.sail(yacht, through(spot.Step(0, 1), 0, 0, 5), 0, 0, 1)
		s.script[1] = sim.SafetyText(yacht, text)
		s.float(beacon, through(spot, 0, 0, 0), 2, 2)
		if got := s.playTo(2).Nearby[0]; got.InDistress != want || got.DistressUnconfirmed != want || (got.CourseToSteer == nil) != want {
			t.Errorf("%s: %+v", text, got)
		}
	}
}

func TestABoatThatReportsIsNeverCalledUnheard(t *testing.T) {
	s := newSea()
	s.sail(yacht, through(spot, 300, 90, 8), 0, 400, 5)
	s.float(beacon, through(spot, 0, 0, 0), 305, 305)
	if in := s.playTo(305); in.CameFrom[0].Since != alert.TooSoon {
		t.Errorf("at first: %+v", in.CameFrom)
	}
	if in := s.playTo(400); in.CameFrom[0].Since != alert.SailedOn {
		t.Errorf("later: %+v", in.CameFrom)
	}
}

func TestARecoveryIsSuggestedOnlyWhereTheWaterCannotExplainTheMotion(t *testing.T) {
	for name, c := range map[string]struct {
		both      route
		recovered bool
	}{
		"in a race":          {both: through(spot, 0, 0, 3.5)},
		"carried into one":   {both: through(spot, 0, 0, 1).then(200, 0, 2).then(400, 0, 3).then(600, 0, 4)},
		"motoring off at 4":  {both: through(spot, 0, 0, 1).then(300, 150, 4), recovered: true},
		"faster than a tide": {both: through(spot, 0, 0, 6), recovered: true},
	} {
		s := newSea()
		s.sail(yacht, c.both, 0, 1500, 10)
		s.float(beacon, c.both, 5, 1500)
		if in := s.playTo(1500); (in.MovingWith != nil) != c.recovered || (in.Drift == nil) != c.recovered {
			t.Errorf("%s: %+v, %+v", name, in.MovingWith, in.Drift)
		}
	}
}

func TestARelayIsCalledOneUntilTheShipItselfIsHeard(t *testing.T) {
	s, call := newSea(), sim.Casualty{MMSI: yacht, Nature: sim.Sinking, At: &spot}
	s.around.Register = testkit.Must(register.Parse("name,mmsi\nExample Coastguard,002320001\n", register.Options{}))
	s.script[1], s.script[2], s.script[3] = call.Relay(2320001), call.Alert(), call.Relay(2320002)
	for i, want := range []string{"(DSC relay), 232000001, relayed by Example Coastguard, at", "(DSC alert), 232000001, at", "(DSC alert), 232000001, at"} {
		s.playTo(i + 1)
		if got := s.records[yacht].Incident.Summary; !strings.Contains(got, want) {
			t.Errorf("call %d: %s", i+1, got)
		}
	}
}

// The beacons were all set off in one second, among 100,000 vessels in a circle of 60 miles, so their reviews fall due together.
// Each round is a second, and ends with a new distress. Its wait includes the timers that it had to run first.
func BenchmarkNewDistressAmong100000VesselsAnd1000Incidents(b *testing.B) {
	random, s := rand.New(rand.NewPCG(27, 27)), newSea()
	anywhere := func() *alert.Point { return new(spot.Step(360*random.Float64(), 60*math.Sqrt(random.Float64()))) }
	var text strings.Builder
	for n := range uint32(100_000) {
		text.WriteString(sim.Report{MMSI: yacht + n, At: anywhere(), Speed: float64(n % 2 * 10), Course: 90}.String())
	}
	for n := range uint32(1000) {
		text.WriteString(sim.Beacon(beacon+n, anywhere()))
	}
	s.script[0] = text.String()
	s.playTo(0)
	var longest time.Duration
	for b.Loop() {
		s.script[s.second] = sim.Beacon(uint32(beacon+1000+s.second), anywhere())
		began := time.Now()
		s.playTo(s.second)
		longest = max(longest, time.Since(began))
	}
	if s.records[classify.MMSI(beacon+1001)].Incident.Nearby == nil {
		b.Error("the new distress has no vessels nearby")
	}
	b.ReportMetric(longest.Seconds()*1000, "longest-ms")
}
