package sink

import (
	"cmp"
	"context"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
)

const (
	defaultBatchBytes = 8 << 10
	// linger after a small batch lets the next one fill, which spares the CPU, the disk and a poor link.
	// A signal or a full batch ends it.
	linger = 200 * time.Millisecond
)

// MessageDestination takes messages in batches.
type MessageDestination interface {
	Destination
	// Encode appends a message's record. Unlike the other methods, inputs call it, at any time.
	Encode(dst []byte, m *alert.Message) []byte
	// SendBatch makes one attempt. After an error it gets the same batch again.
	SendBatch(ctx context.Context, batch *Batch) error
}

// Selection is which messages a sink wants.
type Selection string

// The selections.
const (
	AllMessages Selection = "messages"
	Flagged     Selection = "flagged"
	Signals     Selection = "signals"
)

// MessageOptions are a message sink's settings.
type MessageOptions struct {
	Options
	Send  Selection
	NoDSC bool
	// Dedup is how long further copies of a message are left out.
	Dedup time.Duration
	// BatchBytes is also how far behind the sink may be before signals overtake. The default is 8 KiB.
	BatchBytes int
	// MaxAge and MaxSignalAge, if set, drop what a receiver would mistake for news.
	MaxAge, MaxSignalAge time.Duration
}

type messageFeed struct {
	*queue
	sink        *Sink
	options     MessageOptions
	destination MessageDestination
	copies      *copies
	held        *Batch
	lingering   *time.Timer
	spool       *spool // nil unless signals are kept on disk
}

// ForMessages gives a sink with a bounded queue in memory.
func ForMessages(options MessageOptions, destination MessageDestination) *Sink {
	s := newSink(options.Options, destination)
	s.offer = &messageFeed{queue: newQueue(cmp.Or(options.BatchBytes, defaultBatchBytes)), sink: s, options: options, destination: destination, lingering: time.NewTimer(0)}
	if s.feed = s.offer; options.Dedup > 0 {
		s.offer.copies = newCopies(options.Dedup)
	}
	return s
}

// Offer queues a message, if the sink wants it. It never waits for the destination.
func (s *Sink) Offer(m *alert.Message) {
	f, isSignal := s.offer, m.Signal.Level != alert.None
	if f == nil || f.options.NoDSC && m.DSC != nil || f.options.Send == Signals && !isSignal || f.options.Send == Flagged && !m.Flagged() {
		return
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	dropped := 0
	switch {
	case f.copies != nil && f.copies.seen(m):
	case !isSignal:
		dropped = f.pushOrdinary(func(dst []byte) []byte { return f.destination.Encode(dst, m) })
	case f.spool != nil:
		f.spool.keep(f.destination.Encode(nil, m))
	default:
		dropped = f.pushSignal(f.destination.Encode(nil, m), nil)
	}
	if dropped > 0 {
		s.dropped.Add(uint64(dropped))
	}
}

func (f *messageFeed) ready() (more, urgent <-chan struct{}) {
	if f.spool != nil {
		_, grown := f.spool.log.End()
		return f.more, grown
	}
	return f.more, f.urgent
}

func (f *messageFeed) backlog() (pending int, notice string) {
	if f.spool != nil {
		pending = f.spool.pending()
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	return pending + f.pending, ""
}

func (f *messageFeed) deliver(ctx context.Context) (idle bool, err error) {
	_, urgent := f.ready()
	if f.spool != nil {
		if idle, err := f.spool.deliver(ctx); !idle {
			return false, err
		}
	}
	if f.held == nil {
		f.mu.Lock()
		f.held = f.take()
		f.mu.Unlock()
	}
	b := f.held
	if b == nil {
		return true, nil
	}
	maxAge := f.options.MaxAge
	if b.signals {
		maxAge = f.options.MaxSignalAge
	}
	if maxAge > 0 && time.Since(b.began) > maxAge {
		f.sink.dropped.Add(uint64(f.release()))
		return f.deliver(ctx)
	}
	err = f.sink.attempt(ctx, func(ctx context.Context) error { return f.destination.SendBatch(ctx, b) })
	if b.receipt != nil {
		b.receipt(err)
	}
	if err != nil {
		return false, err
	}
	f.sink.countSent(len(b.ends), b.began)
	if f.release(); f.mayLinger() {
		f.sink.wait(f.lingering, linger, f.filled, urgent)
	}
	return false, nil
}

func (f *messageFeed) mayLinger() bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	return len(f.signals) == 0 && len(f.ordinary) <= 1
}

func (f *messageFeed) release() int {
	f.mu.Lock()
	defer f.mu.Unlock()
	b := f.held
	f.held = nil
	return f.recycle(b)
}
