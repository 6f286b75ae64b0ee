package sink

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/store"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

func TestANewDistressOvertakesAnUplinksBacklogAndIsSentOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		archive, r := testkit.Must(store.Open(t.TempDir(), options.Logger)), new(destination)
		s := ForUplink(MessageOptions{Options: options}, archive.Signals, r)
		r.fail(always(errDown))
		s.Start()
		offer(s, strings.Repeat(sim.Beacon(972010001, nil), 50)+strings.Repeat(sim.Beacon(972010002, nil), 2))
		offer(s, sim.SafetyText(972010004, "MOB OFF")) // a cancel is never overtaken by the same casualty
		time.Sleep(time.Minute)
		r.fail(always(nil))
		offer(s, sim.Beacon(972010003, nil)+sim.Beacon(972010004, nil))
		time.Sleep(time.Minute)
		want := "972010003 972010001 972010002 " + strings.Repeat("972010001 ", 49) + "972010002 972010004 972010004"
		if r.String() != want || s.Status().Pending != 0 {
			t.Errorf("got %q, with %d waiting", r, s.Status().Pending)
		}
		s.Stop(time.Second)
		testkit.Check(t, archive.Close())
	})
}
