package watch

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/sim"
)

var (
	distant = spot.Step(0, 52)
	airport = spot.Step(45, 50)
)

func lyingAt(place geo.Point) route { return func(int) geo.Point { return place } }

// circling is a spoofed position.
func circling(second int) geo.Point { return airport.Step(float64(second), 0.6) }

func (r route) jammed(from, to int) route {
	return func(second int) geo.Point {
		if second >= from && second < to {
			return circling(second)
		}
		return r(second)
	}
}

func sinkingAt(place geo.Point, fixed int) sim.Casualty {
	return sim.Casualty{MMSI: yacht, Nature: sim.Sinking, At: &place, Fix: noon.Add(time.Duration(fixed) * time.Second)}
}

func garbled(sentence string) string {
	body, _, _ := strings.Cut(sentence, "*")
	return body + "\r\n"
}

// fleet is ships a mile apart, which report in turn and are jammed for a while.
func (s *sea) fleet(ships, jamFrom, jamTo, end int) {
	for n := range ships {
		s.sail(235000000+uint32(n), through(spot.Step(0, float64(n)), 0, 90, 1).jammed(jamFrom, jamTo), 5+3*n, end, 30)
	}
}

func expectPlace(t *testing.T, in alert.Incident, at geo.Point, other *geo.Point, doubt string) {
	t.Helper()
	const miles = 1.5
	isOtherRight := (in.OtherPosition == nil) == (other == nil) && (other == nil || other.Range(in.OtherPosition.Point) < miles)
	isDoubtRight := strings.Contains(in.PositionDoubt, doubt) && (in.PositionDoubt == "") == (doubt == "")
	if in.Position.Range(at) > miles || !isOtherRight || !isDoubtRight {
		t.Errorf("got %s, want %v, the other at %v, and the doubt %q", in.Where(), at, other, doubt)
	}
}

