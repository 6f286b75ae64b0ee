package nats

import (
	"context"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/shorewatch/shorewatch/internal/coast"
)

const watchConsumerEvery = 500 * time.Millisecond

// watchConsumer looks for another hub of the same name, until ctx ends. Two such hubs share one consumer, so NATS
// gives each signal to only one of them. This reports the fault, and tells the session to fetch the signals that it did not get.
//
// A hub has one request waiting at a time, so a second request means a second hub. That test needs no further
// permission, and finds a hub of an earlier release too.
func (r *signalReader) watchConsumer(ctx context.Context) {
	began := time.Now()
	ticker := time.NewTicker(watchConsumerEvery)
	defer ticker.Stop()
	var earlier jetstream.SequenceInfo
	for {
		select {
		case <-ticker.C:
		case <-ctx.Done():
			return
		}
		// If this hub's previous connection was cut, its request may go on waiting until it expires.
		mayBeOwn := time.Since(began) < signalPullExpiry+time.Second
		consumer, err := r.conn.Consumer(ctx, coast.SignalStream, coast.Token(r.Broker.Station))
		if err != nil {
			continue // the pull fails too, and says why
		}
		info := consumer.CachedInfo()
		// Normally the latest deliveries are still on their way here, so only those of the previous look are overdue.
		// With a second request waiting, they may have gone elsewhere, and are fetched at once.
		overdue := earlier
		if info.NumWaiting > 1 {
			overdue = info.Delivered
		}
		earlier = info.Delivered
		if info.NumWaiting > 1 && !mayBeOwn {
			r.Roster.SawHubNamesake(time.Now())
		}
		notice := ""
		if r.Roster.HasHubNamesake(time.Now()) {
			notice = "another hub has the same name"
		}
		r.notices.set(r.link, namesakeNotice, notice)
		handOver(ctx, r.delivered, overdue)
	}
}
