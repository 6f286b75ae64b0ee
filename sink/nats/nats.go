// Package nats is a station's uplink to its hubs, through NATS JetStream.
package nats

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"log/slog"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/ingest/nmea"
	"github.com/shorewatch/shorewatch/internal/coast"
	"github.com/shorewatch/shorewatch/internal/delivery"
	"github.com/shorewatch/shorewatch/internal/delivery/uplink"
	"github.com/shorewatch/shorewatch/sink"
)

var (
	_ sink.Uplink       = (*Uplink)(nil)
	_ uplink.SharedLink = (*Uplink)(nil)
	_ delivery.Noticer  = (*Uplink)(nil)
)

// Uplink is a [sink.Uplink].
type Uplink struct {
	Broker *coast.Broker
	// Heartbeat gives the station's health. It is nil on a hub, whose uplink carries only operators' actions.
	Heartbeat func() coast.Heartbeat
	Logger    *slog.Logger

	// follower is nil if the hubs' actions are not read.
	follower    *follower
	signalWaits func() <-chan struct{}
	// publisher is nil while there is no connection.
	publisher     *publisher
	stopFollowing func()
	pace          pace
	// checkFault is the outcome of the last check that did not yield.
	checkFault error

	unsynced, lost []sentSignal
	// lossChecked is set once this connection's server has been asked which of the unsynced signals it has.
	lossChecked bool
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

func (u *Uplink) connect() error {
	if u.publisher != nil && u.publisher.conn.Conn().IsConnected() {
		return nil
	}
	u.disconnect()
	conn, err := u.Broker.Connect()
	if err != nil {
		return err
	}
	u.publisher = &publisher{conn: conn, broker: u.Broker, pace: &u.pace, lanes: map[coast.Topic]*lane{}}
	u.lossChecked = false
	if u.follower != nil {
		ctx, cancel := context.WithCancel(context.Background())
		var following sync.WaitGroup
		following.Go(func() { u.follower.run(ctx, conn) })
		u.stopFollowing = func() {
			cancel()
			following.Wait()
		}
	}
	return nil
}

func (u *Uplink) disconnect() {
	if u.publisher == nil {
		return
	}
	if u.follower != nil {
		u.stopFollowing()
	}
	u.publisher.conn.Close()
	u.publisher = nil
}

// attempt does some work on a connection. After a failure it hangs up, so that the next attempt may reach another server.
func (u *Uplink) attempt(work func() error) error {
	if err := u.connect(); err != nil {
		return err
	}
	err := work()
	if err == nil || errors.Is(err, errYielded) {
		return err
	}
	// Explain adds the server's last complaint. A ban on reading the hubs' actions is not why publishing failed, so leave that out.
	if conn := u.publisher.conn; !conn.Forbids(readSubject) {
		err = conn.Explain(err)
	}
	u.disconnect()
	return err
}

// YieldTo lets the sink say when a signal waits. Traffic and heartbeats then stop waiting for their answers.
func (u *Uplink) YieldTo(signalWaits func() <-chan struct{}) { u.signalWaits = signalWaits }

// SendBatch implements [sink.MessageDestination]. After [Uplink.YieldTo] it gives way to a signal.
func (u *Uplink) SendBatch(ctx context.Context, batch *sink.Batch) error {
	return u.attempt(func() error {
		_, err := u.publisher.publish(ctx, coast.Traffic, &nats.Msg{Data: batch.Data}, u.yield())
		return err
	})
}

// SendBatchOrYield is SendBatch, and reports giving way apart from a failure.
//
// Deprecated: a sink needs only SendBatch.
func (u *Uplink) SendBatchOrYield(ctx context.Context, batch *sink.Batch) (yielded bool, err error) {
	err = u.SendBatch(ctx, batch)
	if errors.Is(err, errYielded) {
		return true, nil
	}
	return false, err
}

func (u *Uplink) yield() <-chan struct{} {
	if u.signalWaits == nil {
		return nil
	}
	return u.signalWaits()
}

// Pause tells the sink how long to wait before the next batch of traffic.
func (u *Uplink) Pause(hasBacklog bool) time.Duration { return u.pace.pause(hasBacklog) }

// StaleAfter tells the sink from what age on it is to drop traffic, or with zero not to.
func (u *Uplink) StaleAfter() time.Duration { return u.pace.staleAfter() }

// SendSignal implements [sink.Uplink]. JetStream drops a repeat of the id.
func (u *Uplink) SendSignal(ctx context.Context, id string, record []byte) error {
	return u.attempt(func() error {
		if err := u.resendLost(ctx); err != nil {
			return err
		}
		return u.sendSignal(ctx, sentSignal{id: coast.Token(u.Broker.Station) + "-" + id, record: record})
	})
}

// Check implements [sink.Destination].
func (u *Uplink) Check(ctx context.Context) (time.Duration, error) {
	err := u.attempt(func() error {
		if err := u.resendLost(ctx); err != nil {
			return err
		}
		return u.sendHeartbeat(ctx)
	})
	if errors.Is(err, errYielded) {
		return 0, u.checkFault
	}
	u.checkFault = err
	return coast.HeartbeatEvery, err
}

func (u *Uplink) sendHeartbeat(ctx context.Context) error {
	if u.Heartbeat == nil {
		return nil
	}
	body, err := json.Marshal(u.Heartbeat())
	if err != nil {
		return err
	}
	_, err = u.publisher.publish(ctx, coast.Heartbeats, &nats.Msg{Data: body}, u.yield())
	return err
}

// Notice is shown in the sink's status. It may be called from any goroutine.
func (u *Uplink) Notice() string {
	if u.follower == nil {
		return ""
	}
	return u.follower.notice()
}

// Close implements [sink.Destination].
func (u *Uplink) Close() error {
	u.disconnect()
	return nil
}
