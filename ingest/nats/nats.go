// Package nats is a hub's input: what the stations have published to NATS JetStream.
package nats

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/coast"
)

const (
	// History is how far back a daemon's new hub starts.
	History = 15 * time.Minute

	pullSize      = 64
	pullHeartbeat = 2 * time.Second
)

// Hub is an [ingest.Source].
type Hub struct {
	Broker  *coast.Broker
	Roster  *coast.Roster
	CatchUp *coast.CatchUp
	// History is how far back a hub starts that NATS does not know yet.
	History time.Duration
	// Act takes what an operator did on another hub.
	Act func(coast.Action)
	// Stored waits until every incident so far is on disk.
	Stored func(context.Context) error

	// lastSignal outlasts a connection, so that the next can tell whether the stream still holds it.
	lastSignal struct {
		sequence uint64
		stored   time.Time
	}
}

// session is one connection's work. All decoding happens in its one goroutine.
type session struct {
	*Hub
	conn   *coast.Connection
	link   *ingest.Link
	stream *ingest.Stream
	// Heartbeats up to this one were sent before we connected.
	oldBeats uint64
}

// Receive implements [ingest.Source].
func (h *Hub) Receive(ctx context.Context, link *ingest.Link) error {
	defer h.CatchUp.End()
	conn, err := h.Broker.Connect()
	if err != nil {
		return err
	}
	defer conn.Close()
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	s := &session{Hub: h, conn: conn, link: link, stream: link.NewStream()}
	defer s.stream.Close()
	return conn.Explain(s.run(ctx, fail))
}

func (s *session) run(ctx context.Context, fail context.CancelCauseFunc) error {
	// Signals must get through even if another stream cannot be had.
	fault := s.conn.EnsureStreams(ctx, s.Broker.Streams)
	signals, err := s.openSignals(ctx, fail)
	if err != nil {
		return errors.Join(fault, err)
	}
	defer signals.close()
	var traffic, beats <-chan jetstream.Msg
	if fault == nil {
		traffic, beats, fault = s.openOrdinary(ctx, fail)
	}
	if fault != nil {
		defer time.AfterFunc(coast.RequestTimeout, func() { fail(fault) }).Stop()
	} else {
		s.link.Opened(s.conn.Conn().ConnectedAddr())
	}

	tick := time.NewTicker(ingest.TickEvery)
	defer tick.Stop()
	for err == nil {
		select {
		case message := <-signals.messages:
			err = signals.take(ctx, message)
		case message := <-traffic:
			s.handle(message.Subject(), message.Data())
			_ = message.Ack() // if it is lost, the next one covers it
		case message := <-beats:
			s.takeHeartbeat(message)
		case now := <-tick.C:
			err = s.link.Tick(now)
		case <-s.conn.Lost:
			err = errors.New("the connection to NATS was lost")
		case <-ctx.Done():
			err = context.Cause(ctx)
		}
	}
	return err
}

// durable gives this hub's consumer of a stream, which NATS keeps across the hub's restarts. A new one starts at from.
func (s *session) durable(ctx context.Context, stream string, acks jetstream.AckPolicy, from time.Time) (jetstream.Consumer, error) {
	name := coast.Token(s.Broker.Station)
	consumer, err := s.conn.Consumer(ctx, stream, name)
	if errors.Is(err, jetstream.ErrConsumerNotFound) {
		consumer, err = s.conn.CreateConsumer(ctx, stream, jetstream.ConsumerConfig{
			Durable: name, AckPolicy: acks, DeliverPolicy: jetstream.DeliverByStartTimePolicy, OptStartTime: &from,
			MaxAckPending: -1, // a hub with a failing disk acknowledges nothing, and must still alert
		})
	}
	if err != nil {
		return nil, fmt.Errorf("consumer %s of %s: %w", name, stream, err)
	}
	return consumer, nil
}

// pull hands a consumer's messages over until ctx ends. Any trouble ends the session, to begin afresh.
func pull(ctx context.Context, consumer jetstream.Consumer, fail context.CancelCauseFunc) (<-chan jetstream.Msg, error) {
	messages := make(chan jetstream.Msg)
	consuming, err := consumer.Consume(func(message jetstream.Msg) {
		select {
		case messages <- message:
		case <-ctx.Done():
		}
	}, jetstream.PullMaxMessages(pullSize), jetstream.PullHeartbeat(pullHeartbeat),
		jetstream.ConsumeErrHandler(func(_ jetstream.ConsumeContext, err error) { fail(err) }))
	if err == nil {
		context.AfterFunc(ctx, consuming.Stop)
	}
	return messages, err
}

func (s *session) openOrdinary(ctx context.Context, fail context.CancelCauseFunc) (traffic, beats <-chan jetstream.Msg, err error) {
	consumer, err := s.durable(ctx, coast.TrafficStream, jetstream.AckAllPolicy, time.Now().Add(-s.History))
	if err != nil {
		return nil, nil, err
	}
	if traffic, err = pull(ctx, consumer, fail); err != nil {
		return nil, nil, err
	}
	// Every station's last heartbeat is read again, so a hub that restarts still knows who is missing.
	stream, err := s.conn.Stream(ctx, coast.StationStream)
	if err != nil {
		return traffic, nil, err
	}
	s.oldBeats = stream.CachedInfo().State.LastSeq
	consumer, err = stream.CreateConsumer(ctx, jetstream.ConsumerConfig{AckPolicy: jetstream.AckAllPolicy, InactiveThreshold: time.Minute})
	if err == nil {
		beats, err = pull(ctx, consumer, fail)
	}
	return traffic, beats, err
}

func (s *session) takeHeartbeat(message jetstream.Msg) {
	_ = message.Ack() // if it is lost, the next one covers it
	var beat coast.Heartbeat
	meta, err := message.Metadata()
	if err != nil || json.Unmarshal(message.Data(), &beat) != nil {
		s.link.Dropped(1)
		return
	}
	at := time.Now()
	if meta.Sequence.Stream <= s.oldBeats {
		at = at.Add(-max(0, at.Sub(meta.Timestamp)))
	}
	if _, station := coast.ParseSubject(message.Subject()); !s.Roster.Heard(station, beat, at) {
		s.link.Notice(fmt.Sprintf("more than %d stations: the rest still alert, but are not listed", coast.MaxStations))
	}
}

func (s *session) handle(subject string, data []byte) {
	topic, station := coast.ParseSubject(subject)
	if topic == coast.Actions {
		var action coast.Action
		if json.Unmarshal(data, &action) != nil {
			s.link.Dropped(1)
		} else if station != s.Broker.Station {
			s.Act(action)
		}
		return
	}
	now := time.Now()
	s.stream.Station = station
	last := bytes.LastIndexByte(bytes.TrimRight(data, "\r\n"), '\n') + 1
	if topic == coast.Signals && last > 0 && bytes.Contains(data[last:], []byte("DSE,")) {
		s.stream.Recall(data[:last], now)
		data = data[last:]
	}
	s.stream.Write(data, now)
	s.stream.Close()
	s.link.Read(now)
}
