package wav

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"
)

func chunk(name string, fields ...any) []byte {
	var body []byte
	for _, field := range fields {
		body, _ = binary.Append(body, binary.LittleEndian, field)
	}
	whole := append(binary.LittleEndian.AppendUint32([]byte(name), uint32(len(body))), body...)
	return append(whole, make([]byte, len(body)%2)...)
}

func format(tag, channels, bits uint16, extra ...any) []byte {
	fields := []any{tag, channels, uint32(8000), uint32(0), channels * bits / 8, bits}
	return chunk("fmt ", append(fields, extra...)...)
}

func file(chunks ...[]byte) []byte {
	return append([]byte("RIFF\x00\x00\x00\x00WAVE"), slices.Concat(chunks...)...)
}

// readAll gives the last channel, from a reader that gives a byte at a time.
func readAll(data []byte) (samples []float32, err error) {
	r, err := NewReader(iotest.OneByteReader(bytes.NewReader(data)))
	for err == nil {
		var channels [][]float32
		channels, err = r.Read()
		samples = append(samples, channels[r.Channels-1]...)
	}
	if errors.Is(err, io.EOF) {
		return samples, nil
	}
	return nil, err
}

var (
	mono16, data16 = format(1, 1, 16), chunk("data", []int16{16384, -32768})
	paddedFormat24 = chunk("fmt ", uint16(1), uint16(1), uint32(8000), uint32(0), uint16(4), uint16(24))

	// Each holds the samples 0.5 and -1.
	goodFiles = map[string][]byte{
		"8 bits":                   file(format(1, 1, 8), chunk("data", []uint8{192, 0})),
		"16 bits":                  file(mono16, data16),
		"24 bits":                  file(format(1, 1, 24), chunk("data", []byte{0, 0, 0x40, 0, 0, 0x80})),
		"24 bits in 32":            file(paddedFormat24, chunk("data", []int32{1 << 22, -1 << 23})),
		"32 bits":                  file(format(1, 1, 32), chunk("data", []int32{1 << 30, math.MinInt32})),
		"float":                    file(format(3, 1, 32), chunk("data", []float32{0.5, -1})),
		"double":                   file(format(3, 1, 64), chunk("data", []float64{0.5, -1})),
		"extensible":               file(format(0xFFFE, 1, 32, [8]byte{}, uint16(3), [14]byte{}), chunk("data", []float32{0.5, -1})),
		"stereo":                   file(format(1, 2, 16), chunk("data", []int16{7, 16384, 7, -32768})),
		"other chunks":             file(chunk("JUNK", []byte("odd")), mono16, data16, chunk("LIST", []byte("not sound"))),
		"length 0":                 file(mono16, []byte("data\x00\x00\x00\x00"), data16[8:]),
		"length unknown":           file(mono16, []byte("data\xff\xff\xff\xff"), data16[8:]),
		"length too short":         file(mono16, []byte("data\x02\x00\x00\x00"), data16[8:]),
		"length too short and odd": file(mono16, []byte("data\x01\x00\x00\x00"), []byte{0, 0x40, 0, 0x80}),
		"many chunks":              file(mono16, chunk("data", int16(16384)), chunk("kiwi", [10]byte{}), chunk("data"), chunk("data", int16(-32768))),
		"padded chunks":            file(format(1, 1, 8), chunk("data", uint8(192)), chunk("data", uint8(0))),
		"joined with cat":          append(file(mono16, chunk("data", int16(16384))), file(mono16, chunk("data", int16(-32768)))...),
		"cut in a sample":          file(mono16, []byte("data\x00\x10\x00\x00"), data16[8:], []byte{1}),
	}
)

func TestEncodings(t *testing.T) {
	for name, data := range goodFiles {
		if got, err := readAll(data); err != nil || !slices.Equal(got, []float32{0.5, -1}) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
}

func TestBadFiles(t *testing.T) {
	for want, data := range map[string][]byte{
		"compressed":       file(format(7, 1, 8), data16),
		"0 channels":       file(format(1, 0, 16), data16),
		"9 channels":       file(format(1, 9, 16), data16),
		"of 64 bits":       file(format(1, 1, 64), data16),
		"no format chunk":  file(data16),
		"too short":        file(chunk("fmt ", uint16(1)), data16),
		"ends before":      file(mono16, []byte("LIST\xff\xff\xff\xff")),
		"differ in format": append(file(mono16, data16), file(format(1, 2, 16), data16)...),
		"not a WAV":        []byte("RIFF\x00\x00\x00\x00AVI "),
	} {
		if _, err := readAll(data); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzReader(f *testing.F) {
	for _, data := range goodFiles {
		f.Add(data)
	}
	f.Add(file(format(3, 1, 32), chunk("data", []float32{float32(math.NaN()), float32(math.Inf(1)), 1e30})))
	f.Fuzz(func(t *testing.T, data []byte) {
		samples, _ := readAll(data)
		if len(samples) > len(data) {
			t.Errorf("%d samples from %d bytes", len(samples), len(data))
		}
		for _, sample := range samples {
			if math.IsNaN(float64(sample)) || math.Abs(float64(sample)) > loudest {
				t.Fatalf("the sample %v would spoil the filters", sample)
			}
		}
	})
}

func TestOnlyALongSilenceIsSkipped(t *testing.T) {
	const frames = 1 << 20
	for name, c := range map[string]struct {
		twoFrames string
		isSkipped bool
	}{
		"zeros":              {"\x00\x00\x00\x00", true},
		"an offset":          {"\x80\x81\x80\x81", true},
		"one channel sounds": {"\x80\x80\x80\x81", false},
	} {
		r, err := NewReader(bytes.NewReader(file(format(tagInteger, 2, 8), chunk("data", bytes.Repeat([]byte(c.twoFrames), frames/2)))))
		if err != nil {
			t.Fatal(err)
		}
		r.LongestSilence = time.Second
		var given int64
		for err == nil {
			var samples [][]float32
			samples, err = r.Read()
			given += int64(len(samples[0]))
		}
		if heard := r.duration(given); heard < time.Second || (heard < 2*time.Second) != c.isSkipped || r.Skipped() != r.duration(frames-given) {
			t.Errorf("%s: %v was given, and %v skipped", name, heard, r.Skipped())
		}
	}
}
