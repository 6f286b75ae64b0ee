package demo

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	ships "github.com/shorewatch/shorewatch/classify/register"
	"github.com/shorewatch/shorewatch/internal/app/watch"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

func TestSomeoneFallsIsTracedDriftsAndIsPickedUp(t *testing.T) {
	log := watch.NewLog(watch.Settings{Register: testkit.Must(ships.Parse(string(register()), ships.Options{}))})
	second := 0
	playTo := func(end int) alert.Incident {
		for ; second <= end; second++ {
			now := time.Date(2026, 6, 1, 14, 0, second, 0, time.UTC)
			for _, m := range testkit.Messages(strings.Join(Scenario(second, now), ""), now) {
				log.Observe(m)
			}
		}
		return log.Incidents()[0]
	}

	in := playTo(mobAt)
	if len(in.CameFrom) != 1 || in.CameFrom[0].Name != yacht.name || in.CameFrom[0].Since != alert.SailedOn {
		t.Fatalf("at first: %+v", in.CameFrom)
	}
	if in.Ships[0].GeneralClass != "PL" || in.Nearby[0].ShipType != "sailing" {
		t.Errorf("it is no yacht: %+v, %+v", in.Ships, in.Nearby)
	}
	if in = playTo(65); in.CameFrom[0].Since != alert.Turned {
		t.Errorf("after the turn: %+v", in.CameFrom)
	}
	if in = playTo(125); in.Drift == nil || math.Abs(in.Drift.Speed-ebbKnots) > 0.1 || in.Drift.Course != ebbCourse {
		t.Errorf("drift: %+v", in.Drift)
	}
	if in = playTo(underWayAt + 5); in.MovingWith != nil {
		t.Errorf("while alongside: %+v", in.MovingWith)
	}
	if in = playTo(305); in.MovingWith == nil || in.MovingWith.Name != yacht.name || in.Drift != nil || in.Alarm != 1 {
		t.Errorf("at last: %+v", in)
	}
}
