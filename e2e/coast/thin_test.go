package coast

import (
	"fmt"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/internal/coast"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

func TestAHubThatIsFarBehindSkipsOldTrafficOnlyOnALargeCoast(t *testing.T) {
	const batches = 12_000
	for stations, isThinned := range map[int]bool{3: false, coast.LargeCoast + 1: true} {
		inFakeTime(t, func(t *testing.T, w world) {
			hub, client := w.hub("hub", w.nats.URL, ""), w.nats.Connect()
			publish := func(topic coast.Topic, station int, record string) {
				testkit.Must(client.Publish(t.Context(), topic.Subject(fmt.Sprint("s", station)), []byte(record)))
			}
			hub.Stop()
			for station := range stations {
				publish(coast.Heartbeats, station, `{"listening": true}`)
			}
			publish(coast.Signals, 0, beacon(mob))
			for batch := range batches {
				publish(coast.Traffic, batch%stations, ship+ship)
			}
			hub.Pass(time.Minute)
			hub.up().incident(mob)
			hub.Pass(5 * time.Second)
			read, dropped := hub.metric(`sentences_total{input="coast",result="ok"}`), hub.metric(`input_dropped_total{input="coast"}`)
			if read+dropped != 2*batches+1 || (dropped > 0) != isThinned {
				t.Errorf("with %d stations, it read %v sentences and dropped %v", stations, read, dropped)
			}
		})
	}
}
