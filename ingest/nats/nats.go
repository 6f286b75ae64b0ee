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
	// History is the daemon's value for [Hub.History].
	History = 15 * time.Minute

	pullSize      = 64
	pullHeartbeat = 2 * time.Second
)

// Hub is an [ingest.Source].
type Hub struct {
	Broker  *coast.Broker
	Roster  *coast.Roster
	CatchUp *coast.CatchUp
	// History is how far back in the streams a new hub starts reading.
	History time.Duration
	// Act takes what an operator did on another hub.
	Act func(coast.Action)
	// Stored waits until every incident so far is on disk.
	Stored func(context.Context) error

	// lastSignal is the last signal that was read. After reconnecting, the hub
	// looks it up to tell whether the stream has been rolled back.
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
	// Heartbeats up to this sequence number were sent before this session began.
	lastOldHeartbeat uint64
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
	// A fault in the other streams must not stop signals.
	fault := s.conn.EnsureStreams(ctx, s.Broker.Streams)
	signals, err := s.openSignals(ctx, fail)
	if err != nil {
		return errors.Join(fault, err)
	}
	defer signals.close()
	var traffic, heartbeats <-chan jetstream.Msg
	if fault == nil {
		traffic, heartbeats, fault = s.openTrafficAndHeartbeats(ctx, fail)
	}
	if fault != nil {
		// Read signals for a while, then end the session so that the fault is reported and retried.
		giveUp := time.AfterFunc(coast.RequestTimeout, func() { fail(fault) })
		defer giveUp.Stop()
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
			_ = message.Ack() // acknowledgements are cumulative, so the next makes up for a lost one
		case message := <-heartbeats:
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

// durableConsumer gives this hub's consumer of a stream, which NATS keeps across the hub's restarts.
// If there is none yet, it creates one that starts at the time from.
func (s *session) durableConsumer(ctx context.Context, stream string, acks jetstream.AckPolicy, from time.Time) (jetstream.Consumer, error) {
	name := coast.Token(s.Broker.Station)
	consumer, err := s.conn.Consumer(ctx, stream, name)
	if errors.Is(err, jetstream.ErrConsumerNotFound) {
		consumer, err = s.conn.CreateConsumer(ctx, stream, jetstream.ConsumerConfig{
			Durable:       name,
			AckPolicy:     acks,
			DeliverPolicy: jetstream.DeliverByStartTimePolicy,
			OptStartTime:  &from,
			MaxAckPending: -1, // no limit: a hub with a failing disk acknowledges nothing, and must still get signals
		})
	}
	if err != nil {
		return nil, fmt.Errorf("consumer %s of %s: %w", name, stream, err)
	}
	return consumer, nil
}

// pull delivers a consumer's messages on a channel until ctx ends. Any error ends the session, which is then retried.
func pull(ctx context.Context, consumer jetstream.Consumer, fail context.CancelCauseFunc) (<-chan jetstream.Msg, error) {
	messages := make(chan jetstream.Msg)
	deliver := func(message jetstream.Msg) {
		select {
		case messages <- message:
		case <-ctx.Done():
		}
	}
	consuming, err := consumer.Consume(deliver,
		jetstream.PullMaxMessages(pullSize),
		jetstream.PullHeartbeat(pullHeartbeat),
		jetstream.ConsumeErrHandler(func(_ jetstream.ConsumeContext, err error) { fail(err) }),
	)
	if err == nil {
		context.AfterFunc(ctx, consuming.Stop)
	}
	return messages, err
}

func (s *session) openTrafficAndHeartbeats(ctx context.Context, fail context.CancelCauseFunc) (traffic, heartbeats <-chan jetstream.Msg, err error) {
	consumer, err := s.durableConsumer(ctx, coast.TrafficStream, jetstream.AckAllPolicy, time.Now().Add(-s.History))
	if err != nil {
		return nil, nil, err
	}
	traffic, err = pull(ctx, consumer, fail)
	if err != nil {
		return nil, nil, err
	}
	// Every station's last heartbeat is read again, so a hub that restarts still knows who is missing.
	stream, err := s.conn.Stream(ctx, coast.StationStream)
	if err != nil {
		return traffic, nil, err
	}
	s.lastOldHeartbeat = stream.CachedInfo().State.LastSeq
	consumer, err = stream.CreateConsumer(ctx, jetstream.ConsumerConfig{AckPolicy: jetstream.AckAllPolicy, InactiveThreshold: time.Minute})
	if err == nil {
		heartbeats, err = pull(ctx, consumer, fail)
	}
	return traffic, heartbeats, err
}

func (s *session) takeHeartbeat(message jetstream.Msg) {
	_ = message.Ack() // acknowledgements are cumulative, so the next makes up for a lost one
	var beat coast.Heartbeat
	meta, err := message.Metadata()
	if err == nil {
		err = json.Unmarshal(message.Data(), &beat)
	}
	if err != nil {
		s.link.Dropped(1)
		return
	}
	at := time.Now()
	if meta.Sequence.Stream <= s.lastOldHeartbeat {
		// An old heartbeat counts from when NATS stored it. Subtracting its age keeps the monotonic clock.
		age := max(0, at.Sub(meta.Timestamp))
		at = at.Add(-age)
	}
	_, station := coast.ParseSubject(message.Subject())
	listed := s.Roster.Heard(station, beat, at)
	if !listed {
		s.link.Notice(fmt.Sprintf("more than %d stations: the rest still alert, but are not listed", coast.MaxStations))
	}
}

// handle takes one publication: an operator's action, or NMEA lines.
func (s *session) handle(subject string, data []byte) {
	topic, station := coast.ParseSubject(subject)
	if topic == coast.Actions {
		s.takeAction(station, data)
		return
	}
	now := time.Now()
	s.stream.Station = station
	lastLine := bytes.LastIndexByte(bytes.TrimRight(data, "\r\n"), '\n') + 1
	if topic == coast.Signals && lastLine > 0 && bytes.Contains(data[lastLine:], []byte("DSE,")) {
		// A DSE comes with a copy of its DSC, which has been published already.
		// The decoder needs that copy, but must not take it for another call.
		s.stream.Recall(data[:lastLine], now)
		data = data[lastLine:]
	}
	s.stream.Write(data, now)
	s.stream.Close()
	s.link.Read(now)
}

func (s *session) takeAction(hub string, data []byte) {
	var action coast.Action
	if err := json.Unmarshal(data, &action); err != nil {
		s.link.Dropped(1)
		return
	}
	if hub != s.Broker.Station { // a hub gets its own actions back too
		s.Act(action)
	}
}
