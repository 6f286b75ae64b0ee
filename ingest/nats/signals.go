package nats

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/shorewatch/shorewatch/internal/coast"
)

const (
	maxUnacknowledged = 4096
	// longestGap bounds how many missed signals are fetched one by one.
	longestGap = 100_000
)

// signalReader takes the signal stream in order, and acknowledges what is stored.
// JetStream alone would redeliver late and out of order: an operator's closing
// could then come before the beacon that it closes.
type signalReader struct {
	*session
	source   jetstream.Stream
	messages <-chan jetstream.Msg
	// handled is the last sequence number that the tracker has had.
	handled        uint64
	unacknowledged chan jetstream.Msg
	acknowledger   chan struct{}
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
		// Before its first acknowledgement a consumer has no floor, but it began no later than this.
		r.handled = max(info.AckFloor.Stream, info.Delivered.Stream-min(info.Delivered.Stream, info.Delivered.Consumer))
		if err := r.fetchMissed(ctx, info.Delivered.Stream); err != nil {
			return nil, err
		}
	}
	if info.NumPending == 0 {
		s.CatchUp.End()
	}
	if r.messages, err = pull(ctx, consumer, fail); err != nil {
		return nil, err
	}
	r.unacknowledged, r.acknowledger = make(chan jetstream.Msg, maxUnacknowledged), make(chan struct{})
	go r.acknowledge(context.WithoutCancel(ctx))
	return r, nil
}

// signalConsumer starts afresh if the stream has lost its end, as after a power cut.
// New signals then get numbers that the old consumer has passed, and it would skip them.
func (s *session) signalConsumer(ctx context.Context, source jetstream.Stream) (jetstream.Consumer, error) {
	from, last := time.Now().Add(-s.History), s.lastSignal
	if last.sequence > 0 && last.stored.Before(from) {
		from = last.stored.Add(time.Nanosecond)
	}
	consumer, err := s.durable(ctx, coast.SignalStream, jetstream.AckExplicitPolicy, from)
	if err != nil {
		return nil, err
	}
	stream, err := source.Info(ctx)
	if err != nil {
		return nil, err
	}
	rolledBack := consumer.CachedInfo().Delivered.Stream > stream.State.LastSeq
	if !rolledBack && last.sequence > 0 {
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
	return s.durable(ctx, coast.SignalStream, jetstream.AckExplicitPolicy, from)
}

// fetchMissed fetches what was delivered to an earlier connection and never acknowledged.
func (r *signalReader) fetchMissed(ctx context.Context, through uint64) error {
	for r.handled = max(r.handled, through-min(through, longestGap)); r.handled < through; r.handled++ {
		message, err := r.source.GetMsg(ctx, r.handled+1)
		if err == nil {
			r.handle(message.Subject, message.Data)
		} else if !errors.Is(err, jetstream.ErrMsgNotFound) {
			return err
		}
		_ = r.link.Tick(time.Now()) // it only shows that the input is not stuck
	}
	return nil
}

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
		r.handled, r.lastSignal.sequence, r.lastSignal.stored = sequence, sequence, meta.Timestamp
	}
	if meta.NumPending == 0 {
		r.CatchUp.End()
	}
	select {
	case r.unacknowledged <- message:
	default: // the disk is behind; JetStream will offer it again
	}
	return nil
}

func (r *signalReader) acknowledge(ctx context.Context) {
	defer close(r.acknowledger)
	for first := range r.unacknowledged {
		batch := []jetstream.Msg{first}
		for len(r.unacknowledged) > 0 {
			batch = append(batch, <-r.unacknowledged)
		}
		ctx, cancel := context.WithTimeout(ctx, coast.RequestTimeout)
		if r.Stored(ctx) == nil {
			for _, message := range batch {
				_ = message.Ack() // if it is lost, the signal comes again and is recognised
			}
		}
		cancel()
	}
}

func (r *signalReader) close() {
	close(r.unacknowledged)
	<-r.acknowledger
}
