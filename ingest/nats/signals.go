package nats

import (
	"cmp"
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

	longestElection    = 10 * time.Second
	askForLeadersEvery = time.Second
)

// signalReader takes the signal stream in order, and acknowledges what is stored.
// JetStream alone would redeliver late and out of order: an operator's closing
// could then come before the beacon that it closes.
type signalReader struct {
	*session
	source   jetstream.Stream
	consumer jetstream.Consumer
	messages chan jetstream.Msg
	// delivered gives how far NATS says that it has delivered.
	delivered chan jetstream.SequenceInfo
	saved     coast.Bookmark
	// handled is the stream sequence number of the last signal that was passed on.
	handled          uint64
	unacknowledged   chan jetstream.Msg
	acknowledgerDone chan struct{}
}

func (s *session) openSignals(ctx context.Context) (*signalReader, error) {
	s.awaitLeaders(ctx)
	source, err := s.signalStream(ctx)
	if err != nil {
		return nil, err
	}
	if s.lastSignal.Stored.IsZero() {
		s.lastSignal = s.Saved.Load()
	}
	consumer, err := s.signalConsumer(ctx, source)
	if err != nil {
		return nil, err
	}
	info := consumer.CachedInfo()
	if info.NumPending > 0 || info.NumAckPending > 0 {
		s.CatchUp.Begin()
	}
	r := &signalReader{
		session:   s,
		source:    source,
		consumer:  consumer,
		messages:  make(chan jetstream.Msg),
		delivered: make(chan jetstream.SequenceInfo),
		saved:     s.Saved.Load(),
		handled:   info.Delivered.Stream,
	}
	if info.AckFloor.Consumer > 0 {
		if err := r.rereadWhatTheStoreLacks(ctx, info.AckFloor.Stream); err != nil {
			return nil, err
		}
		r.handled = info.Delivered.Stream
	}
	if info.NumAckPending > 0 {
		r.handled = info.AckFloor.Stream // go back to the last acknowledged signal
		if err := r.fetchDelivered(ctx, info.Delivered); err != nil {
			return nil, err
		}
	}
	if r.lastSignal.Stored.IsZero() {
		r.lastSignal = coast.Bookmark{Stored: time.Now().Add(-s.History)} // so that a backup from now on has a bookmark
	}
	r.saveBookmark()
	if info.NumPending == 0 {
		s.CatchUp.End()
	}
	r.unacknowledged = make(chan jetstream.Msg, maxUnacknowledged)
	r.acknowledgerDone = make(chan struct{})
	go r.acknowledge(context.WithoutCancel(ctx))
	return r, nil
}

// read passes signals to the session's goroutine, until ctx ends or something fails.
func (r *signalReader) read(ctx context.Context) error {
	return pull(ctx, r.consumer, signalPullExpiry, func(message jetstream.Msg) { handOver(ctx, r.messages, message) })
}

// awaitLeaders returns as soon as the signal stream and this hub's consumer answer, or after longestElection.
// A cluster never answers a request made during an election, so it asks often, with a short timeout.
func (s *session) awaitLeaders(ctx context.Context) {
	for began := time.Now(); time.Since(began) < longestElection && ctx.Err() == nil; {
		asking, cancel := context.WithTimeout(ctx, askForLeadersEvery)
		_, err := s.conn.Stream(asking, coast.SignalStream)
		if err == nil {
			_, err = s.conn.Consumer(asking, coast.SignalStream, coast.Token(s.Broker.Station))
		}
		cancel()
		if !errors.Is(err, context.DeadlineExceeded) || s.conn.Conn().LastError() != nil {
			return
		}
		_ = s.link.Tick(time.Now()) // only to tell the watchdog that the input is not stuck
	}
}

// signalStream gives the signal stream. If that is missing it creates all three, but a fault in the other two must not stop signals.
func (s *session) signalStream(ctx context.Context) (jetstream.Stream, error) {
	source, err := s.conn.Stream(ctx, coast.SignalStream)
	if !errors.Is(err, jetstream.ErrStreamNotFound) {
		return source, err
	}
	fault := s.conn.EnsureStreams(ctx, s.Broker.Stream).Fault
	source, err = s.conn.Stream(ctx, coast.SignalStream)
	if err != nil {
		return nil, cmp.Or(fault, err)
	}
	return source, nil
}

