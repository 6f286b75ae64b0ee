package daemon

import (
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/app/config"
	"github.com/shorewatch/shorewatch/internal/coast"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

func TestOnlyAVHFReceiverAtAKnownPlaceHasAnAntenna(t *testing.T) {
	settings := testkit.Must(config.Load(testkit.Write(t, t.TempDir(), "a.yml", `position: 50.6, -1.3
inputs:
- {name: vhf, type: audio, address: "127.0.0.1:7001", rate: 24000}
- {name: hf, type: audio, address: "127.0.0.1:7002", rate: 24000, band: hf}
- {name: feed, type: udp, address: "127.0.0.1:7003", long_range: true}
- {name: coast, type: nats, url: "nats://127.0.0.1:7004"}
`), config.Flags{}))
	var roster coast.Roster
	north := &alert.Point{Lat: 58, Lon: -3}
	roster.Heard("north", coast.Heartbeat{Position: north}, time.Now())
	roster.Heard("ocean", coast.Heartbeat{Position: north, LongRange: true}, time.Now())
	antenna := antennaOf(settings, &roster)
	for heard, want := range map[[2]string]*alert.Point{
		{"vhf", ""}: settings.Position, {"hf", ""}: nil, {"feed", ""}: nil,
		{"coast", "north"}: north, {"coast", "ocean"}: nil, {"coast", "unlisted"}: nil,
	} {
		if got := antenna(heard[0], heard[1]); got != want {
			t.Errorf("%v: got %v, want %v", heard, got, want)
		}
	}
}
