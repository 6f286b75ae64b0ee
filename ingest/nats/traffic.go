package nats

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/shorewatch/shorewatch/internal/base/sleep"
	"github.com/shorewatch/shorewatch/internal/coast"
)

const (
	reopenPause = time.Second
	// maxMissedBatches bounds how many batches of one gap are fetched one by one.
	maxMissedBatches = 4 * pullSize
	// On a large coast, with more than farBehind batches waiting, those older than staleTraffic are skipped. A hub needs the present.
	farBehind    = 10_000
	staleTraffic = 20 * time.Second
)

// batch is one publication of traffic.
type batch struct {
	subject  string
	data     []byte
	sequence uint64
	// delivery is nil if the batch was fetched, and so cannot be acknowledged.
	delivery jetstream.Msg
}

// trafficReader reads ordinary traffic and heartbeats. It opens and reopens their streams
// in a goroutine of its own, so that a fault in one of them never delays a signal.
type trafficReader struct {
	*session
	batches chan batch
	// faults gives why the streams cannot be read, or nil once they can.
	faults chan error
	// latest is the last message that was handled, until it is acknowledged.
	latest jetstream.Msg
}

// keepOpen returns when ctx ends.
func (r *trafficReader) keepOpen(ctx context.Context) {
	for ctx.Err() == nil {
		r.report(ctx, r.conn.Explain(r.read(ctx)))
		sleep.For(ctx, reopenPause)
	}
}

func (r *trafficReader) report(ctx context.Context, fault error) {
	if ctx.Err() == nil { // a session that is ending reports why itself
		handOver(ctx, r.faults, fault)
	}
}

// read opens both streams, and returns when either fails.
func (r *trafficReader) read(ctx context.Context) error {
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	survey := r.conn.EnsureStreams(ctx, r.Broker.Stream)
	if survey.Fault != nil {
		return survey.Fault
	}
	r.notices.set(r.link, streamsNotice, strings.Join(survey.Shortfalls, "; "))
	if err := r.openTraffic(ctx, fail); err != nil {
		return fmt.Errorf("reading the traffic: %w", err)
	}
	if err := r.openHeartbeats(ctx, fail); err != nil {
		return cmp.Or(context.Cause(ctx), fmt.Errorf("reading the heartbeats: %w", err)) // the traffic may have failed first
	}
	r.report(ctx, nil)
	<-ctx.Done()
	return context.Cause(ctx)
}

func (r *trafficReader) openTraffic(ctx context.Context, fail func(error)) error {
	from := time.Now().Add(-r.History)
	consumer, err := r.durableConsumer(ctx, coast.TrafficStream, jetstream.AckAllPolicy, from)
	if err != nil {
		return err
	}
	stream, err := r.conn.Stream(ctx, coast.TrafficStream)
	if err != nil {
		return err
	}
	if info := consumer.CachedInfo(); info.Delivered.Stream > stream.CachedInfo().State.LastSeq {
		// The stream has lost its end. The consumer would give nothing until it had grown back.
		if err := stream.DeleteConsumer(ctx, info.Name); err != nil {
			return err
		}
		consumer, err = r.durableConsumer(ctx, coast.TrafficStream, jetstream.AckAllPolicy, time.Now())
		if err != nil {
			return err
		}
	}
	deliver := r.inOrder(ctx, stream, r.resumeAfter(consumer.CachedInfo()))
	go func() { fail(pull(ctx, consumer, trafficPullExpiry, deliver)) }()
	return nil
}

// resumeAfter gives the last batch that need not be read again.
func (r *trafficReader) resumeAfter(info *jetstream.ConsumerInfo) uint64 {
	if last := r.lastBatch.Load(); last > info.AckFloor.Stream && last <= info.Delivered.Stream {
		return last
	}
	if info.NumAckPending > 0 {
		return info.AckFloor.Stream
	}
	return info.Delivered.Stream
}

