package modem

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/ingest/audio/internal/symbols"
	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

var casualty = sim.Casualty{MMSI: 235001234, Nature: sim.Sinking, At: &geo.Point{Lat: 50.5125, Lon: -1.2575}}

func demodulate(rate int, bands Bands, samples []float32) (calls []Heard) {
	d := New(rate, bands, func(call Heard) { calls = append(calls, call) })
	d.Write(samples)
	d.Flush()
	return calls
}

func isCall(got Heard, sent sim.Symbols) bool {
	return !got.Doubtful && slices.EqualFunc(got.Symbols[1:], sent, func(a symbols.Symbol, b int) bool { return int(a) == b })
}

// addNoise adds white noise. The ratio counts the noise in 3 kHz, the width of a radio's audio.
func addNoise(samples []float32, rate, ratioDB float64, random *rand.Rand) []float32 {
	noisePower := sim.Amplitude * sim.Amplitude / 2 / math.Pow(10, ratioDB/10) * rate / 2 / 3000
	deviation := math.Sqrt(noisePower)
	for i := range samples {
		samples[i] += float32(random.NormFloat64() * deviation)
	}
	return samples
}

func each(change func(i int, sample float32) float32) func([]float32) []float32 {
	return func(samples []float32) []float32 {
		for i, sample := range samples {
			samples[i] = change(i, sample)
		}
		return samples
	}
}

// filter gives y[n] = now*x[n] + before*x[n-1] + feedback*y[n-1].
func filter(now, before, feedback float32) func([]float32) []float32 {
	var x, y float32
	return each(func(_ int, sample float32) float32 {
		x, y = sample, now*sample+before*x+feedback*y
		return y
	})
}

func TestVHFThroughRealRadios(t *testing.T) {
	const rate, slot = 24000, 200
	random := rand.New(rand.NewPCG(1, 1))
	for name, damage := range map[string]func([]float32) []float32{
		"de-emphasis":  filter(0.1, 0, 0.92),
		"pre-emphasis": filter(2, -1.9, 0),
		"pre-emphasis twice over": func(s []float32) []float32 {
			return filter(2, -1.9, 0)(filter(2, -1.9, 0)(s))
		},
		"clipping":       each(func(_ int, s float32) float32 { return max(-1, min(s*50, 1)) }),
		"very quiet":     each(func(_ int, s float32) float32 { return s / 1000 }),
		"offset and hum": each(func(i int, s float32) float32 { return s/4 + 0.4 + 0.3*float32(math.Sin(2*math.Pi*50*float64(i)/rate)) }),
		"a late start":   func(s []float32) []float32 { return s[15*slot:] },
		"a dropout":      func(s []float32) []float32 { clear(s[30*slot : 35*slot]); return s },
		"weak":           func(s []float32) []float32 { return addNoise(s, rate, 2, random) },
		"between loud hiss": func(s []float32) []float32 {
			loud := addNoise(make([]float32, rate/2), rate, -12, random)
			return slices.Concat(loud, s, loud)
		},
	} {
		t.Run(name, func(t *testing.T) {
			sent := casualty.AlertSymbols()
			audio := sim.VHF(rate).Audio(sent.Slots(casualty.ExpansionSymbols()).Bits())
			calls := demodulate(rate, VHF|HF, damage(audio))
			if len(calls) != 1 || !isCall(calls[0], sent) || len(calls[0].Expansion) != 5 {
				t.Errorf("got %+v", calls)
			}
		})
	}
}

func TestAClipThatEndsWithTheFirstCopyOfTheECC(t *testing.T) {
	sent := casualty.AlertSymbols()
	first, _ := sim.Copies(len(sent) + 1)
	calls := demodulate(8000, VHF, sim.VHF(8000).Audio(sent.Slots(nil)[:first+1].Bits()))
	if len(calls) != 1 || !isCall(calls[0], sent) {
		t.Errorf("got %+v", calls)
	}
}

