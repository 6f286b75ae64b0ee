package coast

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Signals have a stream to themselves, so that no flood of ordinary traffic can push one out.
const (
	SignalStream  = "SHOREWATCH_SIGNALS"
	TrafficStream = "SHOREWATCH_TRAFFIC"
	StationStream = "SHOREWATCH_STATIONS"
)

// RequestTimeout bounds each request to JetStream.
const RequestTimeout = 5 * time.Second

// Streams are the settings for streams that have to be created. Zero means the default.
type Streams struct {
	Replicas         int           `yaml:"replicas"`
	SignalRetention  time.Duration `yaml:"signal_retention"`
	TrafficRetention time.Duration `yaml:"traffic_retention"`
	TrafficMaxMB     int           `yaml:"traffic_max_mb"`
}

// Broker says how to reach NATS.
type Broker struct {
	// URL may list several servers, with commas between them.
	URL                       string
	Username, Password, Token string
	CredentialsFile, NKeyFile string
	TLS                       *tls.Config
	Streams                   Streams
	// Station is this station's or hub's name.
	Station string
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
		nats.UserInfo(b.Username, b.Password),
		nats.Token(b.Token),
	}
	if b.TLS != nil {
		options = append(options, nats.Secure(b.TLS))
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
	conn, err := nats.Connect(b.URL, options...)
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

// configs gives the three streams, the most important first.
func (s Streams) configs() []jetstream.StreamConfig {
	const week = 7 * 24 * time.Hour
	configs := []jetstream.StreamConfig{
		{
			Name:     SignalStream,
			Subjects: []string{Signals.wildcard(), Actions.wildcard()},
			MaxAge:   cmp.Or(s.SignalRetention, week),
			MaxBytes: 256 << 20,
		},
		{
			Name:              StationStream,
			Subjects:          []string{Heartbeats.wildcard()},
			MaxAge:            week,
			MaxBytes:          16 << 20,
			MaxMsgsPerSubject: 1,
		},
		{
			Name:     TrafficStream,
			Subjects: []string{Traffic.wildcard()},
			MaxAge:   cmp.Or(s.TrafficRetention, 15*time.Minute),
			MaxBytes: int64(cmp.Or(s.TrafficMaxMB, 512)) << 20,
		},
	}
	for i := range configs {
		configs[i].Replicas = max(1, s.Replicas)
		configs[i].Storage = jetstream.FileStorage
		configs[i].Discard = jetstream.DiscardOld
	}
	return configs
}

// EnsureStreams creates the streams that are missing. It never changes an existing one.
func (c *Connection) EnsureStreams(ctx context.Context, settings Streams) error {
	for _, config := range settings.configs() {
		_, err := c.Stream(ctx, config.Name)
		if errors.Is(err, jetstream.ErrStreamNotFound) {
			_, err = c.CreateStream(ctx, config)
		}
		if err != nil && !errors.Is(err, jetstream.ErrStreamNameAlreadyInUse) {
			return fmt.Errorf("stream %s: %w", config.Name, c.Explain(err))
		}
	}
	return nil
}
