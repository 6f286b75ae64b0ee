package modem

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/sim"
)

// BenchmarkSpeed demodulates hiss at 24,000 samples a second, with a call in every ten seconds.
func BenchmarkSpeed(b *testing.B) {
	const rate, seconds = 24000, 10
	bits := casualty.AlertSymbols().Slots(nil).Bits()
	for _, c := range []struct {
		name      string
		bands     Bands
		modulator sim.Modulator
	}{
		{name: "vhf", bands: VHF, modulator: sim.VHF(rate)},
		{name: "hf", bands: HF, modulator: sim.HF(rate)},
		{name: "both", bands: VHF | HF, modulator: sim.VHF(rate)},
	} {
		b.Run(c.name, func(b *testing.B) {
			audio := make([]float32, seconds*rate)
			copy(audio, c.modulator.Audio(bits))
			addNoise(audio, rate, 10, rand.New(rand.NewPCG(1, 1)))
			calls := 0
			d := New(rate, c.bands, func(Heard) { calls++ })
			for b.Loop() {
				d.Write(audio)
			}
			if calls != b.N {
				b.Fatalf("read %d calls of %d", calls, b.N)
			}
			b.ReportMetric(float64(b.N*seconds)/b.Elapsed().Seconds(), "x-real-time")
		})
	}
}

// BenchmarkNoise listens to an hour of hiss and random bits in each iteration. Run it with -benchtime 24x.
func BenchmarkNoise(b *testing.B) {
	random := rand.New(rand.NewPCG(2, 2))
	calls := 0
	d := New(8000, VHF|HF, func(call Heard) {
		calls++
		b.Errorf("a call from noise: %+v", call)
	})
	for b.Loop() {
		for minute := range 60 {
			d.Write(noises[minute%len(noises)](60, random))
		}
	}
	b.ReportMetric(float64(calls), "calls")
}

// BenchmarkSensitivity sends one random alert in each iteration, and gives the share that was read,
// beside hard decisions on the same audio. Run it with -benchtime 500x.
func BenchmarkSensitivity(b *testing.B) {
	for _, ratio := range []float64{-4, -3, -2, -1, 0, 1, 2, 3, 4, 5, 6, 7, 8} {
		b.Run(fmt.Sprintf("vhf/%+.0fdB", ratio), func(b *testing.B) { measureSensitivity(b, VHF, sim.VHF(workRate), ratio) })
	}
	for _, ratio := range []float64{-14, -13, -12, -11, -10, -9, -8, -7, -6, -5} {
		b.Run(fmt.Sprintf("hf/%+.0fdB", ratio), func(b *testing.B) { measureSensitivity(b, HF, sim.HF(workRate), ratio) })
	}
}

func measureSensitivity(b *testing.B, band Bands, modulator sim.Modulator, ratio float64) {
	random := rand.New(rand.NewPCG(3, math.Float64bits(ratio)))
	var got tally
	var hard float64
	for b.Loop() {
		sent := randomAlert(random)
		slots, lead := sent.Slots(nil), 500+random.IntN(500)
		audio := slices.Concat(make([]float32, lead), modulator.Audio(slots.Bits()), make([]float32, 500))
		addNoise(audio, workRate, ratio, random)
		got.add(demodulate(workRate, band, audio), sent)
		if readsWithHardDecisions(modulator, audio, lead, slots) {
			hard++
		}
	}
	b.ReportMetric(100*got.read/float64(b.N), "%read")
	b.ReportMetric(100*got.doubtful/float64(b.N), "%suspect")
	b.ReportMetric(got.wrong, "wrong")
	b.ReportMetric(100*hard/float64(b.N), "%hard")
}

func randomAlert(random *rand.Rand) sim.Symbols {
	at := geo.Point{Lat: random.Float64()*160 - 80, Lon: random.Float64()*358 - 179}
	return sim.Casualty{MMSI: randomMMSI(random), Nature: random.IntN(11), At: &at}.AlertSymbols()
}

// BenchmarkBursts counts wrong repairs where they are likeliest. In each iteration, two stretches of a weak call
// are lost to silence, to loud hiss or to another station's bits. Every other call is a routine one,
// which must not be taken for distress traffic. Run it with -benchtime 20000x.
func BenchmarkBursts(b *testing.B) {
	const slot = 8000 / 120
	random := rand.New(rand.NewPCG(4, 4))
	bursts := [][]float32{make([]float32, 8000), addNoise(make([]float32, 8000), 8000, -6, random), randomVHF(60, random)}
	var alerts, routine tally
	sentCalls := 0
	for b.Loop() {
		sentCalls++
		sent, got := randomAlert(random), &alerts
		if sentCalls%2 == 0 {
			sent, got = sim.TestCallSymbols(randomMMSI(random), randomMMSI(random)), &routine
		}
		audio := addNoise(sim.VHF(8000).Audio(sent.Slots(nil).Bits()), 8000, random.Float64()*10, random)
		for range 2 {
			burst, length := bursts[random.IntN(len(bursts))], slot+random.IntN(9*slot)
			copy(audio[random.IntN(len(audio)):], burst[random.IntN(len(burst)-length):][:length])
		}
		got.add(demodulate(8000, VHF, audio), sent)
	}
	b.ReportMetric(alerts.read+routine.read, "read")
	b.ReportMetric(alerts.wrong+routine.wrong, "wrong")
	b.ReportMetric(routine.doubtful, "false-suspects")
}

type tally struct{ read, doubtful, wrong float64 }

func (t *tally) add(calls []Heard, sent sim.Symbols) {
	for _, call := range calls {
		switch {
		case call.Doubtful:
			t.doubtful++
		case isCall(call, sent):
			t.read++
		default:
			t.wrong++
		}
	}
}

// readsWithHardDecisions is the simple way: the stronger tone over each bit, at eight phases, and whichever
// copy of a symbol passes its check. It is told the tones and where the call is, so it is flattered.
func readsWithHardDecisions(m sim.Modulator, audio []float32, start int, sent sim.Slots) bool {
	bitSamples := int(m.Rate / m.Baud)
	strength := func(hz float64, at int) float64 {
		var sum complex128
		turn := cmplx.Rect(1, 2*math.Pi*hz/m.Rate)
		for _, sample := range audio[at:][:bitSamples] {
			sum = sum*turn + complex(float64(sample), 0)
		}
		return cmplx.Abs(sum)
	}
	word := func(slot, phase int) (word uint16) {
		for bit := range 10 {
			at := start + (20+10*slot+bit)*bitSamples + phase*bitSamples/8
			if strength(m.One, at) > strength(m.Zero, at) {
				word |= 1 << bit
			}
		}
		return word
	}
	readsAt := func(phase int) bool {
		for n := 0; ; n++ {
			first, second := sim.Copies(n)
			if second >= len(sent) {
				return true
			}
			got := word(first, phase)
			if got != sim.Word(int(got%128)) {
				got = word(second, phase)
			}
			if got != sent[first] {
				return false
			}
		}
	}
	return slices.ContainsFunc([]int{0, -1, 1, -2, 2, -3, 3, -4}, readsAt)
}
