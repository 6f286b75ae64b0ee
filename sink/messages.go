package sink

import (
	"context"
	"iter"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/delivery/messages"
	"github.com/shorewatch/shorewatch/internal/delivery/uplink"
	"github.com/shorewatch/shorewatch/internal/store"
)

// MessageDestination takes messages in batches.
type MessageDestination interface {
	Destination
	// Encode appends a message's record. Unlike the other methods, inputs call it, at any time.
	Encode(dst []byte, m *alert.Message) []byte
	// SendBatch makes one attempt. After an error it gets the same batch again.
	SendBatch(ctx context.Context, batch *Batch) error
}

// Uplink is a message destination that acknowledges each signal.
type Uplink interface {
	MessageDestination
	// SendSignal makes one attempt. The id is the same on each.
	SendSignal(ctx context.Context, id string, record []byte) error
}

// Batch is some records, one after another.
type Batch struct {
	Data []byte
	ends []int // of each record, in Data
}

// Records yields each record.
func (b *Batch) Records() iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		start := 0
		for _, end := range b.ends {
			if !yield(b.Data[start:end:end]) {
				return
			}
			start = end
		}
	}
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

func (o *MessageOptions) forFeed(destination MessageDestination) messages.Options {
	var batch Batch // reused, so that an attempt allocates nothing
	send := func(ctx context.Context, data []byte, ends []int) error {
		batch = Batch{Data: data, ends: ends}
		return destination.SendBatch(ctx, &batch)
	}
	return messages.Options{
		Selects: o.selects, Encode: destination.Encode, Send: send,
		BatchBytes: o.BatchBytes, Dedup: o.Dedup, MaxAge: o.MaxAge, MaxSignalAge: o.MaxSignalAge,
	}
}

// ForMessages gives a sink with a bounded queue in memory.
func ForMessages(options MessageOptions, destination MessageDestination) *Sink {
	s := newSink(options.Options, destination)
	s.messages = messages.New(&s.runner, options.forFeed(destination))
	s.feed = s.messages
	return s
}

// ForUplink gives a message sink whose signals wait on disk, across restarts, and go before all else. It is for the daemon.
func ForUplink(options MessageOptions, log *store.Log, destination Uplink) *Sink {
	s := newSink(options.Options, destination)
	feed := uplink.New(&s.runner, options.forFeed(destination), log, destination)
	s.feed, s.messages = feed, feed.Feed
	return s
}

// Offer queues a message, if the sink wants it. It never waits for the destination.
func (s *Sink) Offer(m *alert.Message) {
	if !s.TakesIncidents() {
		s.messages.Offer(m)
	}
}

// Keep queues a record of the caller's own among a message sink's signals. An incident sink counts it as dropped.
func (s *Sink) Keep(record []byte) {
	if s.TakesIncidents() {
		s.runner.CountDropped(1)
		return
	}
	s.messages.Keep(record)
}