// signalConsumer gives the hub's consumer of signals. It replaces the consumer if the stream has
// been rolled back, as after a power cut: new signals then reuse sequence numbers that the old
// consumer has passed, so it would skip them.
func (s *session) signalConsumer(ctx context.Context, source jetstream.Stream) (jetstream.Consumer, error) {
	from := time.Now().Add(-s.History)
	last := s.lastSignal
	if last.Sequence > 0 && last.Stored.Before(from) {
		from = last.Stored.Add(time.Nanosecond)
	}
	consumer, err := s.durableConsumer(ctx, coast.SignalStream, jetstream.AckExplicitPolicy, from)
	if err != nil {
		return nil, err
	}
	stream, err := source.Info(ctx)
	if err != nil {
		return nil, err
	}
	// A newer server moves the consumer back by itself, so that only the hub's own bookmark shows the loss.
	rolledBack := max(consumer.CachedInfo().Delivered.Stream, last.Sequence) > stream.State.LastSeq
	if !rolledBack && last.Sequence > 0 {
		// The stream may have grown back to its old length. If so, that number now holds a different signal.
		message, err := source.GetMsg(ctx, last.Sequence)
		if err != nil && !errors.Is(err, jetstream.ErrMsgNotFound) {
			return nil, err
		}
		rolledBack = err == nil && !message.Time.Equal(last.Stored)
	}
	if !rolledBack {
		return consumer, nil
	}
	s.notices.set(s.link, rollbackNotice,
		"NATS has lost the end of its signal stream, so the latest signals are read again: check the NATS servers' disks and power")
	if err := source.DeleteConsumer(ctx, consumer.CachedInfo().Name); err != nil {
		return nil, err
	}
	s.lastSignal.Sequence = 0
	return s.durableConsumer(ctx, coast.SignalStream, jetstream.AckExplicitPolicy, from)
}

// fetchDelivered handles the signals that NATS has delivered, but not to this session.
func (r *signalReader) fetchDelivered(ctx context.Context, delivered jetstream.SequenceInfo) error {
	// Do not go back before the consumer's first signal. NATS does not say which that was, so count its deliveries back from the last.
	start := delivered.Stream - min(delivered.Stream, delivered.Consumer)
	r.handled = max(r.handled, start)
	return r.fetchMissed(ctx, delivered.Stream)
}

// fetchMissed handles the signals after r.handled, up to and including through.
// They went to an earlier connection, or to another hub of the same name.
func (r *signalReader) fetchMissed(ctx context.Context, through uint64) error {
	if through > maxMissed {
		r.handled = max(r.handled, through-maxMissed)
	}
	for ; r.handled < through; r.handled++ {
		message, err := r.source.GetMsg(ctx, r.handled+1)
		if err == nil {
			r.accept(message)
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
		r.accept(&jetstream.RawStreamMsg{
			Subject: message.Subject(), Header: message.Headers(), Data: message.Data(), Sequence: sequence, Time: meta.Timestamp,
		})
		r.handled = sequence
	}
	if meta.NumPending == 0 {
		r.CatchUp.End()
	}
	r.saveBookmark() // before it is acknowledged, or a crash would look like a restored store
	select {
	case r.unacknowledged <- message:
	default: // the disk is behind, so leave it unacknowledged: JetStream will redeliver it
	}
	return nil
}

// accept handles a signal, unless this hub has seen its id. A station sends again what NATS has lost, and the hub may have read that already.
func (r *signalReader) accept(message *jetstream.RawStreamMsg) {
	r.lastSignal = coast.Bookmark{Sequence: message.Sequence, Stored: message.Time}
	if r.seen.add(message.Subject, message.Header.Get(jetstream.MsgIDHeader)) {
		r.handle(message.Subject, message.Data)
	}
}

func (r *signalReader) saveBookmark() {
	if r.lastSignal != r.saved {
		r.saved = r.lastSignal
		r.Saved.Save(r.saved)
	}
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
	r.saveBookmark()
	close(r.unacknowledged)
	<-r.acknowledgerDone
}
