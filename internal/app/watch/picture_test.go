package watch

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/classify/register"
	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

const beacon, yacht, other = 972011234, 232000001, 232000002

var (
	noon = time.Date(2026, 1, 5, 12, 0, 0, 0, time.UTC)
	// Every scene is played on the 180th meridian.
	spot = geo.Point{Lat: -17, Lon: 179.9999}
)

// route gives a place for each second of a scene.
type route func(second int) geo.Point

// through passes a place at a second.
func through(place geo.Point, at int, course, knots float64) route {
	return func(second int) geo.Point { return place.Step(course, knots*float64(second-at)/3600) }
}

func (r route) then(at int, course, knots float64) route {
	after := through(r(at), at, course, knots)
	return func(second int) geo.Point {
		if second < at {
			return r(second)
		}
		return after(second)
	}
}

// sea is a tracker with its surroundings, and what is sent to it at each second.
type sea struct {
	around  *surroundings
	tracker *alert.Tracker
	script  map[int]string
	second  int
	records map[classify.MMSI]alert.Record
	events  []alert.Event
}

func newSea() *sea {
	s := &sea{script: map[int]string{}, records: map[classify.MMSI]alert.Record{}}
	s.restart()
	return s
}

func (s *sea) now() time.Time { return noon.Add(time.Duration(s.second) * time.Second) }

func (s *sea) restart() {
	s.around = newSurroundings(Settings{})
	s.tracker = alert.NewTracker(alert.Config{Surroundings: s.around, Changed: func(record alert.Record, event *alert.Event) {
		s.around.pin(&record)
		s.records[*record.Incident.MMSI] = record
		if event != nil {
			s.events = append(s.events, *event)
		}
	}})
	s.tracker.Advance(s.now(), 0)
	for _, record := range s.records {
		var stored alert.Record
		if err := json.Unmarshal(testkit.Must(json.Marshal(record)), &stored); err != nil {
			panic(err)
		}
		s.tracker.Restore(stored)
	}
}

func (s *sea) sail(mmsi uint32, r route, from, to, every int) {
	for second := from; second <= to; second += every {
		place := r(second)
		way := place.VectorTo(r(second + 1))
		s.script[second] += sim.Report{MMSI: mmsi, At: &place, Speed: way.Length() / geo.Knot, Course: float64(way.Bearing())}.String()
	}
}

func (s *sea) float(mmsi uint32, r route, from, to int) {
	for second := from; second <= to; second += 60 {
		s.script[second] += sim.Beacon(mmsi, new(r(second)))
	}
}

// playTo gives the beacon's incident as it was last saved.
func (s *sea) playTo(end int) alert.Incident {
	for ; s.second <= end; s.second++ {
		s.around.now = s.now()
		s.tracker.Advance(s.now(), time.Second)
		if s.script[s.second] == "" {
			continue
		}
		for _, m := range testkit.Messages(s.script[s.second], s.now()) {
			if s.around.heard.Observe(m, s.now()) || m.Signal.Level != alert.None {
				tell(s.tracker, m)
			}
		}
	}
	return s.records[beacon].Incident
}

func named(in alert.Incident) (ships []classify.MMSI) {
	for _, origin := range in.CameFrom {
		ships = append(ships, origin.MMSI)
	}
	return ships
}

func TestWhoABeaconCameFrom(t *testing.T) {
	const fall, heard = 1200, 1290
	passing := through(spot, fall, 90, 8)
	for name, c := range map[string]struct {
		traffic func(*sea)
		first   classify.MMSI
	}{
		"not the vessel that is now nearest": {first: yacht, traffic: func(s *sea) {
			s.sail(yacht, passing, 0, heard, 10)
			s.sail(other, through(spot.Step(0, 0.08), heard+20, 270, 12), 0, heard, 10)
		}},
		"not a boat on a mooring nearby": {first: yacht, traffic: func(s *sea) {
			s.sail(yacht, passing, 0, heard, 30)
			s.sail(other, through(spot.Step(0, 0.03), 0, 0, 0), 0, heard, 180)
		}},
		"a moored boat, if there is no other": {first: other, traffic: func(s *sea) { s.sail(other, through(spot, 0, 0, 0), 0, heard, 180) }},
		"a slow reporter, last heard before":  {first: yacht, traffic: func(s *sea) { s.sail(yacht, passing, 40, fall-1, 180) }},
		"a beacon that took five minutes":     {first: yacht, traffic: func(s *sea) { s.sail(yacht, through(spot, heard-300, 0, 25), 0, heard, 10) }},
		"nobody half a mile off":              {traffic: func(s *sea) { s.sail(yacht, through(spot.Step(0, 0.5), fall, 90, 8), 0, heard, 10) }},
		"nobody twenty minutes before":        {traffic: func(s *sea) { s.sail(yacht, through(spot, 60, 90, 8), 0, heard, 10) }},
		"nobody who has yet to come":          {traffic: func(s *sea) { s.sail(yacht, through(spot, heard+120, 90, 15), 0, heard+200, 10) }},
		"nobody by a corrupt position": {traffic: func(s *sea) {
			s.sail(yacht, through(spot.Step(270, 3), fall, 0, 5), 0, heard, 60)
			s.script[fall+30] += sim.Report{MMSI: yacht, At: new(spot.Step(90, 3)), Speed: 5}.String()
		}},
	} {
		s := newSea()
		c.traffic(s)
		s.float(beacon, through(spot, fall, 180, 1), heard, heard)
		for _, at := range []int{heard, heard + 400} {
			in := s.playTo(at)
			if first := append(named(in), 0)[0]; first != c.first {
				t.Errorf("%s, at %d s: %+v", name, at, in.CameFrom)
			}
		}
	}
}

