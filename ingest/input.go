package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/cenkalti/backoff/v5"
)

const (
	// TickEvery is the longest that a source may go without calling [Link.Tick].
	TickEvery     = 500 * time.Millisecond
	longestReopen = 2 * time.Second
)

// Source is a place that bytes come from.
type Source interface {
	// Receive opens the source and reads until it fails or ctx ends. Its error
	// names the cause and the fix. It is called again afterwards, never at once by two goroutines.
	Receive(ctx context.Context, link *Link) error
}

// Input keeps one source open, and decodes what it gives.
type Input struct {
	Name   string
	Source Source
	// SilentAfter is how long the source may give no sentence before it counts
	// as down and is reopened. Zero means for ever.
	SilentAfter time.Duration
	// Handle is called for each message, from Run's goroutine.
	Handle func(*Message)
	Logger *slog.Logger
	Counts Counts

	dropped      atomic.Uint64
	lastSentence atomic.Int64
	turns        atomic.Uint64
	live         atomic.Pointer[liveSettings]
	reopenAsked  atomic.Bool

	mu     sync.Mutex
	status InputStatus
}

// InputStatus is an input's health.
type InputStatus struct {
	Name    string `json:"name"`
	Address string `json:"address,omitempty"`
	Up      bool   `json:"up"`
	// Reason says why the input is down, and Notice what could be better.
	Reason       string    `json:"reason,omitempty"`
	Notice       string    `json:"notice,omitempty"`
	LastSentence time.Time `json:"last_sentence,omitzero"`
	Sentences    uint64    `json:"sentences"`
	Rejected     uint64    `json:"rejected"`
	Dropped      uint64    `json:"dropped"`
	// Silent is set if the input is down only because it has heard nothing for longer than
	// SilenceLimitSeconds. That is 0 while there is no limit.
	Silent              bool  `json:"silent,omitempty"`
	SilenceLimitSeconds int64 `json:"silence_limit_seconds,omitempty"`
	// Audio is set for an input that demodulates.
	Audio *AudioStatus `json:"audio,omitempty"`
}

// Status may be called from any goroutine.
func (in *Input) Status() InputStatus {
	in.mu.Lock()
	status := in.status
	in.mu.Unlock()
	status.Name, status.Dropped = in.name(), in.dropped.Load()
	status.SilenceLimitSeconds = int64(in.silentAfter() / time.Second)
	if !status.Up && status.Reason == "" {
		status.Reason = "not opened yet"
	}
	if nanos := in.lastSentence.Load(); nanos != 0 {
		status.LastSentence = time.Unix(0, nanos).UTC()
	}
	for result := range resultCount {
		count := in.Counts[result].Load()
		status.Sentences += count
		if result.IsRejection() {
			status.Rejected += count
		}
	}
	return status
}

// Turns rises for as long as the input's goroutine is not stuck, whether or not the source gives anything.
func (in *Input) Turns() uint64 { return in.turns.Load() }

// Run reads the source, reopening it whenever it fails, until ctx ends.
func (in *Input) Run(ctx context.Context) {
	link := &Link{Decoder: NewDecoder(in.Name, &in.Counts, in.Handle), input: in}
	pause := &backoff.ExponentialBackOff{InitialInterval: 100 * time.Millisecond, Multiplier: 2, MaxInterval: longestReopen}
	for {
		in.turns.Add(1)
		link.followSettings()
		heard := link.sound
		err := in.Source.Receive(ctx, link)
		if ctx.Err() != nil {
			return
		}
		if errors.Is(err, errSilent) {
			continue
		}
		link.setFault(err)
		if link.sound != heard {
			pause.Reset()
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(pause.NextBackOff()):
		}
	}
}

var errSilent = errors.New("no sentence")

// Link is how a [Source] gives bytes to its input and tells how it fares.
type Link struct {
	*Decoder
	input *Input

	fault      error
	heard      uint64 // Decoder.sound when last looked at
	quietSince time.Time
	unframed   int
	// doubt is a fault that only a sentence clears, not a reopening.
	doubt error
	// impairment is a fault that the source found while open, and that only it clears.
	impairment error
	// exceededLimit is the SilentAfter that a silence was last found to exceed.
	exceededLimit time.Duration
	// live is what followSettings last took up, if anything.
	live          *liveSettings
	toldOfRefusal bool
}