func TestWhichPlaceLeads(t *testing.T) {
	const call, end, centre = 600, 4 * 3600, 2320001
	steady := func(s *sea) { s.sail(yacht, lyingAt(distant), 1, end, 180) }
	sailing := through(spot, call, 0, 12)
	for name, scene := range map[string]struct {
		script func(*sea)
		at     geo.Point
		other  *geo.Point
		doubt  string
	}{
		"AIS that appears far away never leads": {func(s *sea) {
			s.script[call] += sinkingAt(spot, call).Alert()
			s.sail(yacht, lyingAt(distant), call+30, end, 180)
		}, spot, &distant, "same number"},
		"nor after a gap and a corrupt fix": {func(s *sea) {
			s.script[call] += sinkingAt(spot, call).Alert()
			s.sail(yacht, lyingAt(distant), call+30, call+300, 30)
			s.sail(yacht, lyingAt(geo.Point{Lat: 40}), call+400, call+400, 1)
			s.sail(yacht, lyingAt(distant), end-60, end, 30)
		}, spot, &distant, "same number"},
		"a fresh call outweighs a steady track, also when it is repeated and relayed": {func(s *sea) {
			steady(s)
			s.script[call] += sinkingAt(spot, call).Alert()
			s.script[call+300] += sinkingAt(spot, call+300).Relay(centre)
			s.script[call+2400] += sinkingAt(spot, call+300).Alert()
		}, spot, &distant, "same number"},
		"of two tracks, the call's is followed": {func(s *sea) {
			steady(s)
			s.script[call] += sinkingAt(spot, call).Alert()
			s.sail(yacht, through(spot, call, 180, 5), call+40, end, 60)
		}, through(spot, call, 180, 5)(end), &distant, "same number"},
		"also if the other appeared first, and was just within reach": {func(s *sea) {
			s.script[call] += sinkingAt(spot, call).Alert()
			s.sail(yacht, lyingAt(distant), call+4000, end, 60)
			s.sail(yacht, lyingAt(spot), call+4030, end, 60)
		}, spot, &distant, "same number"},
		"a fix from hours before the call does not widen its reach": {func(s *sea) {
			s.sail(yacht, lyingAt(spot), 0, 120, 30)
			s.script[end-120] += sinkingAt(spot, end-120).Alert()
			s.sail(yacht, lyingAt(distant), end-60, end, 30)
		}, spot, &distant, "same number"},
		"nor make a namesake's track the caller's": {func(s *sea) {
			s.sail(yacht, lyingAt(distant), 0, 120, 30)
			s.script[end-120] += sinkingAt(spot, end-120).Alert()
			s.sail(yacht, lyingAt(distant), end-60, end, 30)
		}, spot, &distant, "same number"},
		"a call with no place takes the steady track, and not its last corrupt fix": {func(s *sea) {
			s.sail(yacht, lyingAt(spot), 0, end-60, 60)
			s.sail(yacht, lyingAt(distant), end-30, end-30, 1)
			s.script[end] += sim.Casualty{MMSI: yacht, Nature: sim.Sinking}.Alert()
		}, spot, &distant, "same number"},
		"a ship sails on, though relays repeat its first place": {func(s *sea) {
			s.script[call] += sinkingAt(spot, call).Alert()
			s.sail(yacht, sailing, 0, end, 60)
			s.script[end-90] += sinkingAt(spot, end-90).Relay(centre)
		}, sailing(end), nil, ""},
		"or its own radio does": {func(s *sea) {
			s.script[call] += sinkingAt(spot, call).Alert()
			s.sail(yacht, sailing, 0, end, 60)
			for second := call + 1201; second < end; second += 1200 {
				s.script[second] += sinkingAt(spot, second).Alert()
			}
		}, sailing(end), nil, ""},
		"one corrupt fix is forgotten": {func(s *sea) {
			s.script[call] += sinkingAt(spot, call).Alert()
			s.sail(yacht, lyingAt(distant), call+10, call+10, 1)
			s.sail(yacht, lyingAt(spot), call+30, end, 180)
		}, spot, nil, ""},
		"a garbled call gives way": {func(s *sea) {
			s.script[end-300] += garbled(sinkingAt(spot, end-300).Alert())
			s.sail(yacht, lyingAt(distant), end-200, end, 30)
		}, distant, &spot, "garbled"},
		"a relay gives way to a steady track, however often it comes": {func(s *sea) {
			steady(s)
			s.script[call] += sinkingAt(spot, call).Relay(centre)
			s.script[end] += sinkingAt(spot, end).Relay(centre)
		}, distant, &spot, "relay"},
		"and so does a stale call": {func(s *sea) {
			steady(s)
			s.script[call] += sinkingAt(spot, call-2400).Alert()
		}, distant, &spot, "old fix"},
		"however old its fix": {func(s *sea) {
			steady(s)
			s.script[call] += sinkingAt(spot, call-3*3600).Alert()
		}, distant, &spot, "old fix"},
		"but not to a track that was last heard hours before": {func(s *sea) {
			s.sail(yacht, lyingAt(spot), 0, 120, 30)
			s.script[end-120] += sinkingAt(spot, end-120).Relay(centre)
			s.sail(yacht, lyingAt(distant), end-60, end, 30)
		}, spot, &distant, "same number"},
		"nor to one that began after it": {func(s *sea) {
			s.script[call] += sinkingAt(spot, call).Relay(centre)
			s.sail(yacht, lyingAt(distant), call+30, end, 180)
		}, spot, &distant, "same number"},
		"nor to one of two": {func(s *sea) {
			steady(s)
			s.sail(yacht, lyingAt(airport), 100, 100, 1)
			s.script[call] += sinkingAt(spot, call).Relay(centre)
		}, spot, &distant, "same number"},
		"the ship's own call bears out the relay": {func(s *sea) {
			steady(s)
			s.script[call] += sinkingAt(spot, call).Relay(centre)
			s.script[call+200] += sinkingAt(spot, call+120).Alert()
		}, spot, &distant, "same number"},
		"a call with no place is not held to a corrupt fix": {func(s *sea) {
			s.sail(yacht, lyingAt(distant), call-5, call-5, 1)
			s.script[call] += sim.Casualty{MMSI: yacht, Nature: sim.Sinking}.Alert()
			s.sail(yacht, lyingAt(spot), call+30, end, 180)
		}, spot, nil, ""},
		"a call at a false place gives way to the first good fix": {func(s *sea) {
			s.fleet(3, 300, 900, 1200)
			s.script[call] += sinkingAt(circling(call), call).Alert()
			s.sail(yacht, lyingAt(spot).jammed(300, 900), call+30, end, 180)
			s.script[end] += sinkingAt(circling(call), end).Relay(centre)
		}, spot, &airport, "jamming"},
		"or to the ship's last good one": {func(s *sea) {
			s.fleet(3, end-600, end+1, end)
			s.sail(yacht, lyingAt(spot).jammed(end-600, end+1), 0, end, 180)
			s.script[end-60] += sinkingAt(circling(end-60), end-60).Alert()
		}, spot, &airport, "last good fix"},
	} {
		t.Run(name, func(t *testing.T) {
			s := newSea()
			scene.script(s)
			s.playTo(end)
			s.tracker.Checkpoint()
			expectPlace(t, s.records[yacht].Incident, scene.at, scene.other, scene.doubt)
		})
	}
}

