package traffic_test

import (
	"slices"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/app/traffic"
	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

const twiceUsed = 232001234

var sharedPlaces = map[rune]geo.Point{'a': {Lat: 50.5, Lon: -1.3}, 'b': {Lat: 50.5, Lon: -2.7}, 'n': {Lat: 50.55, Lon: -1.3}, 'x': {Lat: -20, Lon: 80}, 'y': {Lat: 10, Lon: -40}}

// hearPlaces gives two names, and then a report from each of sharedPlaces in turn. With no gap, the reports have no time.
func hearPlaces(observe func(*alert.Message), places string, gap time.Duration) {
	var now time.Time
	if gap > 0 {
		now = time.Date(2026, 1, 5, 12, 0, 0, 0, time.UTC)
	}
	text := sim.Voyage(twiceUsed, "PUFFIN", "MAAA").String() + sim.Voyage(twiceUsed, "GANNET", "MBBB").String()
	for _, place := range places {
		for _, m := range testkit.Messages(text+sim.Report{MMSI: twiceUsed, At: new(sharedPlaces[place])}.String(), now) {
			observe(m)
		}
		text, now = "", now.Add(gap)
	}
}

func TestOnlyTwoTransmittersAtOnceShareANumber(t *testing.T) {
	for _, c := range []struct {
		what, places string
		gap          time.Duration
		isShared     bool
	}{
		{"two in turn", "ababab", 10 * time.Second, true},
		{"two in a log without times", "ababab", 0, true},
		{"two in bursts, among bad fixes", "aaaxbbbyaaabbb", time.Minute, true},
		{"one bad fix", "aaaxaaa", 10 * time.Second, false},
		{"one bad fix from three receivers", "aaaxxxaaa", time.Second, false},
		{"the same bad fix twice", "aaaxaaaxaaa", 10 * time.Second, false},
		{"jammed, and well again", "aaabbbbbbaaa", 10 * time.Second, false},
		{"moved once, with bad fixes", "aaxaabbybb", 10 * time.Second, false},
		{"a ferry heard only in port", "abababab", 2 * time.Hour, false},
		{"a feed that lags three miles", "anananan", 10 * time.Second, false},
	} {
		var numbers traffic.SharedNumbers
		table := traffic.NewTable(10)
		hearPlaces(func(m *alert.Message) {
			numbers.Observe(m)
			table.Observe(m, m.Time)
		}, c.places, c.gap)
		list, _ := numbers.List()
		// A running station always has times, and its table passes on only the numbers that may be shared.
		if live, _ := table.Shared.List(); c.gap > 0 && !slices.EqualFunc(live, list, haveSamePlaces) {
			t.Errorf("%s: a table finds %+v, and not %+v", c.what, live, list)
		}
		if (len(list) == 1) != c.isShared {
			t.Errorf("%s: %+v", c.what, list)
		}
		for _, shared := range list {
			if !slices.Equal(shared.Names, []string{"GANNET", "PUFFIN"}) || len(shared.Places) != 2 || int(shared.ApartNM) != 53 {
				t.Errorf("%s: %+v", c.what, shared)
			}
		}
	}
}

func haveSamePlaces(a, b traffic.Shared) bool { return slices.Equal(a.Places, b.Places) }

func TestLookingForSharedNumbersAllocatesNothing(t *testing.T) {
	for _, places := range []string{"aa", "ababab"} {
		var numbers traffic.SharedNumbers
		hearPlaces(numbers.Observe, places, time.Second)
		text := sim.Report{MMSI: twiceUsed, At: new(sharedPlaces['a'])}.String() + sim.Voyage(twiceUsed, "PUFFIN", "MAAA").String()
		for _, m := range testkit.Messages(text, time.Date(2026, 1, 5, 12, 1, 0, 0, time.UTC)) {
			if allocations := testing.AllocsPerRun(50, func() { numbers.Observe(m) }); allocations > 0 {
				t.Errorf("after %s: %v allocations", places, allocations)
			}
		}
	}
}

func BenchmarkSharedNumbers(b *testing.B) {
	var text string
	for n := range uint32(1000) {
		text += sim.Report{MMSI: twiceUsed + n, At: new(sharedPlaces['a'])}.String()
	}
	messages := testkit.Messages(text, time.Now())
	var shared traffic.SharedNumbers
	b.ReportAllocs()
	for i := 0; b.Loop(); i++ {
		shared.Observe(messages[i%len(messages)])
	}
}
