package modem

import "math"

const (
	// workRate is the rate at which all audio is demodulated: eight samples to a VHF bit.
	workRate = 9600

	lowPassHz      = 3800
	lowPassSeconds = 0.00125 // the filter's length
	highPassHz     = 300
	filterPhases   = 64
	// highestCutoff, in cycles a sample, keeps the mirror images of slow audio's tones out.
	highestCutoff = 0.475
)

// resampler brings audio to workRate, and takes out the hiss above the tones and the hum and offset below them.
type resampler struct {
	// filters has a low-pass filter for each fraction of a sample by which an output may lie between two inputs.
	filters [filterPhases][]float32
	rate    int
	input   []float32 // what the next output still needs
	// position is where the next output's filter begins in input, in 1/workRate of a sample.
	position int64

	highPass [2]highPass
}

func newResampler(rate int) *resampler {
	r := &resampler{rate: rate}
	length := int(math.Ceil(lowPassSeconds*float64(rate)/2)) * 2
	cutoff := min(lowPassHz/float64(rate), highestCutoff)
	for phase := range r.filters {
		r.filters[phase] = lowPass(length, float64(phase)/filterPhases, cutoff)
	}
	return r
}

// lowPass gives a sinc in a Hann window, delayed by a fraction of a sample. The cutoff is in cycles a sample.
func lowPass(length int, delay, cutoff float64) []float32 {
	taps := make([]float32, length)
	for i := range taps {
		fromCentre := float64(i-length/2+1) - delay
		sinc := 2 * cutoff
		if fromCentre != 0 {
			sinc = math.Sin(2*math.Pi*cutoff*fromCentre) / (math.Pi * fromCentre)
		}
		window := (1 + math.Cos(2*math.Pi*fromCentre/float64(length))) / 2
		taps[i] = float32(sinc * window)
	}
	return taps
}

// appendResampled takes samples, and appends the output that they complete.
func (r *resampler) appendResampled(output, samples []float32) []float32 {
	r.input = append(r.input, samples...)
	length := len(r.filters[0])
	for int(r.position/workRate)+length <= len(r.input) {
		taps := r.filters[r.position%workRate*filterPhases/workRate]
		window := r.input[r.position/workRate:][:len(taps)]
		var even, odd float32 // two sums run in parallel
		for i := 1; i < len(taps); i += 2 {
			even += taps[i-1] * window[i-1]
			odd += taps[i] * window[i]
		}
		output = append(output, r.highPass[1].next(r.highPass[0].next(even+odd)))
		r.position += int64(r.rate)
	}
	used := r.position / workRate
	r.input = r.input[:copy(r.input, r.input[used:])]
	r.position -= used * workRate
	return output
}

// highPass is a filter with one pole.
type highPass struct{ mean float32 }

func (h *highPass) next(sample float32) float32 {
	const (
		step = 2 * math.Pi * highPassHz / workRate
		// Less than tiny is silence. It would otherwise decay into denormal numbers, which are slow.
		tiny = 1e-7
	)
	output := sample - h.mean
	if output < tiny && output > -tiny {
		return 0
	}
	h.mean += step * output
	return output
}