func TestARivalTrackIsKnownAfterARestart(t *testing.T) {
	s := newSea()
	s.script[0] = sinkingAt(spot, 0).Alert()
	s.sail(yacht, lyingAt(distant), 30, 7200, 180)
	s.playTo(6000)
	s.restart()
	s.playTo(7200)
	expectPlace(t, s.records[yacht].Incident, spot, &distant, "same number")
}

func (s *sea) expectOneAlarm(t *testing.T) {
	t.Helper()
	for _, event := range s.events {
		if in := event.Data; in.ID != s.events[0].Data.ID || in.Alarm != 1 || in.Level != alert.Distress {
			t.Fatalf("alarm %d of %s: %s", in.Alarm, in.ID, in.Summary)
		}
	}
}

func TestABeaconThatJumpsWithTheShipsStaysAtItsLastGoodPlace(t *testing.T) {
	for _, offset := range []int{6, 9, 20} { // it jumps second, third or last
		t.Run(fmt.Sprint(offset), func(t *testing.T) {
			s := newSea()
			s.fleet(4, 600, 1800, 2400)
			s.float(beacon, lyingAt(spot).jammed(600, 1900), offset, 2400)
			in := s.playTo(1700)
			expectPlace(t, in, spot, &airport, "last good fix")
			if len(in.Nearby) > 0 {
				t.Errorf("offers %+v", in.Nearby)
			}
			expectPlace(t, s.playTo(1899), spot, &airport, "last good fix")
			expectPlace(t, s.playTo(2400), spot, nil, "")
			s.expectOneAlarm(t)
		})
	}
}

func TestABeaconThatJumpsBeforeAnyShip(t *testing.T) {
	nearAirport := airport.Step(180, 8)
	for name, scene := range map[string]struct {
		at            geo.Point
		hasNamesake   bool
		opened, stays int
	}{
		"is one incident again":                {spot, false, 2, 1},
		"goes back if it was followed there":   {nearAirport, false, 1, 1},
		"is another if both are heard at once": {spot, true, 2, 2},
	} {
		t.Run(name, func(t *testing.T) {
			s := newSea()
			s.fleet(4, 600, 1800, 2400)
			s.float(beacon, lyingAt(scene.at).jammed(600, 1900), 0, 2400)
			if scene.hasNamesake {
				s.float(beacon, lyingAt(scene.at), 602, 2400)
			}
			s.playTo(1700)
			records := s.tracker.OfCasualty(fmt.Sprint(beacon))
			open := slices.DeleteFunc(slices.Clone(records), func(r alert.Record) bool { return r.Incident.State == alert.Closed })
			if len(records) != scene.opened || len(open) != scene.stays || open[0].Incident.ID != s.events[0].Data.ID {
				t.Fatalf("%d incidents, of which %d are open", len(records), len(open))
			}
			if !scene.hasNamesake {
				expectPlace(t, open[0].Incident, scene.at, &airport, "last good fix")
				expectPlace(t, s.playTo(2400), scene.at, nil, "")
			}
		})
	}
}

func TestABeaconThatStartsAtAFalsePlaceIsCorrected(t *testing.T) {
	for _, start := range []int{601, 700} { // before and after the place is found
		t.Run(fmt.Sprint(start), func(t *testing.T) {
			s := newSea()
			s.fleet(4, 600, 1800, 2400)
			s.float(beacon, lyingAt(spot).jammed(600, 1870), start, 2400)
			for _, second := range []int{start + 20, 1700, 1869} {
				in := s.playTo(second)
				expectPlace(t, in, airport, nil, "falsely shown")
				if in.CameFrom != nil || in.Drift != nil || in.MovingWith != nil || in.Nearby != nil {
					t.Errorf("at %d s, hints from false positions: %+v", second, in)
				}
			}
			in := s.playTo(2400)
			expectPlace(t, in, spot, nil, "")
			if in.CameFrom != nil {
				t.Errorf("came from %+v", in.CameFrom)
			}
			s.expectOneAlarm(t)
		})
	}
}

