package simulation

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/daemontest"
	"github.com/shorewatch/shorewatch/internal/testkit/pagetest"
)

var month = flag.Bool("month", false, "measure a station's memory over a busy month")

// It is a benchmark, but only a test can run in fake time.
func TestMemoryLevelsOffInAMonth(t *testing.T) {
	if !*month {
		t.Skip("a measurement, which -month asks for")
	}
	synctest.Test(t, func(t *testing.T) {
		time.Sleep(time.Until(dawn))
		network := new(pagetest.Memory)
		station := daemontest.New(t, network)
		station.Tick = 30 * time.Second
		mast := station.Receiver("mast")
		// The usual fakes keep all that they are sent, which would count as the station's memory.
		forgetful := pagetest.Serve(t, network, http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			fmt.Fprint(w, `{"id":"page","event":"message","healthy":true}`)
		}))
		sinks := fmt.Sprintf("sinks: [{type: webhook, url: %q}, {type: ntfy, url: %[1]q, topic: crew}]\n", forgetful)
		station.Start(sinks + "position: {lat: 50.66, lon: -1.59}\ninputs:\n" + mast.Input(""))
		random := rand.New(rand.NewPCG(1, 1))
		var heap []float64
		for minute := range 30 * 24 * 60 {
			// Each minute brings a ship never heard before, an invalid number and a beacon, which is paged and then closed.
			var sentences strings.Builder
			for ship := minute; ship < minute+40; ship++ {
				place := home.Step(float64(ship%360), float64(ship%20)+0.1*float64(minute-ship+40))
				sentences.WriteString(sim.Report{MMSI: 232000000 + uint32(ship), At: &place, Speed: 6}.String())
			}
			sentences.WriteString(sim.Report{MMSI: random.Uint32N(1_000_000), At: &home}.String())
			sentences.WriteString(sim.Beacon(972000001+uint32(minute), &home))
			mast.Send(sentences.String())
			station.Pass(time.Minute)
			for _, in := range station.Open() {
				testkit.Check(t, station.Close(in.ID, "the watch", "found", 0, 0))
			}
			if minute%(24*60) == 24*60-1 {
				station.Log.Reset()
				heap = append(heap, float64(testkit.LiveHeap())/(1<<20))
				t.Logf("day %d: %.1f MiB in use, %d pages sent", len(heap), heap[len(heap)-1], station.Status().Sinks[1].Sent)
			}
		}
		// It rises and falls from day to day, so the peaks are compared.
		if growth := slices.Max(heap[20:]) - slices.Max(heap[10:20]); growth > 1 {
			t.Errorf("it grew by %.1f MiB in the last ten days", growth)
		}
	})
}
