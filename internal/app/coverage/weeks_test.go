package coverage

import (
	"encoding/json"
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/internal/base/geo"
)

var siteCount = flag.Uint64("sites", 4, "how many made-up sites each story is played at")

var (
	home  = geo.Point{Lat: 50.66, Lon: -1.59}
	start = time.Date(2026, time.March, 2, 0, 0, 0, 0, time.UTC)
)

// site is a made-up receiver, with the transmitters around it.
type site struct {
	*rand.Rand
	miles float64
	// fixed begins with the harbour's base station. Then come those that are in range, and those that only ducting brings in.
	fixed []Transmitter
	// ships is how many are under way within range, by day.
	ships   float64
	meter   Meter
	learner Learner
	passed  time.Duration
}

// conditions are those of one period.
type conditions struct {
	// gain multiplies the range, and traffic the number of ships.
	gain, traffic float64
	// offAir is the index of a fixed transmitter that is silent, or 0.
	offAir int
	// receivers are the places that the feed hears from, each under its own name if isTagged.
	receivers []geo.Point
	isTagged  bool
}

func newSite(seed uint64, fixedInRange int) *site {
	s := &site{Rand: rand.New(rand.NewPCG(seed, 0))}
	s.miles, s.ships = 15+25*s.Float64(), 5+15*s.Float64()
	add := func(miles float64) {
		s.fixed = append(s.fixed, Transmitter{Kind: BaseStation, Point: home.Step(360*s.Float64(), miles)})
	}
	add(0.5)
	for range fixedInRange {
		add(s.miles * (0.4 + 0.35*s.Float64()))
	}
	for range 6 {
		add(s.miles * (1.6 + 2*s.Float64()))
	}
	s.learner.SetHome(&home)
	return s
}

// play passes some days, and gives how long it was until the first fault, or 0. The station restarts each day.
func (s *site) play(t *testing.T, days int, change func(*conditions, time.Duration)) (faultAfter time.Duration) {
	for since := Period; since <= time.Duration(days)*day; since += Period {
		s.passed += Period
		c := conditions{gain: 1, traffic: 1, receivers: []geo.Point{home}}
		if s.passed%day < 8*time.Hour {
			c.traffic = 0.3
		}
		change(&c, since)
		s.transmit(c)
		s.learner.Listen(Period, start.Add(s.passed), &s.meter)
		if s.passed%day == 0 {
			s.learner = restarted(t, &s.learner)
		}
		if faultAfter == 0 && s.learner.HasLostRange() {
			faultAfter = since
		}
	}
	return faultAfter
}

func restarted(t *testing.T, before *Learner) (after Learner) {
	stored, err := json.Marshal(before)
	if err == nil {
		err = json.Unmarshal(stored, &after)
	}
	if err != nil || len(stored) > 64<<10 {
		t.Fatalf("stored in %d bytes: %v", len(stored), err)
	}
	return after
}

func (s *site) transmit(c conditions) {
	for r, receiver := range c.receivers {
		name := ""
		if c.isTagged {
			name = string(rune('a' + r))
		}
		send := func(mmsi int, kind Kind, at geo.Point) {
			if fading := math.Exp(0.15 * s.NormFloat64()); receiver.Range(at) < s.miles*c.gain*fading {
				s.meter.note(uint32(mmsi), kind, at, name)
				s.meter.note(uint32(mmsi), kind, at, name)
			}
		}
		for i, f := range s.fixed {
			if i == 0 || i != c.offAir {
				send(2320000+i, f.Kind, f.Point)
			}
		}
		for i := range 3 {
			send(235000000+i, Ship, home.Step(90, 0.3)) // in the harbour
		}
		for i := range int(4 * s.ships * c.traffic * (0.5 + s.Float64())) {
			send(232000000+1000*r+i, Ship, receiver.Step(90+180*s.Float64(), 4*s.miles*s.Float64()))
		}
	}
}

func asUsual(*conditions, time.Duration) {}

func quietNights(c *conditions, since time.Duration) {
	if since%day < 12*time.Hour {
		c.traffic = 0
	}
}

func corroded(c *conditions, _ time.Duration) { c.gain = 3.0 / 25 }