func TestMostFallsAreTracedInCrowdedWater(t *testing.T) {
	const vessels = 200
	random, s := rand.New(rand.NewPCG(16, 16)), newSea()
	for n := range uint32(vessels) {
		start := spot.Step(360*random.Float64(), 6*math.Sqrt(random.Float64()))
		course, knots := 360*random.Float64(), 3+17*random.Float64()
		r := through(start, 300, course, knots).then(random.IntN(600), course+120*random.Float64()-60, knots)
		every := []int{10, 10, 30, 30, 180}[random.IntN(5)]
		s.sail(yacht+n, r, random.IntN(every), 700, every)
		fall, delay := 200+random.IntN(100), 30+random.IntN(180)
		s.float(beacon+n, through(r(fall), fall, 360*random.Float64(), 2*random.Float64()), fall+delay, fall+delay)
	}
	s.playTo(700)
	first, among := 0, 0
	for n := range classify.MMSI(vessels) {
		place := slices.Index(named(s.records[beacon+n].Incident), yacht+n)
		if place == 0 {
			first++
		}
		if place >= 0 {
			among++
		}
	}
	t.Logf("of %d, %d are named first and %d at all", vessels, first, among)
	if first < vessels*90/100 || among < vessels*98/100 {
		t.Fail()
	}
}

func TestASlowReportersNextPositionCorrectsTheHint(t *testing.T) {
	s := newSea()
	s.sail(yacht, through(spot, 300, 90, 15).then(190, 350, 15), 0, 600, 180)
	s.float(beacon, through(spot, 0, 0, 0), 350, 350)
	if in := s.playTo(350); len(in.CameFrom) != 1 {
		t.Fatalf("by dead reckoning: %+v", in.CameFrom)
	}
	if in := s.playTo(400); len(in.CameFrom) != 0 || s.records[beacon].CameFromTrack != nil {
		t.Errorf("after its report: %+v", in.CameFrom)
	}
}

func TestTheRegistersShipComesFirstOnlyIfItPassed(t *testing.T) {
	for milesOff, want := range map[float64][]classify.MMSI{0.06: {other, yacht}, 2: {yacht}} {
		s := newSea()
		s.around.Register = testkit.Must(register.Parse("ship name,mmsi,beacons\nOWNER,232000002,972011234\n", register.Options{}))
		s.sail(yacht, through(spot, 300, 90, 8), 0, 400, 10)
		s.sail(other, through(spot.Step(0, milesOff), 300, 90, 8), 0, 400, 10)
		s.float(beacon, through(spot, 0, 0, 0), 380, 380)
		if in := s.playTo(380); !slices.Equal(named(in), want) || in.Ships[0].Name != "OWNER" {
			t.Errorf("%v miles off: %+v", milesOff, in.CameFrom)
		}
	}
}

func TestWhatTheVesselHasDoneSince(t *testing.T) {
	passing := through(spot, 300, 90, 8)
	for want, r := range map[alert.Progress]route{
		alert.SailedOn: passing.then(450, 110, 8),
		alert.Turned:   passing.then(450, 270, 8).then(500, 90, 8),
		alert.Stopped:  passing.then(450, 90, 0.4),
		alert.Unheard:  passing,
	} {
		s, lastReport := newSea(), 1200
		if want == alert.Unheard {
			lastReport = 400
		}
		s.sail(yacht, r, 0, lastReport, 10)
		s.float(beacon, through(spot, 0, 0, 0), 380, 380) // and never again
		if in := s.playTo(380); in.CameFrom[0].Since != alert.SailedOn || in.CameFrom[0].Time.Sub(noon.Add(300*time.Second)).Abs() > 10*time.Second {
			t.Errorf("at first: %+v", in.CameFrom)
		}
		if in := s.playTo(1200); in.CameFrom[0].Since != want || in.Alarm != 1 || len(s.events) > 5 {
			t.Errorf("%s: %+v after %d events", want, in.CameFrom, len(s.events))
		}
	}
}

