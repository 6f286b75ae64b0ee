package sink

import (
	"cmp"
	"context"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
)

const (
	defaultBatchBytes = 8 << 10
	// After a small batch the sink waits for linger, so that the next is larger. That spares
	// the CPU, the disk and a poor link. A signal or a full batch ends the wait.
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
	// MaxAge and MaxSignalAge, if set, drop older messages, which the destination would take for fresh ones.
	MaxAge, MaxSignalAge time.Duration
}

func (o *MessageOptions) selects(m *alert.Message) bool {
	switch {
	case o.NoDSC && m.Protocol() == "dsc":
		return false
	case o.Send == Signals:
		return m.Signal.Level != alert.None
	case o.Send == Flagged:
		return m.Flagged()
	}
	return true
}

// messageFeed sends the batches of a queue.
type messageFeed struct {
	*queue
	sink        *Sink
	options     MessageOptions
	destination MessageDestination
	copies      *copies
	inFlight    *Batch // the batch being sent, kept for the retry
	lingerTimer *time.Timer
	spool       *spool // nil unless signals are kept on disk
}

// ForMessages gives a sink with a bounded queue in memory.
func ForMessages(options MessageOptions, destination MessageDestination) *Sink {
	s := newSink(options.Options, destination)
	s.messages = &messageFeed{
		queue:       newQueue(cmp.Or(options.BatchBytes, defaultBatchBytes)),
		sink:        s,
		options:     options,
		destination: destination,
		lingerTimer: time.NewTimer(0),
	}
	s.feed = s.messages
	if options.Dedup > 0 {
		s.messages.copies = newCopies(options.Dedup)
	}
	return s
}

// Offer queues a message, if the sink wants it. It never waits for the destination.
func (s *Sink) Offer(m *alert.Message) {
	f := s.messages
	if f == nil || !f.options.selects(m) {
		return
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.copies != nil {
		isCopy := f.copies.record(m)
		if isCopy {
			return
		}
	}
	dropped := 0
	switch {
	case m.Signal.Level == alert.None:
		dropped = f.pushOrdinary(func(dst []byte) []byte { return f.destination.Encode(dst, m) })
	case f.spool != nil:
		number := f.spool.keep(f.destination.Encode(nil, m))
		f.spool.overtaking.note(m, number)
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
	if f.inFlight == nil {
		f.mu.Lock()
		f.inFlight = f.take()
		f.mu.Unlock()
	}
	b := f.inFlight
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
	yielded, err := f.send(ctx, b)
	if yielded {
		return false, nil
	}
	if b.receipt != nil {
		b.receipt(err)
	}
	if err != nil {
		return false, err
	}
	f.sink.countSent(len(b.ends), b.began)
	f.release()
	// Each batch that fills ends the pause, so no pause can make the sink fall behind.
	if pause := f.pause(); pause > 0 {
		f.sink.wait(f.lingerTimer, pause, f.filled, urgent)
	}
	return false, nil
}

// send makes one attempt at a batch.
func (f *messageFeed) send(ctx context.Context, b *Batch) (yielded bool, err error) {
	err = f.sink.attempt(ctx, func(ctx context.Context) (err error) {
		if uplink, ok := f.destination.(yielder); ok {
			yielded, err = uplink.SendBatchOrYield(ctx, b)
			return err
		}
		return f.destination.SendBatch(ctx, b)
	})
	return yielded, err
}

// pause gives how long to wait before the next batch.
func (f *messageFeed) pause() time.Duration {
	f.mu.Lock()
	hasSignals, hasBacklog := len(f.signals) > 0, len(f.ordinary) > 1
	f.mu.Unlock()
	if hasSignals {
		return 0
	}
	if shared, ok := f.destination.(pacer); ok {
		return shared.Pause(hasBacklog)
	}
	if hasBacklog {
		return 0
	}
	return linger
}

// release ends the batch in flight, and returns the number of its records.
func (f *messageFeed) release() int {
	f.mu.Lock()
	defer f.mu.Unlock()
	b := f.inFlight
	f.inFlight = nil
	return f.recycle(b)
}
