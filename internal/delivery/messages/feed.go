// Package messages is the feed for raw traffic: a bounded queue in memory, sent in batches.
package messages

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/delivery"
)

const (
	defaultBatchBytes = 8 << 10
	// After a small batch the sink waits for linger, so that the next is larger. That spares
	// the CPU, the disk and a poor link. A signal or a full batch ends the wait.
	linger = 200 * time.Millisecond
)

// ErrYielded is no failure: the destination has stopped waiting for a batch's answer, so that
// a signal can go first. It gets the same batch again, and goes on waiting.
var ErrYielded = errors.New("yielded to a signal")

// Options are a feed's destination, and the settings that sink.MessageOptions describes.
type Options struct {
	Selects func(m *alert.Message) bool
	Encode  func(dst []byte, m *alert.Message) []byte
	// Send makes one attempt at some records. ends says where each ends in data.
	Send func(ctx context.Context, data []byte, ends []int) error
	// Pace, if set, gives the wait between batches.
	Pace func(hasBacklog bool) time.Duration
	// StaleAfter, if set, gives the age at which ordinary traffic is dropped for now, or zero.
	StaleAfter func() time.Duration
	// KeepSignal, if set, takes each signal's record in place of the queue. m is nil for a record that is no message.
	KeepSignal func(m *alert.Message, record []byte)

	BatchBytes                  int
	Dedup, MaxAge, MaxSignalAge time.Duration
}

// Feed is a [delivery.Feed].
type Feed struct {
	options  Options
	runner   *delivery.Runner
	inFlight *batch // the batch being sent, kept for the retry

	mu sync.Mutex
	queue
	copies *copies // nil unless copies are left out
}

// New gives an empty feed.
func New(runner *delivery.Runner, options Options) *Feed {
	f := &Feed{options: options, runner: runner}
	f.batchBytes = cmp.Or(options.BatchBytes, defaultBatchBytes)
	f.more, f.filled, f.urgent = make(chan struct{}, 1), make(chan struct{}, 1), make(chan struct{}, 1)
	if options.Dedup > 0 {
		f.copies = newCopies(options.Dedup)
	}
	return f
}

// Offer queues a message. It never waits for the destination.
func (f *Feed) Offer(m *alert.Message) {
	if !f.options.Selects(m) {
		return
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	isCopy := f.copies != nil && f.copies.record(m)
	switch {
	case isCopy:
	case m.Signal.Level == alert.None:
		f.runner.CountDropped(f.pushOrdinary(func(dst []byte) []byte { return f.options.Encode(dst, m) }))
	default:
		f.keep(m, f.options.Encode(nil, m))
	}
}

// Keep queues a record among the signals.
func (f *Feed) Keep(record []byte) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.keep(nil, record)
}

func (f *Feed) keep(m *alert.Message, record []byte) {
	if f.options.KeepSignal != nil {
		f.options.KeepSignal(m, record)
		return
	}
	f.runner.CountDropped(f.pushSignal(record, nil))
}

// Drill queues messages as one signal, and tells receipt the outcome of each attempt at it.
func (f *Feed) Drill(messages []alert.Message, receipt func(error)) {
	var record []byte
	for i := range messages {
		record = f.options.Encode(record, &messages[i])
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	f.runner.CountDropped(f.pushSignal(record, receipt))
}

func (f *Feed) Ready() (more, urgent <-chan struct{}) { return f.more, f.urgent }

func (f *Feed) Postpone() {}

// Backlog always allows for a distress, since the queue does not know its signals' levels.
func (f *Feed) Backlog() delivery.Backlog {
	f.mu.Lock()
	defer f.mu.Unlock()
	return delivery.Backlog{Pending: f.pending, Distress: true}
}

func (f *Feed) Deliver(ctx context.Context) (idle bool, err error) {
	return f.DeliverBatch(ctx, f.urgent)
}

// DeliverBatch sends the next batch, and then lingers unless urgent yields.
func (f *Feed) DeliverBatch(ctx context.Context, urgent <-chan struct{}) (idle bool, err error) {
	b := f.next()
	if b == nil {
		return true, nil
	}
	yielded := false
	err = f.runner.Attempt(ctx, func(ctx context.Context) error {
		err := f.options.Send(ctx, b.data, b.ends)
		if yielded = errors.Is(err, ErrYielded); yielded {
			return nil
		}
		return err
	})
	if yielded {
		return false, nil
	}
	if b.receipt != nil {
		b.receipt(err)
	}
	if err != nil {
		return false, err
	}
	f.runner.CountSent(len(b.ends), b.began)
	// Each batch that fills ends the wait, so no wait can make the sink fall behind.
	if wait := f.finishBatch(); wait > 0 {
		f.runner.Sleep(wait, f.filled, urgent)
	}
	return false, nil
}

// next gives the batch to send, or nil. It drops those that are too old.
func (f *Feed) next() *batch {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.inFlight == nil {
		f.dropStale()
		f.inFlight = f.take()
	}
	for f.inFlight != nil && f.isTooOld(f.inFlight) {
		f.runner.CountDropped(f.recycle(f.inFlight))
		f.inFlight = f.take()
	}
	return f.inFlight
}

// dropStale drops each batch that is stale as a whole: the next one began when it ended.
func (f *Feed) dropStale() {
	if f.options.StaleAfter == nil {
		return
	}
	for limit := f.options.StaleAfter(); limit > 0 && len(f.ordinary) > 1 && time.Since(f.ordinary[1].began) > limit; {
		f.runner.CountDropped(f.recycle(shift(&f.ordinary)))
	}
}

func (f *Feed) isTooOld(b *batch) bool {
	maxAge := f.options.MaxAge
	if b.signals {
		maxAge = f.options.MaxSignalAge
	}
	return maxAge > 0 && time.Since(b.began) > maxAge
}

// finishBatch ends the batch in flight, and gives how long to wait before the next.
func (f *Feed) finishBatch() time.Duration {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.recycle(f.inFlight)
	f.inFlight = nil
	hasBacklog := len(f.ordinary) > 1
	switch {
	case len(f.signals) > 0:
		return 0
	case f.options.Pace != nil:
		return f.options.Pace(hasBacklog)
	case hasBacklog:
		return 0
	}
	return linger
}