func TestTheHintAndItsTrackOutlastARestart(t *testing.T) {
	s := newSea()
	s.sail(yacht, through(spot, 300, 90, 8).then(500, 270, 8), 0, 9000, 10)
	s.float(beacon, through(spot, 0, 0, 0), 380, 9000)
	s.playTo(390)
	s.restart()
	if in := s.playTo(9000); !slices.Equal(named(in), []classify.MMSI{yacht}) || in.CameFrom[0].Since != alert.Turned {
		t.Errorf("%+v", in.CameFrom)
	}
	track := s.records[beacon].CameFromTrack
	if len(track) > 60 || !track[0].Time.Equal(noon) || s.now().Sub(track[len(track)-1].Time) > 2*time.Minute {
		t.Errorf("%d points: %+v", len(track), track)
	}
}

func TestTheSearchStartsWhenTheBeaconWasSetOff(t *testing.T) {
	s := newSea()
	s.sail(other, through(spot, 20, 90, 8), 0, 200, 10)
	s.script[100] += sim.Report{MMSI: beacon, Status: sim.StatusTest, At: &spot}.String()
	if in := s.playTo(100); in.Level != alert.Test || in.CameFrom != nil {
		t.Errorf("a test: %+v", in)
	}
	// It is heard at once, but has no fix for five minutes, and another vessel passes meanwhile.
	s.sail(yacht, through(spot, 2000, 0, 8), 1800, 2400, 10)
	s.sail(other, through(spot.Step(0, 0.01), 2250, 90, 8), 1800, 2400, 10)
	s.script[2020] += sim.Beacon(beacon, nil)
	s.float(beacon, through(spot, 0, 0, 0), 2320, 2320)
	if in := s.playTo(2400); !slices.Equal(named(in), []classify.MMSI{yacht}) {
		t.Errorf("%+v", in.CameFrom)
	}
}

func TestDriftIsGivenOnlyWhenTheFixesSupportIt(t *testing.T) {
	random := rand.New(rand.NewPCG(16, 1))
	noisy := func(r route) route {
		return func(second int) geo.Point {
			return r(second).Moved(geo.Vector{East: 10 * random.NormFloat64(), North: 10 * random.NormFloat64()})
		}
	}
	for name, c := range map[string]struct {
		route   route
		seconds int
		want    *alert.Drift
	}{
		"steady":         {route: noisy(through(spot, 0, 80, 1.2)), seconds: 600, want: &alert.Drift{Speed: 1.2, Course: 80}},
		"after a change": {route: through(spot, 0, 80, 2).then(600, 200, 1.5), seconds: 900, want: &alert.Drift{Speed: 1.5, Course: 200}},
		"two fixes":      {route: through(spot, 0, 80, 3), seconds: 60},
		"only scatter":   {route: noisy(through(spot, 0, 0, 0)), seconds: 600},
		"in a car":       {route: through(spot, 0, 80, 30), seconds: 600},
		"a wild fix":     {route: through(spot, 0, 80, 1).then(590, 0, 200), seconds: 600},
	} {
		s := newSea()
		s.float(beacon, c.route, 0, c.seconds)
		got := s.playTo(c.seconds).Drift
		if (got == nil) != (c.want == nil) || got != nil && (math.Abs(got.Speed-c.want.Speed) > 0.15 || math.Abs(float64(got.Course-c.want.Course)) > 6) {
			t.Errorf("%s: %+v", name, got)
		}
	}
}

func TestRelaysAndLostFixesGiveNoDrift(t *testing.T) {
	s, r := newSea(), through(spot, 0, 80, 2)
	for second := 0; second <= 600; second += 60 {
		s.script[second] += sim.Report{MMSI: beacon, Status: sim.StatusActive, At: new(r(second)), Second: 63}.String()
		s.script[second] += sim.Casualty{MMSI: yacht, Nature: sim.Sinking, At: new(r(4 * second)), Fix: noon.Add(time.Duration(second) * time.Second)}.Relay(2320001)
	}
	if in := s.playTo(600); in.Position == nil || in.Drift != nil || s.records[yacht].Incident.Position == nil || s.records[yacht].Incident.Drift != nil {
		t.Errorf("%+v", s.records)
	}
}