func TestASenderThatJumpsInPhase(t *testing.T) {
	const bitSamples = 20
	sent, random := casualty.AlertSymbols(), rand.New(rand.NewPCG(2, 2))
	var audio []float32
	for _, bit := range slices.Repeat(sent.Slots(nil).Bits(), 10) {
		hz, phase := map[bool]float64{true: 1300, false: 2100}[bit], random.Float64()
		for n := range bitSamples {
			audio = append(audio, float32(math.Sin(2*math.Pi*(phase+hz*float64(n)/24000))/4))
		}
	}
	calls := demodulate(24000, VHF, audio)
	if len(calls) != 10 || slices.ContainsFunc(calls, func(call Heard) bool { return !isCall(call, sent) }) {
		t.Errorf("got %+v", calls)
	}
}

func TestRatesAndWrongClocks(t *testing.T) {
	sent := casualty.RelaySymbols(2320001)
	bits := sent.Slots(casualty.ExpansionSymbols()).Bits()
	for i, rate := range []int{8000, 11025, 16000, 22050, 44100, 48000, 192000} {
		actual := float64(rate) * []float64{1, 0.985, 1.015, 0.995, 1.005, 1.001, 1}[i]
		for _, modulator := range []sim.Modulator{sim.VHF(actual), sim.HF(actual)} {
			if rate > 22050 && modulator.Baud == 100 {
				continue // slow, and the resampler is the same
			}
			calls := demodulate(rate, VHF|HF, modulator.Audio(bits))
			if len(calls) != 1 || !isCall(calls[0], sent) || len(calls[0].Expansion) != 5 {
				t.Errorf("%+v read at %d gave %+v", modulator, rate, calls)
			}
		}
	}
}

func TestSlowRecordings(t *testing.T) {
	sent := casualty.AlertSymbols()
	for _, rate := range []int{MinRate, 5512, 6000, 7119} {
		for _, modulator := range []sim.Modulator{sim.VHF(float64(rate)), sim.HF(float64(rate))} {
			if rate == MinRate && modulator.Baud != 100 {
				continue // the high tone does not fit
			}
			if calls := demodulate(rate, VHF|HF, modulator.Audio(sent.Slots(nil).Bits())); len(calls) != 1 || !isCall(calls[0], sent) {
				t.Errorf("%+v gave %+v", modulator, calls)
			}
		}
	}
}

func TestFiveAlertsWithNoGap(t *testing.T) {
	sent := casualty.AlertSymbols()
	for _, modulator := range []sim.Modulator{sim.VHF(8000), sim.HF(8000)} {
		for _, dots := range []int{20, 0} {
			one, last := sent.Slots(nil).Bits()[20-dots:], sent.Slots(casualty.ExpansionSymbols()).Bits()[20-dots:]
			calls := demodulate(8000, VHF|HF, modulator.Audio(append(slices.Repeat(one, 4), last...)))
			if len(calls) != 5 {
				t.Fatalf("%v baud, %d dots: got %+v", modulator.Baud, dots, calls)
			}
			for i, call := range calls {
				start := time.Duration(float64(i*len(one)+dots) / modulator.Baud * float64(time.Second))
				if !isCall(call, sent) || (len(call.Expansion) > 0) != (i == 4) || (call.Start-start).Abs() > 20*time.Millisecond {
					t.Errorf("%v baud, %d dots: alert %d is %+v", modulator.Baud, dots, i, call)
				}
			}
		}
	}
}

func TestACallThatCutsAnotherOff(t *testing.T) {
	routine, alert := sim.TestCallSymbols(235009876, 2320001).Slots(nil), casualty.AlertSymbols()
	for _, cut := range []int{4, 9, 13, 16, 20, 30, 55} {
		bits := append(routine[:cut].Bits(), alert.Slots(nil).Bits()[3:]...)
		calls := demodulate(8000, VHF, sim.VHF(8000).Audio(bits))
		if len(calls) != 1 || !isCall(calls[0], alert) {
			t.Errorf("after %d slots: got %+v", cut, calls)
		}
	}
}

