package mqtt

import (
	"context"
	"errors"
	"fmt"
	"net"
	"sync/atomic"
	"time"

	"github.com/eclipse/paho.golang/packets"
	"github.com/eclipse/paho.golang/paho"
	"github.com/eclipse/paho.golang/paho/session"
	"github.com/eclipse/paho.golang/paho/session/state"

	"github.com/shorewatch/shorewatch/sink"
)

// firstFailureCode is the lowest reason code that means failure (MQTT 5, 2.4).
const firstFailureCode = 0x80

var (
	errTakenOver      = errors.New("another client has connected with the same client_id")
	errConnectionLost = errors.New("the connection was lost")
)

// link5 is a link in MQTT 5.
type link5 struct {
	conn    net.Conn
	client  *paho.Client
	session *ackKeeper
	// ended holds why the connection ended, once it has.
	ended atomic.Pointer[error]
}

// ackKeeper keeps the channel on which the latest packet will be acknowledged. The client discards it for a
// publication that it sends without waiting, and waiting for each in turn would cost a round trip a message.
type ackKeeper struct {
	*state.State
	latest <-chan packets.ControlPacket
}

func (k *ackKeeper) AddToSession(ctx context.Context, packet session.Packet) (<-chan packets.ControlPacket, error) {
	ack, err := k.State.AddToSession(ctx, packet)
	k.latest = ack
	return ack, err
}

func connect5(ctx context.Context, conn net.Conn, greeting hello) (link, error) {
	l := &link5{conn: conn, session: &ackKeeper{State: state.NewInMemory()}}
	receive := func(got paho.PublishReceived) (bool, error) {
		greeting.received(message{topic: got.Packet.Topic, payload: got.Packet.Payload, retain: got.Packet.Retain})
		return true, nil
	}
	l.client = paho.NewClient(paho.ClientConfig{
		Conn:               packets.NewThreadSafeConn(conn),
		Session:            l.session,
		PacketTimeout:      libraryTimeout,
		OnPublishReceived:  []func(paho.PublishReceived) (bool, error){receive},
		OnClientError:      l.end,
		OnServerDisconnect: func(notice *paho.Disconnect) { l.end(disconnectReason(notice)) },
	})
	will := greeting.will
	answer, err := l.client.Connect(ctx, &paho.Connect{
		ClientID:     greeting.clientID,
		CleanStart:   true,
		KeepAlive:    uint16(keepAlive / time.Second),
		Username:     greeting.username,
		UsernameFlag: greeting.username != "",
		Password:     []byte(greeting.password),
		PasswordFlag: greeting.password != "",
		WillMessage:  &paho.WillMessage{Topic: will.topic, Payload: will.payload, QoS: atLeastOnce, Retain: will.retain},
		// The client allocates a queue of this length, and would make it 65,535 long.
		Properties: &paho.ConnectProperties{ReceiveMaximum: new(uint16(64))},
	})
	switch {
	case err == nil:
		return l, nil
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case answer == nil || answer.ReasonCode == packets.ConnackUnsupportedProtocolVersion:
		return nil, errNotVersion5
	}
	return nil, fmt.Errorf("the broker refused the connection: %s", reasonOf(answer.ReasonCode))
}

func disconnectReason(notice *paho.Disconnect) error {
	if notice.ReasonCode == packets.DisconnectSessionTakenOver {
		return errTakenOver
	}
	return fmt.Errorf("the broker ended the connection: %s", reasonOf(notice.ReasonCode))
}

func (l *link5) end(reason error) { l.ended.CompareAndSwap(nil, &reason) }

func (l *link5) lost() error {
	if reason := l.ended.Load(); reason != nil {
		return *reason
	}
	return nil
}

func (l *link5) publish(ctx context.Context, messages ...message) error {
	defer interruptOnCancel(ctx, l.conn)()
	acks := make([]<-chan packets.ControlPacket, len(messages))
	for i, m := range messages {
		packet := &paho.Publish{Topic: m.topic, Payload: m.payload, QoS: atLeastOnce, Retain: m.retain}
		_, err := l.client.PublishWithOptions(ctx, packet, paho.PublishOptions{Method: paho.PublishMethod_AsyncSend})
		if err != nil {
			return err
		}
		acks[i] = l.session.latest
	}
	var refusal error
	for i, ack := range acks {
		select {
		case packet := <-ack:
			answer, isAck := packet.Content.(*packets.Puback)
			if !isAck {
				return errConnectionLost
			}
			if answer.ReasonCode >= firstFailureCode && refusal == nil {
				refusal = fmt.Errorf("the broker %w a message for %s: %s", sink.ErrRefused, messages[i].topic, reasonOf(answer.ReasonCode))
			}
		case <-l.client.Done():
			return errConnectionLost
		}
	}
	return refusal
}

func (l *link5) subscribe(ctx context.Context, filters ...string) error {
	defer interruptOnCancel(ctx, l.conn)()
	request := new(paho.Subscribe)
	for _, filter := range filters {
		request.Subscriptions = append(request.Subscriptions, paho.SubscribeOptions{Topic: filter})
	}
	answer, err := l.client.Subscribe(ctx, request)
	if answer != nil {
		return nil
	}
	return err
}

func (l *link5) unsubscribe(ctx context.Context, filters ...string) error {
	defer interruptOnCancel(ctx, l.conn)()
	answer, err := l.client.Unsubscribe(ctx, &paho.Unsubscribe{Topics: filters})
	if answer != nil {
		return nil
	}
	return err
}

func (l *link5) disconnect() {
	ctx, cancel := context.WithTimeout(context.Background(), partingTimeout)
	defer cancel()
	defer interruptOnCancel(ctx, l.conn)()
	_ = l.client.Disconnect(new(paho.Disconnect)) // the connection is closed either way
	_ = l.session.Close()
}