func TestASilentCasualtyHasAnEstimateBesideItsPosition(t *testing.T) {
	s, r := newSea(), through(spot, 0, 80, 2)
	s.float(beacon, r, 0, 300)
	s.float(beacon, r, 1000, 1000)
	active := s.playTo(890)
	if active.Estimate != nil || active.EstimateAt(s.now()) != nil {
		t.Errorf("while active: %+v", active.Estimate)
	}
	silent := s.playTo(910)
	if silent.Estimate == nil || silent.Estimate.Range(r(900)) > 0.02 || *silent.Position != *active.Position {
		t.Fatalf("%+v", silent)
	}
	later := silent.EstimateAt(noon.Add(time.Hour))
	if later.Range(r(3600)) > 0.1 || later.RadiusNM <= silent.Estimate.RadiusNM || silent.EstimateAt(noon.Add(7*time.Hour)) != nil {
		t.Errorf("later: %+v", later)
	}
	if in := s.playTo(1000); in.Estimate != nil {
		t.Errorf("heard again: %+v", in.Estimate)
	}
}

func TestMovingWith(t *testing.T) {
	underWay := through(spot, 0, 70, 7).then(130, 120, 7)
	beside := func(second int) geo.Point { return underWay(second).Step(0, 0.01) }
	for name, c := range map[string]struct {
		beacon, yacht, other route
		want                 bool
	}{
		"aboard":                 {beacon: underWay, yacht: underWay, other: through(spot, 100, 0, 7), want: true},
		"standing by in a tide":  {beacon: through(spot, 0, 70, 2.5), yacht: through(spot, 0, 70, 2.5)},
		"passed in a tide race":  {beacon: through(spot, 0, 70, 4), yacht: through(spot, 60, 70, 7)},
		"half a mile abeam":      {beacon: through(spot, 0, 90, 7), yacht: through(spot.Step(0, 0.5), 0, 90, 7)},
		"aboard one of two":      {beacon: underWay, yacht: underWay, other: beside},
		"lying still at a berth": {beacon: through(spot, 0, 0, 0), yacht: through(spot, 0, 0, 0)},
	} {
		s := newSea()
		s.sail(yacht, c.yacht, 0, 300, 30)
		if c.other != nil {
			s.sail(other, c.other, 0, 300, 30)
		}
		s.float(beacon, c.beacon, 5, 300)
		in := s.playTo(300)
		everMoved := slices.ContainsFunc(s.events, func(e alert.Event) bool { return e.Data.MovingWith != nil })
		if everMoved != c.want || c.want && (in.MovingWith.MMSI != yacht || in.Drift != nil) {
			t.Errorf("%s: %+v, %+v", name, in.MovingWith, in.Drift)
		}
		if in.Level != alert.Distress || in.State != alert.Active || in.Alarm != 1 {
			t.Errorf("%s changed the incident: %+v", name, in)
		}
	}
}

func TestNearbySaysWhoCanHelpAndHow(t *testing.T) {
	const sinking, lostCrew, lifeboat = 232000010, 232000011, 232000012
	s := newSea()
	s.sail(sinking, through(spot.Step(0, 1), 0, 0, 0), 0, 0, 1)
	s.sail(lostCrew, through(spot.Step(180, 2), 0, 0, 0), 0, 0, 1)
	s.sail(lifeboat, through(spot.Step(90, 5), 0, 0, 20), 0, 0, 1)
	s.script[1] = sim.VoyageOfType(lifeboat, "RESCUE", "", 51).String() + sim.VoyageOfType(sinking, "SIEVE", "", 30).String() +
		sim.Casualty{MMSI: sinking, Nature: sim.Sinking}.Alert() + sim.Casualty{MMSI: lostCrew, Nature: 10}.Alert()
	s.float(beacon, through(spot, 0, 0, 0), 2, 62)
	describe := func(in alert.Incident) (lines []string) {
		for _, n := range in.Nearby {
			numbers := testkit.Must(json.Marshal([]*int{n.CourseToSteer, n.MinutesAway}))
			lines = append(lines, fmt.Sprintf("%s %s %s %t", n.MMSI, n.Description(), numbers, n.InDistress))
		}
		return lines
	}
	want := []string{"232000011  [0,null] false", "232000012 lifeboat [270,15] false", "232000010 fishing [null,null] true"}
	if got := describe(s.playTo(2)); !slices.Equal(got, want) {
		t.Errorf("%q", got)
	}
	testkit.Check(t, s.tracker.Close(s.records[sinking].Incident.ID, alert.Action{Reason: "pumped out"}, 0))
	if got := describe(s.playTo(62)); got[0] != "232000010 fishing [180,null] false" {
		t.Errorf("after closing: %q", got)
	}
}
