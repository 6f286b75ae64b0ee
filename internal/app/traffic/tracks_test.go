package traffic

import (
	"encoding/json"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"time"
	"unsafe"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

// fleet gives a report from each of many vessels under way in one square degree.
func fleet(count int) []*alert.Message {
	var text strings.Builder
	for n := range count {
		at := alert.Point{Lat: 50 + float64(n%100)/100, Lon: float64(n/100%100) / 100}
		text.WriteString(sim.Report{MMSI: uint32(232000000 + n), At: &at, Speed: 10}.String())
	}
	return testkit.Messages(text.String(), noon)
}

func hearAll(table *Table, messages []*alert.Message, at time.Time) {
	for _, m := range messages {
		m.Time = at
		table.Observe(m, at)
	}
}

func TestTracksStayInTheirRingAndAllocateNothing(t *testing.T) {
	if size := unsafe.Sizeof([trackPoints]trackPoint{}); size > 2<<20 {
		t.Errorf("the ring takes %d bytes", size)
	}
	const vessels = 1000
	table, messages, now := NewTable(vessels), fleet(vessels), noon
	table.tracks.newest = math.MaxUint32 - 10*vessels // the serial numbers wrap meanwhile
	allocations := testing.AllocsPerRun(300, func() {
		now = now.Add(30 * time.Second)
		hearAll(table, messages, now)
	})
	track := table.Track(alert.Origin{MMSI: 232000123}, noon)
	if allocations != 0 || len(track) != trackPoints/vessels {
		t.Fatalf("%v allocations, %d points", allocations, len(track))
	}
	for i, p := range track {
		if want := now.Add(time.Duration(i+1-len(track)) * 30 * time.Second); p.Point != (alert.Point{Lat: 50.23, Lon: 0.01}) || !p.Time.Equal(want) {
			t.Fatalf("point %d is %+v", i, p)
		}
	}
}

func TestATrackStartsAfreshAfterAGapOrAClockSetBack(t *testing.T) {
	for _, step := range []time.Duration{19 * time.Hour, -time.Minute} {
		table, messages := NewTable(1), fleet(1)
		hearAll(table, messages, noon)
		hearAll(table, messages, noon.Add(step))
		if track := table.Track(alert.Origin{MMSI: 232000000}, time.Time{}); len(track) != 1 || !track[0].Time.Equal(noon.Add(step)) {
			t.Errorf("after %v: %+v", step, track)
		}
	}
}

func TestACrowdIsCutToTheClosestBeforeItIsScored(t *testing.T) {
	const crowd, closestMMSI = 4 * maxScored, 232999999
	place := alert.Point{Lat: 50.5, Lon: -1.25}
	table, berth := NewTable(2*crowd), place.Step(0, 0.05)
	for n := range crowd {
		observe(table, sim.Report{MMSI: uint32(232000000 + n), At: &berth}.String(), noon)
		if n == crowd/2 {
			observe(table, sim.Report{MMSI: closestMMSI, At: &place}.String(), noon)
		}
	}
	now := noon.Add(time.Minute)
	beacon := Beacon{FirstFix: alert.Position{Point: place, Time: now}, FirstHeard: now}
	origins := table.CameFrom(beacon, now)
	if scored := len(table.passings(beacon, now)); scored != maxScored || origins[0].MMSI != closestMMSI {
		t.Errorf("%d were scored, and the origins are %+v", scored, origins)
	}
}

func TestVesselsInABox(t *testing.T) {
	table := NewTable(100)
	observe(table, sim.Report{MMSI: 232000009, At: &alert.Point{}}.String(), noon.Add(-2*time.Hour))
	for mmsi, lon := range map[uint32]float64{232000001: -179.5, 232000002: 0, 232000003: 179.5, 992321001: 0, 972011234: 0} {
		observe(table, sim.Report{MMSI: mmsi, At: &alert.Point{Lat: 10, Lon: lon}}.String(), noon)
		observe(table, sim.Voyage(mmsi, `A "B" \C`, "").String(), noon)
	}
	for text, want := range map[string][]classify.MMSI{
		"-180,-90,180,90": {1, 2, 3},
		"-400,0,400,20":   {1, 2, 3},
		"-1, 9, 1, 11":    {2},
		"0,10,0,10":       {2},
		"179,0,-179,20":   {1, 3},
		"179,0,181,20":    {1, 3},
		"-181,0,-180,20":  {3},
		"-180,11,180,90":  nil,
	} {
		var body strings.Builder
		testkit.Check(t, table.WriteVessels(&body, testkit.Must(ParseBox(text)), noon))
		var listed []alert.Nearby
		testkit.Check(t, json.Unmarshal([]byte(body.String()), &listed))
		var got []classify.MMSI
		for _, vessel := range listed {
			if vessel.Name == `A "B" \C` && vessel.ShipType == "cargo" {
				got = append(got, vessel.MMSI-232000000)
			}
		}
		slices.Sort(got)
		if !slices.Equal(got, want) || len(listed) != len(want) {
			t.Errorf("%s: %s", text, &body)
		}
	}
	for _, text := range []string{"", "1,2,3", "1,2,3,4,5", "a,2,3,4", "NaN,2,3,4", "1,2,Inf,4", "1,4,3,2", "1,-91,3,4"} {
		if _, err := ParseBox(text); err == nil {
			t.Errorf("%q is taken", text)
		}
	}
}

func busyTable() (*Table, []*alert.Message, time.Time) {
	table, messages, now := NewTable(MaxTransmitters), fleet(10_000), noon
	for range 20 {
		now = now.Add(30 * time.Second)
		hearAll(table, messages, now)
	}
	return table, messages, now
}

// Each report here adds a point to a track.
func BenchmarkObserve(b *testing.B) {
	table, messages, now := busyTable()
	for b.Loop() {
		now = now.Add(30 * time.Second)
		hearAll(table, messages, now)
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(messages)), "ns/message")
}

func BenchmarkWrite10000Vessels(b *testing.B) {
	table, _, now := busyTable()
	for b.Loop() {
		testkit.Check(b, table.WriteVessels(io.Discard, World, now))
	}
}

func BenchmarkCameFromAmong10000Vessels(b *testing.B) {
	table, _, now := busyTable()
	for b.Loop() {
		table.CameFrom(Beacon{FirstFix: alert.Position{Point: alert.Point{Lat: 50.5, Lon: 0.5}, Time: now}, FirstHeard: now}, now)
	}
}
