package audio

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/ingest/audio/internal/modem"
	"github.com/shorewatch/shorewatch/ingest/audio/internal/wav"
	"github.com/shorewatch/shorewatch/internal/base/filetype"
)

// headBytes is enough of a file to know its format.
const headBytes = 256

// longestSilence of a closed squelch is demodulated. By then even the longest call on HF has been read, and the rest is skipped.
const longestSilence = 30 * time.Second

// IsRecording reports whether a file that begins with head holds sound, in WAV or in a format that must be converted.
func IsRecording(head []byte) bool { return wav.Is(head) || filetype.Of(head).Family == filetype.Sound }

// OpenRecording gives the calls in a WAV file, on VHF or on MF/HF and in any of its channels, as lines of NMEA.
// The lines have times if the file's name has one. For another audio format the error says how to convert it.
func OpenRecording(file io.Reader, name string) (io.Reader, error) {
	head := make([]byte, headBytes)
	n, err := io.ReadFull(file, head)
	if err != nil && !errors.Is(err, io.ErrUnexpectedEOF) {
		return nil, err
	}
	if format := filetype.Of(head[:n]); format.Family == filetype.Sound {
		return nil, fmt.Errorf("this is %s audio, and only WAV can be read: %s", format.Name, conversion(name))
	}
	samples, err := wav.NewReader(io.MultiReader(bytes.NewReader(head[:n]), file))
	switch {
	case errors.Is(err, wav.ErrEncoding):
		return nil, fmt.Errorf("this is a WAV file, but %w: %s", err, conversion(name))
	case err != nil:
		return nil, err
	case samples.Rate < modem.MinRate:
		return nil, fmt.Errorf("the recording has %d samples a second: record at %d or more", samples.Rate, modem.MinRate)
	case samples.Rate > modem.MaxRate:
		return nil, fmt.Errorf("the recording has %d samples a second, and at most %d can be read: %s",
			samples.Rate, modem.MaxRate, conversion(name))
	}

	samples.LongestSilence = longestSilence
	r := &recording{samples: samples, start: timeInName(name)}
	for range samples.Channels {
		r.channels = append(r.channels, modem.New(samples.Rate, modem.VHF|modem.HF, r.add))
	}
	return r, nil
}

type recording struct {
	samples  *wav.Reader
	channels []*modem.Demodulator
	start    time.Time

	heard []modem.Heard // in the latest samples
	// recent has the last few calls, to know one that is in several channels.
	recent []modem.Heard
	lines  bytes.Buffer
	err    error
}

func (r *recording) Read(into []byte) (int, error) {
	for r.lines.Len() == 0 && r.err == nil {
		r.demodulate()
	}
	if r.lines.Len() == 0 {
		return 0, r.err
	}
	return r.lines.Read(into)
}

func (r *recording) demodulate() {
	samples, err := r.samples.Read()
	r.err, r.heard = err, r.heard[:0]
	for i, channel := range r.channels {
		channel.Write(samples[i])
		if err != nil {
			channel.Flush()
		}
	}
	slices.SortStableFunc(r.heard, func(a, b modem.Heard) int { return cmp.Compare(a.Start, b.Start) })
	for _, call := range r.heard {
		at := r.start
		if !at.IsZero() {
			at = at.Add(call.Start + r.samples.Skipped())
		}
		r.lines.Write(appendLines(nil, &call.Call, at))
	}
}

// add takes a call, unless another channel has just given the same: one receiver is often recorded in stereo.
func (r *recording) add(call modem.Heard) {
	const sameMoment = 20 * time.Millisecond
	for _, other := range r.recent {
		same := slices.Equal(call.Symbols, other.Symbols) && slices.Equal(call.Expansion, other.Expansion)
		if same && call.Doubtful == other.Doubtful && (call.Start-other.Start).Abs() < sameMoment {
			return
		}
	}
	if len(r.recent) == wav.MaxChannels {
		r.recent = slices.Delete(r.recent, 0, 1)
	}
	r.recent = append(r.recent, call)
	r.heard = append(r.heard, call)
}

// timeInName finds a time such as 20260715-162126, 20260715_162126Z or 2026-07-15T17-21-26+0100. Without an offset it is UTC.
// It may give zero.
func timeInName(name string) time.Time {
	pattern := regexp.MustCompile(`(?:^|\D)(20\d\d)-?(\d\d)-?(\d\d)[-_TZ ]?(\d\d)[-_:.]?(\d\d)[-_:.]?(\d\d)(\D.*|$)`)
	parts := pattern.FindStringSubmatch(filepath.Base(name))
	if parts == nil {
		return time.Time{}
	}
	at, err := time.Parse("20060102150405", strings.Join(parts[1:7], ""))
	if err != nil {
		return time.Time{}
	}
	return at.Add(-offsetAtStart(parts[7]))
}

// offsetAtStart reads +0100, +01, +05-30 or -0500, perhaps after a fraction of a second. A hyphen also comes before
// counters and frequencies, so it needs four digits that a zone could have.
func offsetAtStart(text string) time.Duration {
	pattern := regexp.MustCompile(`^(?:\.\d+)?[ _]?(?:UTC|GMT)?([-+])(0\d|1[0-4])(?:[-_:]?(00|30|45))?(?:[^\dkKM]|$)`)
	parts := pattern.FindStringSubmatch(text)
	if parts == nil || (parts[1] == "-" && parts[3] == "") {
		return 0
	}
	offset, _ := time.ParseDuration(parts[1] + parts[2] + "h" + cmp.Or(parts[3], "0") + "m") // the pattern vouches for it
	return offset
}
