// Package nats is a hub's input: what the stations have published to NATS JetStream.
package nats

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/coast"
)

// History is the daemon's value for [Hub.History].
const History = 15 * time.Minute

// Hub is an [ingest.Source].
type Hub struct {
	Broker  *coast.Broker
	Roster  *coast.Roster
	CatchUp *coast.CatchUp
	// History is how far back in the streams a new hub starts reading.
	History time.Duration
	// Act takes what an operator did on another hub.
	Act func(coast.Action)
	// Show takes what an operator did at a station, which must change nothing but the timeline.
	Show func(coast.Action)
	// Stored waits until every incident so far is on disk.
	Stored func(context.Context) error
	// HoldsIncidents reports whether the store has any. If it is nil, a store with no bookmark is taken to be whole.
	HoldsIncidents func() bool
	// Saved keeps lastSignal across restarts.
	Saved coast.SavedBookmark

	// lastSignal is the last signal that was read. After reconnecting, the hub
	// looks it up to tell whether the stream has been rolled back.
	lastSignal coast.Bookmark
	// lastBatch is the sequence number of the last traffic that was read.
	lastBatch atomic.Uint64
	seen      seenIDs
	notices   notices
}

// session is one connection's work. All decoding happens in its one goroutine.
type session struct {
	*Hub
	conn   *coast.Connection
	link   *ingest.Link
	stream *ingest.Stream
	// isRereading is set while it reads what its store has lost, which includes its own operators' actions.
	isRereading bool
}

// Receive implements [ingest.Source].
func (h *Hub) Receive(ctx context.Context, link *ingest.Link) error {
	defer h.CatchUp.End()
	conn, err := h.Broker.Connect()
	if err != nil {
		return err
	}
	defer conn.Close()
	s := &session{Hub: h, conn: conn, link: link, stream: link.NewStream()}
	defer s.stream.Close()
	return conn.Explain(s.run(ctx))
}

func (s *session) run(ctx context.Context) error {
	var background sync.WaitGroup
	defer background.Wait()
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	signals, err := s.openSignals(ctx)
	if err != nil {
		return err
	}
	defer signals.close()
	background.Go(func() { fail(signals.read(ctx)) })
	background.Go(func() { signals.watchConsumer(ctx) })
	traffic := &trafficReader{session: s, batches: make(chan batch), faults: make(chan error)}
	background.Go(func() { traffic.keepOpen(ctx) })
	defer traffic.acknowledge()

	tick := time.NewTicker(ingest.TickEvery)
	defer tick.Stop()
	for err == nil {
		select {
		case message := <-signals.messages:
			err = signals.take(ctx, message)
		case delivered := <-signals.delivered:
			err = signals.fetchDelivered(ctx, delivered)
		case batch := <-traffic.batches:
			traffic.take(batch)
		case fault := <-traffic.faults:
			s.link.Impaired(fault)
			s.link.Opened(s.conn.Conn().ConnectedAddr())
		case now := <-tick.C:
			traffic.acknowledge()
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

// handle takes one publication: an operator's action, or NMEA lines.
func (s *session) handle(subject string, data []byte) {
	topic, station := coast.ParseSubject(subject)
	if topic == coast.Actions {
		s.takeAction(subject, data, coast.DecodeAction, s.Act)
		return
	}
	if topic == coast.Signals && coast.IsStationAction(data) {
		s.takeAction(subject, data, coast.DecodeStationAction, s.Show)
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

// takeAction leaves out this hub's own actions, which come back to it, also through an uplink of its own.
func (s *session) takeAction(subject string, data []byte, decode func(string, []byte) (coast.Action, error), take func(coast.Action)) {
	action, err := decode(subject, data)
	topic, _ := coast.ParseSubject(subject)
	switch {
	case err != nil:
		s.link.Dropped(1)
	case subject != topic.Subject(s.Broker.Station):
		take(action)
	case s.isRereading && topic == coast.Actions:
		action.Station = ""
		take(action)
	}
}
