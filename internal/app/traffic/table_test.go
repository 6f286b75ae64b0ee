package traffic

import (
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/sim"
)

func TestOneCorruptNameDoesNotReplaceOneHeardSeveralTimes(t *testing.T) {
	table := NewTable(10)
	hear := func(name string, times int, want string) {
		t.Helper()
		for range times {
			observe(table, sim.Voyage(232000001, name, name).String(), noon)
		}
		if vessel, _ := table.LastHeard(232000001); vessel != (alert.Vessel{Name: want, Callsign: want}) {
			t.Errorf("after %s: %+v, not %s", name, vessel, want)
		}
	}
	hear("P#TREL", 1, "P#TREL")
	hear("PETREL", 1, "PETREL")
	hear("PETREL", 100, "PETREL")
	hear("PET", 1, "PETREL")
	hear("FULMAR", maxVotes, "FULMAR")
}

func TestALongRangeReportReplacesOnlyAnOldExactPosition(t *testing.T) {
	table := NewTable(10)
	observe(table, sim.Report{MMSI: 232000001, At: &alert.Point{Lat: 50.5075}}.String(), noon)
	longRange := sim.Header(27, 232000001).Add(6, 0).Add(18, 0).Add(17, 30306).Add(17, 0).String()
	for _, c := range []struct {
		after time.Duration
		lat   float64
	}{{9 * time.Minute, 50.5075}, {10 * time.Minute, 50.51}} {
		observe(table, longRange, noon.Add(c.after))
		if _, position := table.LastHeard(232000001); position.Lat != c.lat {
			t.Errorf("after %v: %v", c.after, position.Lat)
		}
	}
}

func TestAnAircraftIsNearbyWhateverItsNumber(t *testing.T) {
	at := alert.Point{Lat: 50.5, Lon: -1}
	for _, mmsi := range []uint32{111232001, 1234, 2320001, 970011234, 992321001} {
		table := NewTable(10)
		observe(table, sim.Header(9, mmsi).Add(12, 100).Add(10, 110).Add(1, 0).Place(&at).Add(52, 0).String(), noon)
		if got := table.Nearby(at, nil, noon); len(got) != 1 || !got[0].Aircraft {
			t.Errorf("%09d: %+v", mmsi, got)
		}
	}
}
