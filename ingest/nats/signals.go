package nats

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/shorewatch/shorewatch/internal/coast"
)

const (
	// maxUnacknowledged signals may wait for their incidents to reach the disk.
	maxUnacknowledged = 4096
	// maxMissed bounds how many missed signals are fetched one by one.
	maxMissed = 100_000
)

// signalReader takes the signal stream in order, and acknowledges what is stored.
// JetStream alone would redeliver late and out of order: an operator's closing
// could then come before the beacon that it closes.
type signalReader struct {
	*session
	source   jetstream.Stream
	messages <-chan jetstream.Msg
	// handled is the stream sequence number of the last signal that was passed on.
	handled          uint64
	unacknowledged   chan jetstream.Msg
	acknowledgerDone chan struct{}
}

func (s *session) openSignals(ctx context.Context, fail context.CancelCauseFunc) (*signalReader, error) {
	source, err := s.conn.Stream(ctx, coast.SignalStream)
	if err != nil {
		return nil, err
	}
	consumer, err := s.signalConsumer(ctx, source)
	if err != nil {
		return nil, err
	}
	info := consumer.CachedInfo()
	if info.NumPending > 0 || info.NumAckPending > 0 {
		s.CatchUp.Begin()
	}
	r := &signalReader{session: s, source: source, handled: info.Delivered.Stream}
	if info.NumAckPending > 0 {
		// Go back to the last acknowledged signal. A consumer that has acknowledged none has no such floor,
		// so estimate where it started from the number of deliveries that it has made.
		start := info.Delivered.Stream - min(info.Delivered.Stream, info.Delivered.Consumer)
		r.handled = max(info.AckFloor.Stream, start)
		if err := r.fetchMissed(ctx, info.Delivered.Stream); err != nil {
			return nil, err
		}
	}
	if info.NumPending == 0 {
		s.CatchUp.End()
	}
	r.messages, err = pull(ctx, consumer, fail)
	if err != nil {
		return nil, err
	}
	r.unacknowledged = make(chan jetstream.Msg, maxUnacknowledged)
	r.acknowledgerDone = make(chan struct{})
	go r.acknowledge(context.WithoutCancel(ctx))
	return r, nil
}

// signalConsumer gives the hub's consumer of signals. It replaces the consumer if the stream has
// been rolled back, as after a power cut: new signals then reuse sequence numbers that the old
// consumer has passed, so it would skip them.
func (s *session) signalConsumer(ctx context.Context, source jetstream.Stream) (jetstream.Consumer, error) {
	from := time.Now().Add(-s.History)
	last := s.lastSignal
	if last.sequence > 0 && last.stored.Before(from) {
		from = last.stored.Add(time.Nanosecond)
	}
	consumer, err := s.durableConsumer(ctx, coast.SignalStream, jetstream.AckExplicitPolicy, from)
	if err != nil {
		return nil, err
	}
	stream, err := source.Info(ctx)
	if err != nil {
		return nil, err
	}
	rolledBack := consumer.CachedInfo().Delivered.Stream > stream.State.LastSeq
	if !rolledBack && last.sequence > 0 {
		// The stream may have grown back to its old length. If so, that number now holds a different signal.
		message, err := source.GetMsg(ctx, last.sequence)
		if err != nil && !errors.Is(err, jetstream.ErrMsgNotFound) {
			return nil, err
		}
		rolledBack = err == nil && !message.Time.Equal(last.stored)
	}
	if !rolledBack {
		return consumer, nil
	}
	s.link.Notice("NATS has lost the end of its signal stream, so the latest signals are read again: check the NATS servers' disks and power")
	if err := source.DeleteConsumer(ctx, consumer.CachedInfo().Name); err != nil {
		return nil, err
	}
	s.lastSignal.sequence = 0
	return s.durableConsumer(ctx, coast.SignalStream, jetstream.AckExplicitPolicy, from)
}

// fetchMissed handles the signals after r.handled, up to and including through.
// They were delivered to an earlier connection, and never acknowledged.
func (r *signalReader) fetchMissed(ctx context.Context, through uint64) error {
	if through > maxMissed {
		r.handled = max(r.handled, through-maxMissed)
	}
	for ; r.handled < through; r.handled++ {
		message, err := r.source.GetMsg(ctx, r.handled+1)
		if err == nil {
			r.handle(message.Subject, message.Data)
		} else if !errors.Is(err, jetstream.ErrMsgNotFound) {
			return err
		}
		_ = r.link.Tick(time.Now()) // only to tell the watchdog that the input is not stuck
	}
	return nil
}

// take handles a signal unless it is a redelivery, and queues it to be acknowledged.
func (r *signalReader) take(ctx context.Context, message jetstream.Msg) error {
	meta, err := message.Metadata()
	if err != nil {
		return err
	}
	if sequence := meta.Sequence.Stream; sequence > r.handled {
		if meta.Sequence.Consumer > 1 { // a new consumer's first signal has nothing missing before it
			if err := r.fetchMissed(ctx, sequence-1); err != nil {
				return err
			}
		}
		r.handle(message.Subject(), message.Data())
		r.handled = sequence
		r.lastSignal.sequence = sequence
		r.lastSignal.stored = meta.Timestamp
	}
	if meta.NumPending == 0 {
		r.CatchUp.End()
	}
	select {
	case r.unacknowledged <- message:
	default: // the disk is behind, so leave it unacknowledged: JetStream will redeliver it
	}
	return nil
}

// acknowledge acknowledges signals in batches, each once its incidents are on disk.
func (r *signalReader) acknowledge(ctx context.Context) {
	defer close(r.acknowledgerDone)
	for first := range r.unacknowledged {
		batch := []jetstream.Msg{first}
		for len(r.unacknowledged) > 0 {
			batch = append(batch, <-r.unacknowledged)
		}
		ctx, cancel := context.WithTimeout(ctx, coast.RequestTimeout)
		if err := r.Stored(ctx); err == nil {
			for _, message := range batch {
				_ = message.Ack() // if this is lost, the signal is redelivered, and take skips it
			}
		}
		cancel()
	}
}

func (r *signalReader) close() {
	close(r.unacknowledged)
	<-r.acknowledgerDone
}
