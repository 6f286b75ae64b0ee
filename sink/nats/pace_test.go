package nats

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/shorewatch/shorewatch/internal/coast"
)

func TestAStationHoldsBackOnlyInACrowd(t *testing.T) {
	const ms = time.Millisecond
	for name, c := range map[string]struct {
		others               uint64
		quickest, took       time.Duration
		usually, withBacklog time.Duration
	}{
		"alone on a slow link":    {others: 0, quickest: 600 * ms, took: 3000 * ms, usually: 200 * ms, withBacklog: 0},
		"a small coast":           {others: 16, quickest: ms, took: 2 * ms, usually: 200 * ms, withBacklog: ms},
		"far from an idle server": {others: 500, quickest: 90 * ms, took: 90 * ms, usually: 1000 * ms, withBacklog: 0},
		"all back at once":        {others: 2000, quickest: ms, took: 500 * ms, usually: 2000 * ms, withBacklog: 1000 * ms},
	} {
		var p pace
		p.note(coast.Traffic, 1_000_000, c.took)
		p.note(coast.Heartbeats, 7, c.quickest)
		p.note(coast.Traffic, 1_000_001+c.others, c.took)
		if p.pause(false) != c.usually || p.pause(true) != c.withBacklog {
			t.Errorf("%s: it waits %v, and %v with a backlog", name, p.pause(false), p.pause(true))
		}
	}
}

func TestTrafficGoesStaleOnlyOnALargeCoast(t *testing.T) {
	for name, c := range map[string]struct {
		others  uint64
		apart   time.Duration
		isStale bool
	}{
		"a small coast":                  {others: 16, apart: time.Second},
		"a small coast, after an outage": {others: 9000, apart: 10 * time.Minute},
		"a large coast":                  {others: 999, apart: 2 * time.Second, isStale: true},
	} {
		synctest.Test(t, func(t *testing.T) {
			var p pace
			p.note(coast.Traffic, 1, time.Millisecond)
			time.Sleep(c.apart)
			p.note(coast.Traffic, 2+c.others, time.Millisecond)
			if (p.staleAfter() > 0) != c.isStale {
				t.Errorf("%s: traffic is stale after %s", name, p.staleAfter())
			}
		})
	}
}
