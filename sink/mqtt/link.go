package mqtt

import (
	"context"
	"errors"
	"net"
	"time"
)

const (
	atLeastOnce = 1
	keepAlive   = 15 * time.Second
	// libraryTimeout replaces the libraries' own short limits, since the sink's timeout decides.
	libraryTimeout = 5 * time.Minute
	// partingTimeout bounds the goodbye to a broker that may be gone.
	partingTimeout = 500 * time.Millisecond
)

// message is one MQTT publication.
type message struct {
	topic   string
	payload []byte
	retain  bool
}

// link is one connection to the broker, in either version of MQTT. It never
// reconnects or queues: that is left to the sink's own retries.
type link interface {
	// publish sends messages in order, and waits for every acknowledgement.
	// If the broker turns one down, the error wraps sink.ErrRefused, and the connection still stands.
	publish(ctx context.Context, messages ...message) error
	// subscribe has what arrives given to hello.received. It gives no error if the broker only denies the subscription.
	subscribe(ctx context.Context, filters ...string) error
	unsubscribe(ctx context.Context, filters ...string) error
	// lost says why the connection has ended, or gives nil while it stands.
	lost() error
	// disconnect parts cleanly, so that the broker does not publish the will.
	disconnect()
}

// hello is what a link needs to connect.
type hello struct {
	clientID, username, password string
	will                         message
	// received is called from the link's own goroutine.
	received func(message)
}

// errNotVersion5 says that the broker's answer, or its hanging up, was not MQTT 5.
var errNotVersion5 = errors.New("the broker does not answer in MQTT 5")

// negotiate connects in MQTT 5, which reports a refused publication, or else in 3.1.1, which does not.
func (p *Publisher) negotiate(ctx context.Context, greeting hello) (link, error) {
	opened, err := p.open(ctx, greeting, connect5)
	if !errors.Is(err, errNotVersion5) {
		p.only311 = p.only311 && err != nil
		return opened, err
	}
	opened, err = p.open(ctx, greeting, connect311)
	if err != nil || p.only311 {
		return opened, err
	}
	// A broker that was still starting looks like an old one. Now that it is known to be up, ask once more.
	opened.disconnect()
	p.only311 = true
	return p.negotiate(ctx, greeting)
}

func (p *Publisher) open(ctx context.Context, greeting hello, connect func(context.Context, net.Conn, hello) (link, error)) (link, error) {
	conn, err := p.dial(ctx)
	if err != nil {
		return nil, err
	}
	defer interruptOnCancel(ctx, conn)()
	opened, err := connect(ctx, conn, greeting)
	if err != nil {
		_ = conn.Close() // the library may have closed it already
	}
	return opened, err
}

// interruptOnCancel closes a connection if ctx ends before stop is called. Nothing else ends a write that is stuck.
func interruptOnCancel(ctx context.Context, conn net.Conn) (stop func() bool) {
	return context.AfterFunc(ctx, func() { _ = conn.Close() })
}