// inOrder gives a handler that passes on each batch once, starting after the sequence number passed.
// It fetches the batches in a gap, which a failed connection or NATS node leaves. Otherwise the next acknowledgement would cover them unread.
func (r *trafficReader) inOrder(ctx context.Context, stream jetstream.Stream, passed uint64) jetstream.MessageHandler {
	return func(message jetstream.Msg) {
		meta, err := message.Metadata()
		if err != nil {
			r.link.Dropped(1)
			return
		}
		sequence := meta.Sequence.Stream
		if sequence <= passed {
			_ = message.Ack() // otherwise NATS would deliver it again
			return
		}
		if meta.NumPending > farBehind && time.Since(meta.Timestamp) > staleTraffic && r.Roster.IsLarge() {
			r.link.Dropped(uint64(bytes.Count(message.Data(), []byte("\n"))))
			handOver(ctx, r.batches, batch{subject: message.Subject(), sequence: sequence, delivery: message})
			passed = sequence
			return
		}
		missed := min(sequence-passed-1, meta.Sequence.Consumer-1, maxMissedBatches)
		for earlier := sequence - missed; earlier < sequence; earlier++ {
			stored, err := stream.GetMsg(ctx, earlier)
			if err == nil {
				handOver(ctx, r.batches, batch{subject: stored.Subject, data: stored.Data, sequence: earlier})
			} else if ctx.Err() == nil {
				r.link.Dropped(1)
			}
		}
		handOver(ctx, r.batches, batch{subject: message.Subject(), data: message.Data(), sequence: sequence, delivery: message})
		passed = sequence
	}
}

func (r *trafficReader) take(b batch) {
	r.handle(b.subject, b.data)
	r.lastBatch.Store(b.sequence)
	if b.delivery != nil {
		r.latest = b.delivery
	}
}

// acknowledge covers all the traffic so far. A cluster replicates each acknowledgement, so they are kept few.
func (r *trafficReader) acknowledge() {
	if r.latest != nil {
		_ = r.latest.Ack() // if this is lost, the next acknowledgement covers it
		r.latest = nil
	}
}

// openHeartbeats reads every station's last heartbeat again, so a hub that restarts still knows who is missing.
func (r *trafficReader) openHeartbeats(ctx context.Context, fail func(error)) error {
	stream, err := r.conn.Stream(ctx, coast.StationStream)
	if err != nil {
		return err
	}
	lastOld := stream.CachedInfo().State.LastSeq
	consumer, err := temporaryConsumer(ctx, stream)
	if err != nil {
		return err
	}
	deliver := func(message jetstream.Msg) { r.takeHeartbeat(message, lastOld) }
	go func() { fail(pull(ctx, consumer, trafficPullExpiry, deliver)) }()
	return nil
}

// temporaryConsumer makes a consumer on one node. A cluster may choose a node that is down, and then never answers, so it tries again soon.
func temporaryConsumer(ctx context.Context, stream jetstream.Stream) (consumer jetstream.Consumer, err error) {
	config := jetstream.ConsumerConfig{AckPolicy: jetstream.AckNonePolicy, InactiveThreshold: time.Minute}
	for _, patience := range []time.Duration{time.Second, time.Second, time.Second, time.Second, coast.RequestTimeout} {
		asking, cancel := context.WithTimeout(ctx, patience)
		consumer, err = stream.CreateConsumer(asking, config)
		cancel()
		if !errors.Is(err, context.DeadlineExceeded) {
			break
		}
	}
	return consumer, err
}

// takeHeartbeat puts a heartbeat in the roster. Those up to the sequence number lastOld were sent before the reading began.
func (r *trafficReader) takeHeartbeat(message jetstream.Msg, lastOld uint64) {
	var beat coast.Heartbeat
	meta, err := message.Metadata()
	if err == nil {
		err = json.Unmarshal(message.Data(), &beat)
	}
	if err != nil {
		r.link.Dropped(1)
		return
	}
	at := time.Now()
	if meta.Sequence.Stream <= lastOld {
		// An old heartbeat counts from when NATS stored it. Subtracting its age keeps the monotonic clock.
		age := max(0, at.Sub(meta.Timestamp))
		at = at.Add(-age)
	}
	_, station := coast.ParseSubject(message.Subject())
	listed := r.Roster.Heard(station, beat, at)
	if !listed {
		r.notices.set(r.link, rosterNotice, fmt.Sprintf("more than %d stations: the rest still alert, but are not listed", coast.MaxStations))
	}
}
