package ingest

import (
	"context"
	"errors"
	"log/slog"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/cenkalti/backoff/v5"

	"github.com/shorewatch/shorewatch/ingest/transport"
	"github.com/shorewatch/shorewatch/internal/base/sleep"
)

const (
	// TickEvery is the longest that a source may go without calling [Link.Tick].
	TickEvery     = transport.TickEvery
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
	// QuietFor is how long the source had given no sentence before Run. It counts towards SilentAfter.
	QuietFor time.Duration
	// Handle is called for each message, from Run's goroutine.
	Handle func(*Message)
	Logger *slog.Logger
	Counts Counts
	// Dial and Now are nil for the real network and clock. A source that connects to a TCP server uses them.
	Dial func(ctx context.Context, network, address string) (net.Conn, error)
	Now  func() time.Time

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
	status.Name = in.name()
	status.Dropped = in.dropped.Load()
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

func (in *Input) now() time.Time {
	if in.Now == nil {
		return time.Now()
	}
	return in.Now()
}

// Turns rises for as long as the input's goroutine is not stuck, whether or not the source gives anything.
func (in *Input) Turns() uint64 { return in.turns.Load() }

// Run reads the source, reopening it whenever it fails, until ctx ends.
func (in *Input) Run(ctx context.Context) {
	link := &Link{Decoder: NewDecoder(in.Name, &in.Counts, in.Handle), input: in, quietFor: in.QuietFor}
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
		if !sleep.For(ctx, pause.NextBackOff()) {
			return
		}
	}
}
