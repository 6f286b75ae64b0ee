package demo

import (
	"math/rand/v2"
	"time"

	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/sim"
)

const (
	sampleRate    = 8000 // as in the configuration
	datagramBytes = 4000
	hissLevel     = 0.04

	natureAdrift = 6
	soundAt      = 6         // seconds into the demo
	adrift       = 235999060 // a boat with a radio and no AIS
)

// sound gives one second of channel 70: hiss, and now and then the alert of a vessel that is adrift.
func sound(second int, now time.Time) []byte {
	samples := make([]float32, sampleRate)
	if second%240 == soundAt {
		vessel := sim.Casualty{MMSI: adrift, Nature: natureAdrift, At: &geo.Point{Lat: 50.5612, Lon: -1.4874}, Fix: now}
		slots := vessel.AlertSymbols().Slots(vessel.ExpansionSymbols())
		damaged, _ := sim.Copies(4)
		slots[damaged] = 0 // so that the record shows a repair
		copy(samples, sim.VHF(sampleRate).Audio(slots.Bits()))
	}
	for i := range samples {
		samples[i] += float32(rand.NormFloat64() * hissLevel)
	}
	return sim.PCM(samples)
}
