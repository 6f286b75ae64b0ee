package sink

import (
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/store"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

// sharedLink is an uplink with room for no traffic older than staleAfter, unless that is zero.
type sharedLink struct {
	destination
	staleAfter time.Duration
}

func (*sharedLink) YieldTo(func() <-chan struct{}) {}
func (*sharedLink) Pause(bool) time.Duration       { return 0 }
func (l *sharedLink) StaleAfter() time.Duration    { return l.staleAfter }

func TestACrowdedUplinkDropsOnlyOldTrafficAndCountsIt(t *testing.T) {
	const seconds, ships, beacon = 120, 232000000, 972010001
	for _, staleAfter := range []time.Duration{0, 10 * time.Second} {
		synctest.Test(t, func(t *testing.T) {
			archive, link := testkit.Must(store.Open(t.TempDir(), options.Logger)), &sharedLink{staleAfter: staleAfter}
			s := ForUplink(MessageOptions{Options: options}, archive.Signals, link)
			link.fail(always(errDown))
			s.Start()
			for second := range uint32(2 * seconds) {
				if second == seconds {
					link.fail(always(nil))
				}
				offer(s, strings.Repeat(sim.Report{MMSI: ships + second}.String(), 4)+sim.Beacon(beacon, nil))
				time.Sleep(time.Second)
			}
			count := func(mmsi int) int { return strings.Count(link.String(), fmt.Sprint(mmsi)) }
			arrived, dropped := len(link.got.All()), int(s.Status().Dropped)
			if count(beacon) != 2*seconds || arrived+dropped != 5*2*seconds || count(ships+2*seconds-1) != 4 {
				t.Errorf("stale after %s: %d arrived, with %d signals, and %d were dropped", staleAfter, arrived, count(beacon), dropped)
			}
			if isThinned := count(ships+seconds/2) == 0; isThinned != (staleAfter > 0) || isThinned != (dropped > 0) {
				t.Errorf("stale after %s: thinned is %t, with %d dropped", staleAfter, isThinned, dropped)
			}
			s.Stop(time.Second)
			testkit.Check(t, archive.Close())
		})
	}
}