func TestHFFindsItsTones(t *testing.T) {
	sent, random := casualty.AlertSymbols(), rand.New(rand.NewPCG(3, 3))
	for i, centre := range []float64{450, 811, 1279, 1700, 1721, 2333, 2860} {
		modulator := sim.Modulator{Rate: 8000, Baud: 100, One: centre - 85, Zero: centre + 85}
		if i%2 == 1 { // the other sideband
			modulator.One, modulator.Zero = modulator.Zero, modulator.One
		}
		for _, ratio := range []float64{60, -8} {
			calls := demodulate(8000, HF, addNoise(modulator.Audio(sent.Slots(nil).Bits()), 8000, ratio, random))
			if len(calls) != 1 || !isCall(calls[0], sent) {
				t.Errorf("%+v at %v dB gave %+v", modulator, ratio, calls)
			}
		}
	}
}

func TestACallIsReportedWithoutAFlushAndInAnyPieces(t *testing.T) {
	sent := casualty.AlertSymbols()
	audio := append(sim.VHF(11025).Audio(sent.Slots(nil).Bits()), make([]float32, 11025/5)...)
	for _, size := range []int{1, 7, 5000} {
		var calls []Heard
		d := New(11025, VHF, func(call Heard) { calls = append(calls, call) })
		for piece := range slices.Chunk(audio, size) {
			d.Write(piece)
		}
		if len(calls) != 1 || !isCall(calls[0], sent) {
			t.Errorf("pieces of %d gave %+v", size, calls)
		}
	}
}

// noises are made-up sounds that hold no call. Each gives so many seconds at 8,000 samples a second.
var noises = []func(seconds int, random *rand.Rand) []float32{hiss, randomVHF, randomHF}

func hiss(seconds int, random *rand.Rand) []float32 {
	return addNoise(make([]float32, seconds*8000), 8000, 0, random)
}

func randomVHF(seconds int, random *rand.Rand) []float32 {
	return sim.VHF(8000).Audio(randomBits(seconds*1200, random))
}

func randomHF(seconds int, random *rand.Rand) []float32 {
	return sim.HF(8000).Audio(randomBits(seconds*100, random))
}

func randomBits(count int, random *rand.Rand) []bool {
	bits := make([]bool, count)
	for i := range bits {
		bits[i] = random.IntN(2) == 1
	}
	return bits
}

func TestNoiseGivesNothing(t *testing.T) {
	for i, noise := range noises {
		if calls := demodulate(8000, VHF|HF, noise(20, rand.New(rand.NewPCG(4, 4)))); len(calls) > 0 {
			t.Errorf("noise %d gave %+v", i, calls)
		}
	}
}

// A routine call that is damaged or cut must never be read as distress traffic, not even as doubtful.
func TestADamagedRoutineCallIsNeverDistress(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	for n := range 100 {
		sent := sim.TestCallSymbols(randomMMSI(random), randomMMSI(random))
		audio := sim.VHF(8000).Audio(sent.Slots(nil).Bits())
		from := random.IntN(len(audio) / 2)
		clear(audio[from : from+random.IntN(len(audio)/4)])
		for _, call := range demodulate(8000, VHF, addNoise(audio, 8000, float64(n%10-3), random)) {
			if !isCall(call, sent) {
				t.Errorf("%v was read as %+v", sent, call)
			}
		}
	}
}

func randomMMSI(random *rand.Rand) uint32 { return 200_000_000 + random.Uint32N(575_000_000) }

func TestMemoryIsConstant(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 6))
	before := testkit.LiveHeap()
	d := New(8000, VHF|HF, func(Heard) {})
	for range 8 {
		d.Write(hiss(10, random))
		d.Write(sim.HF(8000).Audio(casualty.AlertSymbols().Slots(nil).Bits()))
	}
	// Keeping these two minutes of samples would take 5 MB.
	if grown := testkit.LiveHeap() - before; grown > 3<<20 {
		t.Errorf("the demodulator holds %d bytes", grown)
	}
	runtime.KeepAlive(d)
}