// Opened says that the source is open at address.
func (l *Link) Opened(address string) {
	l.quietSince = time.Now()
	l.input.mu.Lock()
	l.input.status.Address = address
	l.input.mu.Unlock()
	l.setFault(cmp.Or(l.impairment, l.doubt))
}

// Impaired says that the source is open and yet cannot hear, or with nil that it can. It outlasts a reopening.
func (l *Link) Impaired(fault error) {
	l.impairment = fault
	l.setFault(cmp.Or(l.impairment, l.doubt))
}

func (l *Link) setFault(fault error) {
	in, reason := l.input, ""
	l.fault = fault
	if fault != nil {
		reason = fault.Error()
	}
	in.mu.Lock()
	before := in.status
	in.status.Up, in.status.Reason = fault == nil, reason
	in.status.Silent = errors.Is(fault, errSilent)
	in.mu.Unlock()
	if fault == nil && !before.Up {
		in.Logger.Info("input is up", "input", in.name(), "address", before.Address)
	} else if reason != before.Reason {
		in.Logger.Error("input is down", "input", in.name(), "reason", reason)
	}
}

// Notice shows something that does not stop the input, and logs it once. An empty text takes it away.
func (l *Link) Notice(text string) {
	in := l.input
	in.mu.Lock()
	news := in.status.Notice != text
	in.status.Notice = text
	in.mu.Unlock()
	if news && text != "" {
		in.Logger.Warn(text, "input", in.name())
	}
}

// Dropped counts what was lost before it could be decoded.
func (l *Link) Dropped(count uint64) { l.input.dropped.Add(count) }

// Read says that bytes were given to a stream, and reports whether a sentence was among them.
func (l *Link) Read(now time.Time) bool {
	if l.sound == l.heard {
		return false
	}
	l.heard, l.quietSince, l.unframed, l.doubt = l.sound, now, 0, nil
	l.input.lastSentence.Store(now.UnixNano())
	if l.fault != nil {
		l.setFault(nil)
	}
	return true
}

// readRaw is Read for a source that may give bytes that are not NMEA at all.
func (l *Link) readRaw(now time.Time, size, tolerated int, fix string) {
	if l.Read(now) || l.unframed > tolerated {
		return
	}
	l.unframed += size
	if l.unframed > tolerated {
		l.doubt = errors.New("bytes arrive but hold no NMEA sentence: " + fix)
		l.setFault(l.doubt)
	}
}

// Tick runs the input's timers. After an error the source should return it, to be reopened.
func (l *Link) Tick(now time.Time) error {
	l.input.turns.Add(1)
	l.now = now
	l.fragments.expire(l.Decoder)
	l.Read(now)
	l.followSettings()
	if l.input.reopenAsked.Load() {
		l.input.reopenAsked.Store(false)
		return errSilent
	}
	limit := l.input.silentAfter()
	if limit == 0 || now.Sub(l.quietSince) < limit {
		return nil
	}
	l.quietSince = now
	if l.doubt == nil {
		l.exceededLimit = limit
		l.doubt = fmt.Errorf("silent, with %w for %v: check the receiver, its power and its antenna", errSilent, limit)
		l.setFault(l.doubt)
	}
	return errSilent
}

// readStream decodes a port or connection. read gives 0 bytes when TickEvery has passed.
func (l *Link) readStream(ctx context.Context, read func([]byte) (int, error), tolerated int, fix string) error {
	stream := l.NewStream()
	defer stream.Close()
	buffer := make([]byte, 32<<10)
	for {
		stopping := ctx.Err() != nil // one more read drains what has arrived
		n, err := read(buffer)
		now := time.Now()
		if n > 0 {
			stream.Write(buffer[:n], now)
			l.readRaw(now, n, tolerated, fix)
		}
		stream.Tick(now)
		if err == nil {
			err = l.Tick(now)
		}
		if err != nil || stopping {
			return err
		}
	}
}
