package traffic

import (
	"cmp"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

var noon = time.Date(2026, 1, 5, 12, 0, 0, 0, time.UTC)

func observe(table *Table, text string, at time.Time) (pinned bool) {
	return table.Observe(testkit.Messages(text, at)[0], at)
}

func TestNearbyAgreesWithLookingAtEveryShip(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 85))
	for _, centre := range []alert.Point{{Lat: 50, Lon: -1}, {Lat: -17, Lon: 180}, {Lat: 60, Lon: -179.99}, {Lat: 88, Lon: 10}} {
		table, places := NewTable(100), map[classify.MMSI]alert.Point{}
		for range 400 {
			mmsi := classify.MMSI(232000000 + random.IntN(40))
			observe(table, sim.Report{MMSI: uint32(mmsi), At: new(centre.Step(360*random.Float64(), 100*random.Float64()))}.String(), noon)
			_, position := table.LastHeard(mmsi)
			places[mmsi] = position.Point

			var want, got []classify.MMSI
			for other := range places {
				if other != mmsi && position.Range(places[other]) <= 300 {
					want = append(want, other)
				}
			}
			slices.SortFunc(want, func(a, b classify.MMSI) int { return cmp.Compare(position.Range(places[a]), position.Range(places[b])) })
			for _, n := range table.Nearby(position.Point, &mmsi, noon) {
				got = append(got, n.MMSI)
			}
			if !slices.Equal(got, want[:min(5, len(want))]) {
				t.Fatalf("around %v: got %v, want %v", position, got, want)
			}
		}
	}
}

func TestOnlyVesselsWithAFreshPositionAreNearby(t *testing.T) {
	table, east := NewTable(100), &alert.Point{Lon: -179.95}
	observe(table, sim.Report{MMSI: 232000009, At: east}.String(), noon.Add(-2*time.Hour))
	for _, mmsi := range []uint32{232000001, 972011234, 2320001, 992321001} {
		observe(table, sim.Report{MMSI: mmsi, At: east, Speed: 7.5}.String(), noon)
	}
	observe(table, sim.Voyage(232000001, "ALPHA", "MAAA").String(), noon)
	observe(table, sim.Tag("late", noon.Add(-time.Minute))+sim.Report{MMSI: 232000001, At: &alert.Point{}}.String(), noon)
	got := table.Nearby(alert.Point{Lon: 179.95}, nil, noon.Add(time.Minute))
	if len(got) != 1 || got[0].Name != "ALPHA" || got[0].Offset != (alert.Offset{RangeNM: 6, Bearing: 90}) || *got[0].Speed != 7.5 || got[0].AgeSeconds != 60 {
		t.Errorf("%+v", got)
	}
}

func TestThePinnedAreNeverEvicted(t *testing.T) {
	table := NewTable(10)
	report := func(n int) string { return sim.Report{MMSI: uint32(232000000 + n), At: &alert.Point{}}.String() }
	table.Pin(232000000, 1)
	for n := range 3000 {
		if pinned := observe(table, report(n), noon); pinned != (n == 0) || table.Len() > 10 {
			t.Fatalf("ship %d: pinned is %v among %d", n, pinned, table.Len())
		}
	}
	if table.Expire(noon.Add(2 * lifetime)); table.Len() != 1 || len(table.Nearby(alert.Point{}, nil, noon)) != 1 {
		t.Errorf("%d stay", table.Len())
	}
	table.Pin(232000000, -1)
	if table.Expire(noon.Add(2 * lifetime)); table.Len() != 0 {
		t.Error("the unpinned ship stays")
	}
}

func TestAFloodOfStraysLeavesTheBusyInTheAudit(t *testing.T) {
	var audit Audit
	hear := func(text string) {
		for _, m := range testkit.Messages(text, noon) {
			audit.Observe(m)
		}
	}
	hear(sim.Voyage(123456789, "ALPHA", "MAAA").String() + sim.Voyage(123456789, "BRAVO", "").String() + sim.Voyage(232000001, "VALID", "").String() +
		sim.Casualty{MMSI: 123456789, At: &alert.Point{Lat: 50.5}}.Relay(2320001))
	for n := range uint32(2 * MaxInvalid) {
		hear(sim.Header(1, 100_000_000+n).String())
	}
	list, forgotten := audit.List()
	if top := list[0]; len(list) != MaxInvalid || forgotten != MaxInvalid+1 || top.Count != 3 || !slices.Equal(top.Names, []string{"ALPHA", "BRAVO"}) || top.Position.Lat != 50.5 {
		t.Errorf("%d kept, %d forgotten, %+v", len(list), forgotten, top)
	}
}

func TestTheAuditListsAGroupThatTransmits(t *testing.T) {
	var audit Audit
	audit.Observe(testkit.Messages(sim.Report{MMSI: 41234567}.String(), noon)[0])
	if list, _ := audit.List(); len(list) != 1 || !strings.Contains(list[0].Reason, "group") {
		t.Errorf("%+v", list)
	}
}

func TestNamesakesAreLimitedAndForgotten(t *testing.T) {
	table := NewTable(1000)
	for n := range 3 * maxNamesakes {
		observe(table, sim.Report{MMSI: 123456789, At: &alert.Point{Lat: float64(n) / 10}}.String(), noon)
	}
	if _, position := table.LastHeard(123456789); table.Len() != maxNamesakes || position != nil {
		t.Errorf("%d are kept, and the number is placed at %v", table.Len(), position)
	}
	if table.Expire(noon.Add(2 * lifetime)); table.Len()+len(table.slots) != 0 {
		t.Errorf("%d stay", table.Len())
	}
}

func TestTheSoonestAgreeWithLookingAtEveryShip(t *testing.T) {
	random, centre := rand.New(rand.NewPCG(23, 23)), alert.Point{Lat: 60, Lon: 179.9}
	table, ships := NewTable(1000), map[classify.MMSI]float64{}
	for n := range uint32(300) {
		miles, knots := 1+200*random.Float64()*random.Float64(), float64(1+random.IntN(70))
		observe(table, sim.Report{MMSI: 232000000 + n, At: new(centre.Step(360*random.Float64(), miles)), Speed: knots}.String(), noon)
		_, position := table.LastHeard(classify.MMSI(232000000 + n))
		ships[classify.MMSI(232000000+n)] = centre.Range(position.Point) / knots

		var got []classify.MMSI
		for _, vessel := range table.Nearby(centre, nil, noon) {
			got = append(got, vessel.MMSI)
		}
		five := got[:min(5, len(got))]
		want := slices.SortedFunc(maps.Keys(ships), func(a, b classify.MMSI) int { return cmp.Compare(ships[a], ships[b]) })
		want = slices.DeleteFunc(want, func(mmsi classify.MMSI) bool { return slices.Contains(five, mmsi) })
		if !slices.Equal(got[len(five):], want[:min(3, len(want))]) {
			t.Fatalf("got %v, want %v after the five", got, want)
		}
	}
}
