package nats

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/shorewatch/shorewatch/internal/coast"
)

const reopenPause = time.Second

// trafficReader reads ordinary traffic and heartbeats. It opens and reopens their streams
// in a goroutine of its own, so that a fault in one of them never delays a signal.
type trafficReader struct {
	*session
	messages chan jetstream.Msg
	// faults gives why the streams cannot be read, or nil once they can.
	faults chan error
	// latest is the last message that was handled, until it is acknowledged.
	latest jetstream.Msg
}

func newTrafficReader(s *session) *trafficReader {
	return &trafficReader{session: s, messages: make(chan jetstream.Msg), faults: make(chan error)}
}

// keepOpen returns when ctx ends.
func (r *trafficReader) keepOpen(ctx context.Context) {
	for ctx.Err() == nil {
		r.report(ctx, r.conn.Explain(r.read(ctx)))
		select {
		case <-time.After(reopenPause):
		case <-ctx.Done():
		}
	}
}

func (r *trafficReader) report(ctx context.Context, fault error) {
	if ctx.Err() != nil {
		return // the session has its own reason
	}
	select {
	case r.faults <- fault:
	case <-ctx.Done():
	}
}

// read opens both streams, and returns when either fails.
func (r *trafficReader) read(ctx context.Context) error {
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	survey := r.conn.SurveyStreams(ctx, r.Broker.Streams)
	if survey.Fault != nil {
		return survey.Fault
	}
	r.notices.set(r.link, streamsNotice, strings.Join(survey.Shortfalls, "; "))
	if err := r.openHeartbeats(ctx, fail); err != nil {
		return err
	}
	if err := r.openTraffic(ctx, fail); err != nil {
		return err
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
	return pull(ctx, consumer, into(ctx, r.messages), fail)
}

func (r *trafficReader) take(message jetstream.Msg) {
	r.handle(message.Subject(), message.Data())
	r.latest = message
}

// acknowledge covers all the traffic so far. A cluster replicates each acknowledgement, so they are kept few.
func (r *trafficReader) acknowledge() {
	if r.latest != nil {
		_ = r.latest.Ack() // the next makes up for a lost one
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
	consumer, err := stream.CreateConsumer(ctx, jetstream.ConsumerConfig{AckPolicy: jetstream.AckNonePolicy, InactiveThreshold: time.Minute})
	if err != nil {
		return err
	}
	return pull(ctx, consumer, func(message jetstream.Msg) { r.takeHeartbeat(message, lastOld) }, fail)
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
