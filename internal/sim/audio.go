package sim

import (
	"encoding/binary"
	"math"
)

// Modulator turns bits into the audio that a receiver would give. It is for tests and the demo:
// what it makes must never reach a transmitter, so no command writes it out.
type Modulator struct {
	// Rate is in samples a second.
	Rate, Baud float64
	// One and Zero are the tones, in Hz.
	One, Zero float64
}

// VHF gives the modulator of channel 70.
func VHF(rate float64) Modulator { return Modulator{Rate: rate, Baud: 1200, One: 1300, Zero: 2100} }

// HF gives the modulator of MF and HF, as a receiver on the upper sideband hears it.
func HF(rate float64) Modulator { return Modulator{Rate: rate, Baud: 100, One: 1615, Zero: 1785} }

// Amplitude is the peak of a modulator's audio.
const Amplitude = 0.25

// Audio gives the bits as tones, with no jump in phase between them.
func (m Modulator) Audio(bits []bool) []float32 {
	samples := make([]float32, 0, int(float64(len(bits))*m.Rate/m.Baud)+1)
	var turns float64 // at the start of the bit
	for i, bit := range bits {
		hz := m.Zero
		if bit {
			hz = m.One
		}
		start := float64(i) / m.Baud
		for float64(len(samples))/m.Rate < float64(i+1)/m.Baud {
			elapsed := float64(len(samples))/m.Rate - start
			samples = append(samples, float32(Amplitude*math.Sin(2*math.Pi*(turns+hz*elapsed))))
		}
		turns += hz / m.Baud
	}
	return samples
}

// PCM gives samples as signed 16-bit numbers, low byte first, clipped at full scale.
func PCM(samples []float32) []byte {
	data := make([]byte, 0, 2*len(samples))
	for _, sample := range samples {
		data = binary.LittleEndian.AppendUint16(data, uint16(int16(max(-1, min(sample, 1))*math.MaxInt16)))
	}
	return data
}
