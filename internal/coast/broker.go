package coast

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"strconv"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// RequestTimeout bounds each request to JetStream.
const RequestTimeout = 5 * time.Second

// Broker says how to reach NATS.
type Broker struct {
	Settings
	// Station is this station's or hub's name.
	Station string
	// Dial is nil for the real network.
	Dial   Dialer
	secure *tls.Config
}

// Dialer makes connections on a network other than the real one.
type Dialer func(ctx context.Context, network, address string) (net.Conn, error)

// Dial implements [nats.CustomDialer].
func (dial Dialer) Dial(network, address string) (net.Conn, error) {
	ctx, cancel := context.WithTimeout(context.Background(), RequestTimeout)
	defer cancel()
	return dial(ctx, network, address)
}

// Connection is one connection to NATS. It never reconnects by itself, because the client library
// would buffer publications meanwhile and hide the outage. Its owner retries with a new one.
type Connection struct {
	jetstream.JetStream
	// Lost closes when the connection has ended.
	Lost <-chan struct{}
}

// Connect dials one of the broker's servers.
func (b *Broker) Connect() (*Connection, error) {
	lost := make(chan struct{})
	options := []nats.Option{
		nats.Name("shorewatch " + b.Station),
		nats.NoReconnect(),
		nats.IgnoreDiscoveredServers(), // dial only what the configuration names
		nats.Timeout(RequestTimeout),
		nats.PingInterval(RequestTimeout),
		nats.MaxPingsOutstanding(3),
		nats.FlusherTimeout(RequestTimeout),
		nats.ClosedHandler(func(*nats.Conn) { close(lost) }),
		nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {}), // the default prints them; Explain reports them instead
		nats.UserInfo(b.Username, string(b.Password)),
		nats.Token(string(b.Token)),
	}
	if b.Dial != nil {
		options = append(options, nats.SetCustomDialer(b.Dial), nats.SkipHostLookup())
	}
	if b.secure != nil {
		options = append(options, nats.Secure(b.secure))
	}
	if b.CredentialsFile != "" {
		options = append(options, nats.UserCredentials(b.CredentialsFile))
	}
	if b.NKeyFile != "" {
		seed, err := nats.NkeyOptionFromSeed(b.NKeyFile)
		if err != nil {
			return nil, err
		}
		options = append(options, seed)
	}
	conn, err := nats.Connect(string(b.URL), options...)
	if err != nil {
		return nil, fmt.Errorf("cannot connect to NATS: %w", err)
	}
	js, err := jetstream.New(conn, jetstream.WithDefaultTimeout(RequestTimeout))
	if err != nil {
		conn.Close()
		return nil, err
	}
	return &Connection{JetStream: js, Lost: lost}, nil
}

// Close ends the connection.
func (c *Connection) Close() { c.Conn().Close() }

// Explain adds the server's last error to err. Without it, a missing permission would show only as a timeout.
func (c *Connection) Explain(err error) error {
	switch last := c.Conn().LastError(); {
	case last == nil || errors.Is(err, last):
		return err
	case errors.Is(err, context.Canceled):
		return last
	default:
		return fmt.Errorf("%w (%w)", err, last)
	}
}

// Forbids reports whether the server's last error says that this connection may not publish to a subject.
func (c *Connection) Forbids(subject string) bool {
	last := c.Conn().LastError()
	return errors.Is(last, nats.ErrPermissionViolation) && strings.Contains(last.Error(), strconv.Quote(subject))
}
