// Package wav reads the samples of a WAV file as a stream, so that it works on pipes and in constant memory.
package wav

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"time"
)

const (
	// MaxChannels bounds the work and the memory that a header can ask for.
	MaxChannels  = 8
	framesAtOnce = 2048

	basicFormatBytes = 16

	tagInteger    = 1
	tagFloat      = 3
	tagExtensible = 0xFFFE

	// loudest is far beyond full scale. Some programs write floats on the scale of 16-bit numbers.
	loudest = 1 << 16
)

// ErrEncoding marks a sound WAV file whose samples are neither plain integers nor floats.
var ErrEncoding = errors.New("its samples are compressed")

var errShortHeader = errors.New("the WAV file ends before its samples begin")

// Is reports whether a file that begins with head is a WAV file.
func Is(head []byte) bool {
	return len(head) >= 12 && (string(head[:4]) == "RIFF" || string(head[:4]) == "RF64") && string(head[8:12]) == "WAVE"
}

// Reader gives a file's samples.
type Reader struct {
	Rate, Channels int
	// LongestSilence, if set, is how much is given of a stretch in which no sample changes. The rest is skipped.
	LongestSilence time.Duration

	data        io.Reader
	format      []byte // the start of the format chunk
	sampleBytes int
	convert     func([]byte) float32
	buffer      []byte
	held        int // bytes of a frame that the last read cut
	samples     [][]float32

	lastFrame                   []byte
	silentFrames, skippedFrames int64
}

// NewReader reads up to the first sample.
func NewReader(file io.Reader) (*Reader, error) {
	var header [12]byte
	if err := readFull(file, header[:]); err != nil {
		return nil, err
	}
	if !Is(header[:]) {
		return nil, errors.New("not a WAV file")
	}
	r := &Reader{data: file}
	for {
		var chunk [8]byte
		if err := readFull(file, chunk[:]); err != nil {
			return nil, err
		}
		name, length := string(chunk[:4]), int64(binary.LittleEndian.Uint32(chunk[4:]))
		if name == "data" {
			return r, r.startData(length)
		}
		toSkip := length + length%2 // chunks are padded to an even length
		if name == "fmt " {
			format := make([]byte, min(length, 40))
			if err := readFull(file, format); err != nil {
				return nil, err
			}
			if err := r.setFormat(format); err != nil {
				return nil, err
			}
			toSkip -= int64(len(format))
		}
		if _, err := io.CopyN(io.Discard, file, toSkip); err != nil {
			return nil, explainEnd(err)
		}
	}
}

func readFull(file io.Reader, into []byte) error {
	_, err := io.ReadFull(file, into)
	return explainEnd(err)
}

func explainEnd(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errShortHeader
	}
	return err
}

func (r *Reader) setFormat(format []byte) error {
	if len(format) < basicFormatBytes {
		return errors.New("the WAV file's format chunk is too short")
	}
	r.format = format[:basicFormatBytes]
	tag := binary.LittleEndian.Uint16(format)
	if tag == tagExtensible && len(format) >= 26 {
		tag = binary.LittleEndian.Uint16(format[24:])
	}
	r.Channels = int(binary.LittleEndian.Uint16(format[2:]))
	r.Rate = int(min(binary.LittleEndian.Uint32(format[4:]), math.MaxInt32))
	bits := int(binary.LittleEndian.Uint16(format[14:]))
	r.sampleBytes = (bits + 7) / 8

	switch {
	case tag != tagInteger && tag != tagFloat:
		return ErrEncoding
	case r.Channels < 1 || r.Channels > MaxChannels:
		return fmt.Errorf("the WAV file has %d channels, and 1 to %d can be read", r.Channels, MaxChannels)
	case tag == tagFloat && bits == 32:
		r.convert = func(b []byte) float32 { return finite(float64(math.Float32frombits(binary.LittleEndian.Uint32(b)))) }
	case tag == tagFloat && bits == 64:
		r.convert = func(b []byte) float32 { return finite(math.Float64frombits(binary.LittleEndian.Uint64(b))) }
	case tag == tagInteger && bits == 8:
		r.convert = func(b []byte) float32 { return (float32(b[0]) - 128) / 128 }
	case tag == tagInteger && bits > 8 && bits <= 32:
		r.convert = signed
	default:
		return fmt.Errorf("the WAV file has samples of %d bits, and 8 to 32 bits or floats can be read", bits)
	}
	// arecord keeps 24 bits in four bytes, and says so only in the length of a frame.
	frameBytes := int(binary.LittleEndian.Uint16(format[12:]))
	if bits == 24 && frameBytes == 4*r.Channels {
		r.sampleBytes = 4
		r.convert = func(b []byte) float32 { return signed(b[:3]) }
	}
	return nil
}

func signed(sample []byte) float32 {
	var value uint32
	for _, b := range sample {
		value = value>>8 | uint32(b)<<24
	}
	return float32(int32(value)) / (1 << 31)
}

// finite keeps one wild sample from spoiling the filters, and so the rest of the file.
func finite(sample float64) float32 {
	if math.Abs(sample) <= loudest {
		return float32(sample)
	}
	return 0
}

func (r *Reader) startData(length int64) error {
	if r.convert == nil {
		return errors.New("the WAV file has no format chunk before its samples")
	}
	r.data = &dataChunks{file: bufio.NewReader(r.data), format: r.format, left: length, padded: length%2 == 1}
	r.buffer = make([]byte, framesAtOnce*r.Channels*r.sampleBytes)
	r.samples = make([][]float32, r.Channels)
	return nil
}

// Read gives each channel's next samples, from -1 to 1, which are valid until the next call.
// There may be samples with an error. A file that was cut short ends with [io.EOF] like any other.
func (r *Reader) Read() ([][]float32, error) {
	n, err := r.data.Read(r.buffer[r.held:])
	data, frameBytes := r.buffer[:r.held+n], r.Channels*r.sampleBytes
	whole := len(data) - len(data)%frameBytes
	given := r.withoutLongSilence(data[:whole], frameBytes)
	for channel := range r.samples {
		samples := r.samples[channel][:0]
		for at := channel * r.sampleBytes; at < len(given); at += frameBytes {
			samples = append(samples, r.convert(given[at:at+r.sampleBytes]))
		}
		r.samples[channel] = samples
	}
	r.held = copy(r.buffer, data[whole:])
	return r.samples, err
}

// withoutLongSilence gives the frames, or none if they only prolong a silence that is long enough already.
func (r *Reader) withoutLongSilence(frames []byte, frameBytes int) []byte {
	if r.LongestSilence == 0 || len(frames) == 0 {
		return frames
	}
	last, count := len(frames)-frameBytes, int64(len(frames)/frameBytes)
	isSilent := bytes.Equal(frames[:frameBytes], r.lastFrame) && bytes.Equal(frames[:last], frames[frameBytes:])
	r.lastFrame = append(r.lastFrame[:0], frames[last:]...)
	switch {
	case !isSilent:
		r.silentFrames = 0
	case r.duration(r.silentFrames) < r.LongestSilence:
		r.silentFrames += count
	default:
		r.skippedFrames += count
		return nil
	}
	return frames
}

// Skipped gives how much silence has been left out so far.
func (r *Reader) Skipped() time.Duration { return r.duration(r.skippedFrames) }

func (r *Reader) duration(frames int64) time.Duration {
	return time.Duration(float64(frames) / float64(r.Rate) * float64(time.Second))
}
