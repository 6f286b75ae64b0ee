package mqtt

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"net"
	"net/url"

	paho311 "github.com/eclipse/paho.mqtt.golang"
	"golang.org/x/net/proxy"

	"github.com/shorewatch/shorewatch/sink/internal/stream"
)

var errTLSUnused = errors.New("tls_config is set, but this url is not encrypted: start it with ssl:// or wss://, or take tls_config out")

func usesTLS(broker *url.URL) bool {
	switch broker.Scheme {
	case "tcp", "mqtt", "ws":
		return false
	}
	return true
}

func usesWebSocket(broker *url.URL) bool { return broker.Scheme == "ws" || broker.Scheme == "wss" }

// portOf gives the URL's port, or the standard one for its scheme.
func portOf(broker *url.URL) string {
	standard := "1883"
	switch {
	case broker.Scheme == "ws":
		standard = "80"
	case broker.Scheme == "wss":
		standard = "443"
	case usesTLS(broker):
		standard = "8883"
	}
	return cmp.Or(broker.Port(), standard)
}

// dial opens the connection that either version of MQTT runs over.
func (p *Publisher) dial(ctx context.Context) (net.Conn, error) {
	broker, secure := p.URL, p.TLS
	if secure != nil && !usesTLS(broker) {
		return nil, errTLSUnused
	}
	if usesWebSocket(broker) {
		return dialWebSocket(ctx, broker, secure)
	}
	connect := proxy.Dial
	if p.dialer != nil {
		connect = p.dialer.DialContext
	}
	conn, err := connect(ctx, "tcp", net.JoinHostPort(broker.Hostname(), portOf(broker)))
	if err != nil || !usesTLS(broker) {
		return conn, err
	}
	return stream.Encrypt(ctx, conn, secure, broker.Hostname())
}

// dialWebSocket dials in a goroutine, because the library takes no context.
func dialWebSocket(ctx context.Context, broker *url.URL, secure *tls.Config) (net.Conn, error) {
	type dialed struct {
		conn net.Conn
		err  error
	}
	address := *broker
	address.User = nil // the login goes in MQTT's own handshake
	result := make(chan dialed)
	go func() {
		conn, err := paho311.NewWebsocket(address.String(), secure, libraryTimeout, nil, nil)
		select {
		case result <- dialed{conn: conn, err: err}:
		case <-ctx.Done():
			if err == nil {
				_ = conn.Close() // nobody is left to tell
			}
		}
	}()
	select {
	case outcome := <-result:
		return outcome.conn, outcome.err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}