func TestAMuteDoesNotSwallowANamesakeAtAFalsePlace(t *testing.T) {
	s := newSea()
	s.fleet(4, 600, 1800, 1800)
	s.float(beacon, lyingAt(spot), 0, 120)
	s.float(beacon, circling, 700, 800)
	muted := s.playTo(130)
	if err := s.tracker.Close(muted.ID, alert.Action{Time: s.now(), Reason: "on a shelf"}, time.Hour); err != nil {
		t.Fatal(err)
	}
	if in := s.playTo(800); in.ID == muted.ID || in.State != alert.Active {
		t.Errorf("got %s", in.Summary)
	}
}

func TestWhatRaisesAFalsePlace(t *testing.T) {
	const end = 3600
	each := func(count int, script func(s *sea, mmsi uint32, n int)) func(*sea) {
		return func(s *sea) {
			for n := range count {
				script(s, 235000000+uint32(n), n)
			}
		}
	}
	berth := func(n int) route { return lyingAt(spot.Step(0, 0.01*float64(n))) }
	for name, scene := range map[string]struct {
		script func(*sea)
		found  int
	}{
		"three ships": {func(s *sea) { s.fleet(3, 600, 1200, end) }, 1},
		"two ships":   {func(s *sea) { s.fleet(2, 600, 1200, end) }, 0},
		"a harbour that is jammed twice, and comes back": {each(8, func(s *sea, mmsi uint32, n int) {
			s.sail(mmsi, berth(n).jammed(600, 1200).jammed(1800, 2400), 20*n, end, 180)
		}), 2},
		"a harbour that was jammed before the watch began": {each(8, func(s *sea, mmsi uint32, n int) {
			s.sail(mmsi, lyingAt(airport), n, 600, 180)
			s.sail(mmsi, berth(n), 720+n, end, 180)
		}), 0},
		"or that was spoofed into a circle": {each(8, func(s *sea, mmsi uint32, n int) {
			s.sail(mmsi, circling, 20*n, 600, 180)
			s.sail(mmsi, berth(n), 720+20*n, end, 180)
		}), 0},
		"boats in a harbour that each come back from a bad fix": {each(8, func(s *sea, mmsi uint32, n int) {
			s.sail(mmsi, berth(n), n, 600, 180)
			s.sail(mmsi, lyingAt(spot.Step(45*float64(n), 30)), 720+n, 1800, 180)
			s.sail(mmsi, berth(n), 1980+n, end, 180)
		}), 0},
		"moored boats": {each(40, func(s *sea, mmsi uint32, n int) { s.sail(mmsi, berth(n), n, end, 180) }), 0},
		"fast ferries that come back into range together": {each(5, func(s *sea, mmsi uint32, n int) {
			lane := through(spot, 20*n, 90, 45)
			s.sail(mmsi, lane, 0, 300, 10)
			s.sail(mmsi, lane, 3000, end, 10)
		}), 0},
		"a race start": {each(40, func(s *sea, mmsi uint32, n int) {
			s.sail(mmsi, through(spot, 1800, 9*float64(n), 8).then(1800, 0, 25), n, end, 30)
		}), 0},
		"ships that jump to one place, but not together": {each(4, func(s *sea, mmsi uint32, n int) {
			s.sail(mmsi, berth(n).jammed(300+600*n, 3000), n, end, 30)
		}), 0},
	} {
		t.Run(name, func(t *testing.T) {
			s := newSea()
			scene.script(s)
			s.playTo(end)
			if found, left := s.around.FalsePlacesFound(), s.around.heard.FalsePlace(s.now()); found != scene.found || left != nil {
				t.Errorf("found %d, want %d. Still there: %+v", found, scene.found, left)
			}
		})
	}
}

func TestAFalsePlaceIsBelievedOnlyOnceTheShipsHaveComeBack(t *testing.T) {
	for lastShipHeard, doubt := range map[int]string{1000: "falsely shown", 2400: ""} {
		s := newSea()
		s.fleet(4, 600, 1200, lastShipHeard)
		s.float(beacon, lyingAt(airport), 700, 2400)
		expectPlace(t, s.playTo(2400), airport, nil, doubt)
	}
}
