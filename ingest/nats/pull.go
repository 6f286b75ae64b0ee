package nats

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

const (
	pullSize      = 128
	pullHeartbeat = 2 * time.Second
	// A request for signals expires soon, so that one left by a broken connection is not taken for another hub's.
	signalPullExpiry = 5 * time.Second
	// A request for traffic has to last while a full answer crosses a slow link.
	trafficPullExpiry = 30 * time.Second
)

// pull gives a consumer's messages to deliver, until ctx ends or something fails. It has one request waiting at a time.
//
// The client library's Consume counts what its requests still owe. Older servers can end a request
// without giving that count, and Consume then asks for nothing more until it misses two heartbeats.
func pull(ctx context.Context, consumer jetstream.Consumer, expiry time.Duration, deliver jetstream.MessageHandler) error {
	for ctx.Err() == nil {
		if err := pullOnce(ctx, consumer, expiry, deliver); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// handOver gives a value to the session's goroutine, unless the session ends first.
func handOver[T any](ctx context.Context, to chan<- T, value T) {
	select {
	case to <- value:
	case <-ctx.Done():
	}
}

func pullOnce(ctx context.Context, consumer jetstream.Consumer, expiry time.Duration, deliver jetstream.MessageHandler) error {
	ctx, cancel := context.WithTimeout(ctx, expiry)
	defer cancel()
	answer, err := consumer.Fetch(pullSize, jetstream.FetchContext(ctx), jetstream.FetchHeartbeat(pullHeartbeat))
	if err != nil {
		return err
	}
	for message := range answer.Messages() {
		deliver(message)
	}
	if errors.Is(answer.Error(), context.DeadlineExceeded) {
		return nil
	}
	return answer.Error()
}
