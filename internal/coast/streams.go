package coast

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// Signals have a stream to themselves, so that no flood of ordinary traffic can push one out.
const (
	SignalStream  = "SHOREWATCH_SIGNALS"
	TrafficStream = "SHOREWATCH_TRAFFIC"
	StationStream = "SHOREWATCH_STATIONS"
)

const mebibyte = 1 << 20

// JetStream's error codes that the client library has no name for.
const (
	codeNoSuitablePeers     jetstream.ErrorCode = 10005
	codeInsufficient        jetstream.ErrorCode = 10023
	codeInsufficientStorage jetstream.ErrorCode = 10047
	codeSubjectsOverlap     jetstream.ErrorCode = 10065
	codeStreamTooLarge      jetstream.ErrorCode = 10122
)

// Streams are the settings for streams that have to be created. Zero means the default.
type Streams struct {
	Replicas         int           `yaml:"replicas"`
	SignalRetention  time.Duration `yaml:"signal_retention"`
	SignalMaxMB      int           `yaml:"signal_max_mb"`
	TrafficRetention time.Duration `yaml:"traffic_retention"`
	TrafficMaxMB     int           `yaml:"traffic_max_mb"`
}

// configs gives the three streams in the order in which they are created, so that on a small server it is traffic that goes short.
func (s Streams) configs() []jetstream.StreamConfig {
	const week = 7 * 24 * time.Hour
	configs := []jetstream.StreamConfig{
		{
			Name:              StationStream,
			Subjects:          []string{Heartbeats.Wildcard()},
			MaxAge:            week,
			MaxBytes:          16 * mebibyte,
			MaxMsgsPerSubject: 1,
		},
		{
			Name:     SignalStream,
			Subjects: []string{Signals.Wildcard(), Actions.Wildcard()},
			MaxAge:   cmp.Or(s.SignalRetention, week),
			MaxBytes: int64(cmp.Or(s.SignalMaxMB, 256)) * mebibyte,
		},
		{
			Name:     TrafficStream,
			Subjects: []string{Traffic.Wildcard()},
			MaxAge:   cmp.Or(s.TrafficRetention, 15*time.Minute),
			MaxBytes: int64(cmp.Or(s.TrafficMaxMB, 512)) * mebibyte,
		},
	}
	for i := range configs {
		configs[i].Replicas = max(1, s.Replicas)
		configs[i].Storage = jetstream.FileStorage
		configs[i].Discard = jetstream.DiscardOld
	}
	return configs
}

// Survey is what [Connection.EnsureStreams] did and found.
type Survey struct {
	// Created is set if a stream was missing.
	Created bool
	// Shortfalls say how the streams are less safe, or smaller, than the settings ask.
	Shortfalls []string
	// Fault is why a stream could not be found or created.
	Fault error
}

// EnsureStreams creates the streams that are missing. It never changes an existing one.
func (c *Connection) EnsureStreams(ctx context.Context, settings Streams) (survey Survey) {
	for _, wanted := range settings.configs() {
		stream, err := c.Stream(ctx, wanted.Name)
		if errors.Is(err, jetstream.ErrStreamNotFound) {
			survey.Created = true
			stream, err = c.createToFit(ctx, wanted)
		}
		if err == nil {
			survey.Shortfalls = append(survey.Shortfalls, shortfalls(&stream.CachedInfo().Config, &wanted)...)
			continue
		}
		if survey.Fault == nil || wanted.Name == SignalStream {
			survey.Fault = fmt.Errorf("stream %s: %w", wanted.Name, c.Explain(err))
		}
		if _, answered := errors.AsType[*jetstream.APIError](err); !answered {
			break // the other streams would only time out as well
		}
	}
	return survey
}

// createToFit halves a stream's size until the server has room. JetStream reserves the whole size at once.
func (c *Connection) createToFit(ctx context.Context, config jetstream.StreamConfig) (jetstream.Stream, error) {
	for {
		stream, err := c.CreateStream(ctx, config)
		refusal, refused := errors.AsType[*jetstream.APIError](err)
		switch {
		case !refused:
			return stream, err
		case errors.Is(err, jetstream.ErrStreamNameAlreadyInUse):
			return c.Stream(ctx, config.Name) // another station was quicker
		case refusal.ErrorCode == codeSubjectsOverlap:
			return nil, fmt.Errorf("%w: another stream takes %s, so remove that subject from it", err, strings.Join(config.Subjects, " or "))
		case !isLackOfRoom(refusal):
			return nil, err
		case config.MaxBytes <= mebibyte:
			return nil, fmt.Errorf("%w: raise the NATS server's max_file_store, or make its other streams smaller", err)
		}
		config.MaxBytes = max(mebibyte, config.MaxBytes/2)
	}
}

func isLackOfRoom(refusal *jetstream.APIError) bool {
	switch refusal.ErrorCode {
	case codeInsufficient, codeInsufficientStorage, codeStreamTooLarge:
		return true
	case codeNoSuitablePeers: // nodes that are down give the same code
		return strings.Contains(refusal.Description, "storage")
	default:
		return false
	}
}

func shortfalls(actual, wanted *jetstream.StreamConfig) (found []string) {
	add := func(format string, args ...any) {
		found = append(found, "stream "+actual.Name+" "+fmt.Sprintf(format, args...))
	}
	if actual.Replicas < wanted.Replicas {
		add("is on %d of the %d nodes that replicas asks for", actual.Replicas, wanted.Replicas)
	}
	if actual.Name == SignalStream && actual.Storage == jetstream.MemoryStorage {
		add("is in memory only, so a restart of NATS loses it")
	}
	if actual.Name != StationStream && actual.MaxBytes > 0 && actual.MaxBytes < wanted.MaxBytes {
		add("holds %d MiB, not %d", actual.MaxBytes/mebibyte, wanted.MaxBytes/mebibyte)
	}
	return found
}
