package silence

import (
	"encoding/json"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

const (
	step = 3 * time.Minute
	week = 7 * day
)

// waters say what is heard at a time, counted from a Monday's midnight.
type waters func(at time.Duration) Heard

func busy(time.Duration) Heard  { return Traffic }
func empty(time.Duration) Heard { return Nothing }

func byDay(at time.Duration) Heard {
	if hour := at % day / time.Hour; hour >= 7 && hour < 21 {
		return Traffic
	}
	return Nothing
}

func onWeekdays(at time.Duration) Heard {
	if at%week >= 5*day {
		return Nothing
	}
	return byDay(at)
}

// passing gives waters in which ships come at random, and each is heard for an hour.
func passing(seed uint64, every time.Duration) waters {
	random := rand.New(rand.NewPCG(seed, 0))
	var inRangeUntil time.Duration
	return func(at time.Duration) Heard {
		if random.Int64N(int64(every/step)) == 0 {
			inRangeUntil = at + time.Hour
			return Traffic
		}
		if at < inRangeUntil {
			return OneShip
		}
		return Nothing
	}
}

// station runs a learner through time.
type station struct {
	Learner
	now time.Duration
}

// run gives how many faults began.
func (s *station) run(length time.Duration, in waters) (faults int) {
	for end := s.now + length; s.now < end; s.now += step {
		wasDeaf := s.IsDeaf()
		s.Listen(step, in(s.now))
		if s.IsDeaf() && !wasDeaf {
			faults++
		}
	}
	return faults
}

// timeToFault takes the antenna down, and gives how long that goes unnoticed, up to a year.
func (s *station) timeToFault() time.Duration {
	for began := s.now; ; s.run(step, empty) {
		if s.IsDeaf() || s.now-began == 365*day {
			return s.now - began
		}
	}
}

func TestAFallenAntennaIsFound(t *testing.T) {
	for name, c := range map[string]struct {
		in             waters
		learnt, within time.Duration
	}{
		"busy, after a morning":       {in: busy, learnt: 7 * time.Hour, within: 3*day + step},
		"busy, after a day":           {in: busy, learnt: 25 * time.Hour, within: time.Hour + step},
		"busy, after nine days":       {in: busy, learnt: 9 * day, within: 15*time.Minute + step},
		"empty at night, after three": {in: byDay, learnt: 3 * day, within: 5 * day},
		"empty at night, after nine":  {in: byDay, learnt: 9 * day, within: 41 * time.Hour},
		"empty at weekends":           {in: onWeekdays, learnt: 5 * week, within: 10 * day},
		"a ship every three hours":    {in: passing(1, 3*time.Hour), learnt: 4 * week, within: 4 * day},
	} {
		var s station
		faults := s.run(c.learnt, c.in)
		if took := s.timeToFault(); faults != 0 || took > c.within {
			t.Errorf("%s: %d false faults, and the real one took %v", name, faults, took)
		}
		if s.run(week, empty); !s.IsDeaf() {
			t.Errorf("%s: the fault went away by itself", name)
		}
		if s.Listen(step, OneShip); s.IsDeaf() {
			t.Errorf("%s: a message did not end the fault", name)
		}
	}
}

func TestNightsAndWeekendsRaiseNothingWheneverTheStationStarts(t *testing.T) {
	for start := time.Duration(0); start < week; start += 5 * time.Hour {
		for name, in := range map[string]waters{"by day": byDay, "on weekdays": onWeekdays} {
			s := station{now: start}
			if faults := s.run(6*week, in); faults != 0 {
				t.Errorf("%s, started at %v: %d faults", name, start, faults)
			}
		}
	}
}

func TestQuietWatersRaiseNothing(t *testing.T) {
	for _, every := range []time.Duration{20 * time.Minute, 3 * time.Hour, day, 3 * day, 2 * week} {
		for seed := range uint64(5) {
			var s station
			if faults := s.run(120*day, passing(seed, every)); faults != 0 {
				t.Errorf("a ship every %v, seed %d: %d faults", every, seed, faults)
			}
		}
	}
}

func TestTheOnlyShipMayLeave(t *testing.T) {
	var s station
	s.run(time.Hour, busy)
	s.run(3*week, func(time.Duration) Heard { return OneShip })
	if faults := s.run(10*week, empty); faults != 0 {
		t.Error("that was called a fault")
	}
}

func TestAnOutageIsNotLearned(t *testing.T) {
	var s station
	s.run(3*week, busy)
	limit := s.Limit()
	// The last is too short to be called a fault.
	for _, outage := range []time.Duration{2 * time.Hour, 60 * day, 5 * time.Hour, 3 * time.Hour, 10 * time.Minute} {
		faults := s.run(outage, empty)
		s.run(3*day, busy)
		if (faults == 1) != (outage > limit) || s.Limit() != limit {
			t.Errorf("an outage of %v gave %d faults, and the limit is now %v", outage, faults, s.Limit())
		}
	}
}

func TestAnOutageBeforeAnythingIsKnownIsForgotten(t *testing.T) {
	var s station
	s.run(week, empty) // the antenna is not up yet
	s.run(time.Hour, busy)
	s.run(5*time.Hour, empty)
	if s.run(17*day, busy); s.Limit() != 15*time.Minute {
		t.Errorf("the limit is %v", s.Limit())
	}
}

func TestTheLimitFollowsALastingChange(t *testing.T) {
	var s station
	s.run(4*week, busy)
	s.run(12*time.Hour, busy)
	if faults := s.run(8*week, byDay); faults < nightsRunning || faults > 2*nightsRunning {
		t.Errorf("the nights became empty, and that gave %d faults", faults)
	}
	if s.run(5*week, busy); s.Limit() != 15*time.Minute || len(s.Days) != daysKept {
		t.Errorf("busy again: the limit is %v, from %d days", s.Limit(), len(s.Days))
	}
}

func TestARestartKeepsTheLimitAndTheFault(t *testing.T) {
	var before, after station
	before.run(9*day, busy)
	before.run(time.Hour, empty)
	testkit.Check(t, json.Unmarshal(testkit.Must(json.Marshal(before.Learner)), &after.Learner))
	if !after.IsDeaf() {
		t.Error("the fault is gone")
	}
	if after.run(day, busy); after.Limit() != 15*time.Minute {
		t.Errorf("the limit is %v", after.Limit())
	}
}

func TestOnlyAISFromTheAirCounts(t *testing.T) {
	ship, other := sim.Report{MMSI: 232001234}.String(), sim.Report{MMSI: 232005678}.String()
	baseStation := sim.Sentence("!AIVDM,1,1,,A,402=VP0000000000000000000000,0")
	var meter Meter
	for _, c := range []struct {
		sentences string
		want      Heard
	}{
		{sentences: sim.Sentence("$CDDSC,12,2320012340,,06,00,1503000115,1200,,,S,"), want: Nothing},
		{sentences: sim.Sentence("!AIVDO,1,1,,A,13M@D40000000000000000000000,0"), want: Nothing},
		{sentences: ship, want: Traffic},
		{sentences: ship + ship, want: OneShip},
		{sentences: other + other, want: Traffic},
		{sentences: baseStation, want: Traffic},
		{sentences: baseStation, want: Traffic},
	} {
		messages := testkit.Messages(c.sentences, time.Now())
		for _, m := range messages {
			meter.Observe(m.Message)
		}
		if got := meter.Take(); got != c.want || len(messages) == 0 {
			t.Errorf("%q gave %v, from %d messages", c.sentences, got, len(messages))
		}
	}
}