func TestWeeksWithoutAFaultRaiseNone(t *testing.T) {
	feed := func(apart float64, isTagged bool) func(*conditions, time.Duration) {
		return func(c *conditions, since time.Duration) {
			c.isTagged = isTagged
			if since < 14*day {
				c.receivers = append(c.receivers, home.Step(90, apart), home.Step(180, apart))
			} else {
				c.gain = 0.1 // its distant receivers have left, and the last is a poor one
			}
		}
	}
	for name, change := range map[string]func(*conditions, time.Duration){
		"quiet nights": quietNights,
		"quiet weekends": func(c *conditions, since time.Duration) {
			if since%(7*day) > 5*day {
				c.traffic = 0
			}
		},
		"ducting for the first five days": func(c *conditions, since time.Duration) {
			if since < 5*day {
				c.gain = 4
			}
		},
		"ducting for a later week": func(c *conditions, since time.Duration) {
			if since > 7*day && since < 14*day {
				c.gain = 4
			}
		},
		"ducting each evening for a fortnight": func(c *conditions, since time.Duration) {
			if since < 14*day && since%day > 17*time.Hour {
				c.gain = 4
			}
		},
		"a base station off the air, with quiet nights": func(c *conditions, since time.Duration) {
			quietNights(c, since)
			if since > 10*day {
				c.offAir = 1
			}
		},
		"a feed that names its receivers": feed(40, true),
		"a wide feed that does not":       feed(150, false),
	} {
		t.Run(name, func(t *testing.T) {
			for seed := range *siteCount {
				s := newSite(seed, int(seed%4))
				if after := s.play(t, 21, change); after != 0 {
					t.Errorf("site %d had a fault after %v", seed, after)
				}
			}
		})
	}
}

func TestACorrodedConnectorIsFoundAndItsMendingToo(t *testing.T) {
	for name, c := range map[string]struct {
		fixedInRange int
		traffic      func(*conditions, time.Duration)
		within       time.Duration
	}{
		"four fixed transmitters":       {4, quietNights, 4 * time.Hour},
		"only ships":                    {0, asUsual, 18 * time.Hour},
		"only ships, and none by night": {0, quietNights, 30 * time.Hour},
	} {
		t.Run(name, func(t *testing.T) {
			var waits []time.Duration
			for seed := range *siteCount {
				s := newSite(seed, c.fixedInRange)
				if s.play(t, 10, c.traffic) != 0 {
					t.Errorf("site %d had a fault too early", seed)
				}
				after := s.play(t, 11, func(now *conditions, since time.Duration) { c.traffic(now, since); corroded(now, since) })
				if after == 0 || after > c.within || !s.learner.HasLostRange() {
					t.Errorf("site %d: found after %v, and in the end says %q", seed, after, s.learner.Loss())
				}
				waits = append(waits, after)
				if s.play(t, 1, asUsual); s.learner.HasLostRange() {
					t.Errorf("site %d keeps its fault", seed)
				}
			}
			slices.Sort(waits)
			t.Logf("found after %v to %v, median %v", waits[0], waits[len(waits)-1], waits[len(waits)/2])
		})
	}
}

func TestSlowCorrosionIsNotLearnedAsUsual(t *testing.T) {
	for seed := range *siteCount {
		s := newSite(seed, int(seed%4))
		s.play(t, 15, asUsual)
		s.play(t, 40, func(c *conditions, since time.Duration) { c.gain = math.Pow(3.0/25, float64(since)/float64(40*day)) })
		if s.play(t, 7, corroded); !s.learner.HasLostRange() {
			t.Errorf("site %d has no fault", seed)
		}
	}
}

func TestDuctingLeavesTheOutlineAloneButRaisesTheLimit(t *testing.T) {
	s := newSite(1, 2)
	s.play(t, 7, asUsual)
	limit := s.learner.Limit()
	s.play(t, 4, func(c *conditions, _ time.Duration) { c.gain = 4 })
	if farthest := slices.Max(s.learner.Report("").RangeNM); farthest < s.miles || farthest > 1.7*s.miles {
		t.Errorf("a range of %.0f miles is drawn as %.0f", s.miles, farthest)
	}
	if limit < 2*s.miles || s.learner.Limit() < 2*limit {
		t.Errorf("the limit went from %.0f to %.0f miles", limit, s.learner.Limit())
	}
}
