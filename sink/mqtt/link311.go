package mqtt

import (
	"context"
	"net"
	"net/url"

	paho311 "github.com/eclipse/paho.mqtt.golang"
)

// link311 is a link in MQTT 3.1.1, whose broker acknowledges even a publication that it drops.
type link311 struct {
	conn   net.Conn
	client paho311.Client
}

func connect311(ctx context.Context, conn net.Conn, greeting hello) (link, error) {
	const version311 = 4
	will := greeting.will
	options := paho311.NewClientOptions().
		SetProtocolVersion(version311).
		SetClientID(greeting.clientID).
		SetUsername(greeting.username).
		SetPassword(greeting.password).
		SetBinaryWill(will.topic, will.payload, atLeastOnce, will.retain).
		SetAutoReconnect(false).
		SetKeepAlive(keepAlive).
		SetConnectTimeout(libraryTimeout).
		SetWriteTimeout(libraryTimeout).
		SetCustomOpenConnectionFn(func(*url.URL, paho311.ClientOptions) (net.Conn, error) { return conn, nil }).
		SetDefaultPublishHandler(func(_ paho311.Client, got paho311.Message) {
			greeting.received(message{topic: got.Topic(), payload: got.Payload(), retain: got.Retained()})
		})
	options.Servers = []*url.URL{new(url.URL)} // the library wants one, though it does not dial
	l := &link311{conn: conn, client: paho311.NewClient(options)}
	if err := await(ctx, l.client.Connect()); err != nil {
		return nil, err
	}
	return l, nil
}

func await(ctx context.Context, tokens ...paho311.Token) error {
	for _, token := range tokens {
		select {
		case <-token.Done():
			if err := token.Error(); err != nil {
				return err
			}
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}

func (l *link311) lost() error {
	if l.client.IsConnectionOpen() {
		return nil
	}
	return errConnectionLost
}

func (l *link311) publish(ctx context.Context, messages ...message) error {
	defer interruptOnCancel(ctx, l.conn)()
	tokens := make([]paho311.Token, len(messages))
	for i, m := range messages {
		// As a string the payload is copied: the library may still hold it when its batch is reused.
		tokens[i] = l.client.Publish(m.topic, atLeastOnce, m.retain, string(m.payload))
	}
	return await(ctx, tokens...)
}

func (l *link311) subscribe(ctx context.Context, filters ...string) error {
	atMostOnce := map[string]byte{}
	for _, filter := range filters {
		atMostOnce[filter] = 0
	}
	defer interruptOnCancel(ctx, l.conn)()
	return await(ctx, l.client.SubscribeMultiple(atMostOnce, nil))
}

func (l *link311) unsubscribe(ctx context.Context, filters ...string) error {
	defer interruptOnCancel(ctx, l.conn)()
	return await(ctx, l.client.Unsubscribe(filters...))
}

func (l *link311) disconnect() {
	l.client.Disconnect(uint(partingTimeout.Milliseconds()))
	_ = l.conn.Close() // the library may have closed it already
}
