// Package nats is a station's uplink to its hubs, through NATS JetStream.
package nats

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/ingest/nmea"
	"github.com/shorewatch/shorewatch/internal/coast"
	"github.com/shorewatch/shorewatch/sink"
)

// Uplink is a [sink.Uplink].
type Uplink struct {
	Broker *coast.Broker
	// Heartbeat gives the station's health. It is nil on a hub, whose uplink carries only operators' actions.
	Heartbeat func() coast.Heartbeat

	conn *coast.Connection
}

// Encode implements [sink.MessageDestination].
func (u *Uplink) Encode(dst []byte, m *alert.Message) []byte {
	text := m.Unsent()
	if m.Signal.Level != alert.None {
		// A DSE is sent with its DSC again, because the hub may have restarted between the two.
		text = m.NMEA
	}
	for sentence := range bytes.SplitSeq(text, []byte("\n")) {
		dst = nmea.AppendTagBlockWithText(dst, u.Broker.Station, m.Time.UnixMilli(), m.TagText())
		dst = append(dst, sentence...)
		dst = append(dst, '\r', '\n')
	}
	// A hub takes a signal's DSC for a copy if its last line is a DSE. From NMEA 2000 both are new.
	if m.Signal.Level != alert.None && m.DSC != nil && m.DSC.Expanded && len(m.Unsent()) == len(m.NMEA) {
		dst = append(dst, "# both new\r\n"...)
	}
	return dst
}

func (u *Uplink) connect() (err error) {
	if u.conn == nil || !u.conn.Conn().IsConnected() {
		u.disconnect()
		u.conn, err = u.Broker.Connect()
	}
	return err
}

func (u *Uplink) disconnect() {
	if u.conn != nil {
		u.conn.Close()
		u.conn = nil
	}
}

// publish creates the streams only if no stream answers. While they exist, a station needs no permission to manage them.
func (u *Uplink) publish(ctx context.Context, topic coast.Topic, data []byte, options ...jetstream.PublishOpt) error {
	if err := u.connect(); err != nil {
		return err
	}
	subject := topic.Subject(u.Broker.Station)
	options = append(options, jetstream.WithRetryAttempts(0)) // the sink does the retrying
	_, err := u.conn.Publish(ctx, subject, data, options...)
	if errors.Is(err, jetstream.ErrNoStreamResponse) {
		// Publish even if this fails: the fault may be in a stream that this subject does not need.
		fault := u.conn.EnsureStreams(ctx, u.Broker.Streams)
		_, err = u.conn.Publish(ctx, subject, data, options...)
		if err != nil && fault != nil {
			err = fault
		}
	}
	if err != nil {
		err = u.conn.Explain(err)
		u.disconnect() // the next attempt may reach another server
	}
	return err
}

// SendBatch implements [sink.MessageDestination].
func (u *Uplink) SendBatch(ctx context.Context, batch *sink.Batch) error {
	return u.publish(ctx, coast.Traffic, batch.Data)
}

// SendSignal implements [sink.Uplink]. JetStream drops a repeat of the id.
func (u *Uplink) SendSignal(ctx context.Context, id string, record []byte) error {
	topic := coast.Signals
	if u.Heartbeat == nil {
		topic = coast.Actions
	}
	return u.publish(ctx, topic, record, jetstream.WithMsgID(coast.Token(u.Broker.Station)+"-"+id))
}

// Check implements [sink.Destination].
func (u *Uplink) Check(ctx context.Context) (time.Duration, error) {
	if u.Heartbeat == nil {
		return coast.HeartbeatEvery, u.connect()
	}
	beat, err := json.Marshal(u.Heartbeat())
	if err != nil {
		return 0, err
	}
	return coast.HeartbeatEvery, u.publish(ctx, coast.Heartbeats, beat)
}

// Close implements [sink.Destination].
func (u *Uplink) Close() error {
	u.disconnect()
	return nil
}
