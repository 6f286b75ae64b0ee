package coverage

import (
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

func TestOnlyAgreedPositionsFromTheAirCount(t *testing.T) {
	at, elsewhere := home.Step(95, 20), home.Step(200, 90)
	ship := sim.Report{MMSI: 232001234, At: &at}.String()
	aid := func(repeat, virtual int) string {
		return sim.Bits{}.Add(6, 21).Add(2, repeat).Add(30, 992351000).Add(5, 1).Text(20, "BUOY").Add(1, 0).Place(&at).
			Add(30, 0).Add(20, 0).Add(1, virtual).Add(2, 0).String()
	}
	twice := func(text string) string { return text + text }
	for name, c := range map[string]struct {
		text  string
		miles float64
		fixed int
	}{
		"a ship":                {twice(ship), 20, 0},
		"one report":            {ship, 0, 0},
		"two that disagree":     {ship + sim.Report{MMSI: 232001234, At: &elsewhere}.String(), 0, 0},
		"a wild one after two":  {twice(ship) + sim.Report{MMSI: 232001234, At: &elsewhere}.String(), 20, 0},
		"a base station":        {twice(sim.BaseStation(2320001, &at)), 20, 1},
		"a real aid":            {twice(aid(0, 0)), 20, 1},
		"a virtual aid":         {twice(aid(0, 1)), 0, 0},
		"an aid from elsewhere": {twice(aid(1, 0)), 0, 0},
		"a beacon":              {twice(sim.Beacon(972011234, &at)), 0, 0},
	} {
		var meter Meter
		for _, message := range testkit.Messages(c.text, start) {
			meter.Observe(message.Message)
		}
		learner := Learner{Home: &home}
		learner.Note(meter.Peek())
		report := learner.Report("")
		if report.RangeNM[9] != c.miles || slices.Max(report.RangeNM) != c.miles || len(report.Fixed) != c.fixed {
			t.Errorf("%s: got %+v", name, report)
		}
	}
}

func TestTheFirstReportShowsThatAnInputHearsAIS(t *testing.T) {
	var meter Meter
	var learner Learner
	if learner.Note(meter.Peek()); learner.HasHeardAIS {
		t.Error("before any report")
	}
	meter.note(232001234, Ship, home, "")
	if learner.Note(meter.Peek()); !learner.HasHeardAIS {
		t.Error("not after one")
	}
}

func TestAKnownSenderAllocatesNothing(t *testing.T) {
	var meter Meter
	message := testkit.Messages(sim.Report{MMSI: 232001234, At: &home}.String(), start)[0].Message
	if count := testing.AllocsPerRun(100, func() { meter.Observe(message) }); count != 0 {
		t.Errorf("%v allocations", count)
	}
}

func TestAFloodOfSendersIsBounded(t *testing.T) {
	var meter Meter
	for mmsi := range uint32(2 * maxTransmitters) {
		meter.note(mmsi, Aid, home, "")
		meter.note(mmsi, Aid, home, "")
	}
	senders := len(meter.senders)
	var learner Learner
	learner.Listen(Period, start, &meter)
	if senders != maxTransmitters || len(learner.Fixed) != maxFixed {
		t.Errorf("%d senders, and %d fixed", senders, len(learner.Fixed))
	}
	meter.Observe(testkit.Messages(sim.Report{MMSI: 232001234, At: &home}.String(), start)[0].Message)
	if heard := meter.Take(); !heard.HasReports || heard.IsPartial {
		t.Errorf("after the flood: %+v", heard)
	}
	if meter.Take(); len(meter.senders) != 0 {
		t.Errorf("%d senders outlast a period of silence", len(meter.senders))
	}
}

func TestAFloodThatCrowdsOutDistantShipsIsNoLossOfRange(t *testing.T) {
	for senders, isLoss := range map[uint32]bool{maxTransmitters / 2: true, 2 * maxTransmitters: false} {
		var meter Meter
		learner := Learner{Home: &home, UsualReach: 30, Days: make([]Outline, keptDays)}
		for range shipsLostAfter / Period {
			for mmsi := range senders {
				meter.note(mmsi, Ship, home, "")
			}
			learner.Listen(Period, start, &meter)
		}
		if learner.HasLostRange() != isLoss {
			t.Errorf("%d senders nearby: loss is %q", senders, learner.Loss())
		}
	}
}

func BenchmarkObserve(b *testing.B) {
	var text strings.Builder
	for i := range uint32(500) {
		text.WriteString(sim.Report{MMSI: 232001000 + i, At: &home}.String())
	}
	var meter Meter
	messages := testkit.Messages(text.String(), start)
	for i := 0; b.Loop(); i++ {
		meter.Observe(messages[i%len(messages)].Message)
	}
}

// The recording has no times and names no receiver. It is cut into six periods that play in a loop, as if heard on the Isle of Man.
func TestARealRecordingWithoutItsDistantTransmitters(t *testing.T) {
	messages := testkit.Messages(string(testkit.Must(os.ReadFile(testkit.Shared(t, "captures/irish-sea.nmea")))), start)
	var recorded Meter
	var periods []Heard
	for period := range slices.Chunk(messages, len(messages)/6+1) {
		for _, message := range period {
			recorded.Observe(message.Message)
		}
		periods = append(periods, recorded.Take())
	}
	station := geo.Point{Lat: 54.15, Lon: -4.48}
	play := func(l *Learner, length time.Duration, isHeard func(mmsi uint32, miles float64) bool) (faultAfter time.Duration) {
		var meter Meter
		for i := range int(length / Period) {
			for _, sender := range periods[i%len(periods)].Transmitters {
				if mmsi := uint32(sender.MMSI); isHeard(mmsi, station.Range(sender.Point)) {
					meter.note(mmsi, sender.Kind, sender.Point, "")
					meter.note(mmsi, sender.Kind, sender.Point, "")
				}
			}
			if l.Listen(Period, start, &meter); l.HasLostRange() {
				return time.Duration(i+1) * Period
			}
		}
		return 0
	}
	learned := Learner{Home: &station}
	if play(&learned, 15*day, func(uint32, float64) bool { return true }) != 0 || learned.state() != Watched {
		t.Fatalf("the whole recording gives %+v", learned.Report(""))
	}
	t.Logf("it usually reaches %.0f miles", learned.UsualReach)
	for _, cut := range []float64{3, 10, 25} {
		l := restarted(t, &learned)
		after := play(&l, 8*time.Hour, func(_ uint32, miles float64) bool { return miles <= cut })
		t.Logf("cut to %v miles, found after %v: %s", cut, after, l.Loss())
		if after == 0 || after > fixedLostAfter {
			t.Errorf("a cut to %v miles is found after %v", cut, after)
		}
	}
	for off := range learned.Fixed {
		l := restarted(t, &learned)
		if play(&l, 4*time.Hour, func(mmsi uint32, _ float64) bool { return mmsi != uint32(off) }) != 0 {
			t.Errorf("a fault without %s alone", off)
		}
	}
}
