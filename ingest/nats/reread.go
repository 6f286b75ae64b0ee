package nats

import (
	"context"
	"errors"
	"sort"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// longestReread is how far back a hub reads again what its store lacks. By default an older distress has expired.
const longestReread = 24 * time.Hour

// rereadWhatTheStoreLacks handles again the signals that this hub has acknowledged, but that its store does not
// hold: it has been lost, or restored from a backup. acknowledged is the last of them.
func (r *signalReader) rereadWhatTheStoreLacks(ctx context.Context, acknowledged uint64) error {
	// A store of the first release has incidents, and no bookmark.
	isUnmarked := r.lastSignal.Stored.IsZero() && (r.HoldsIncidents == nil || r.HoldsIncidents())
	if isUnmarked || r.lastSignal.Sequence >= acknowledged {
		return nil
	}
	from := time.Now().Add(-longestReread)
	if r.lastSignal.Sequence == 0 && r.lastSignal.Stored.After(from) {
		from = r.lastSignal.Stored
	}
	tooOld, err := r.lastBefore(ctx, from, acknowledged)
	if err != nil {
		return err
	}
	r.CatchUp.Begin()
	r.handled, r.isRereading = max(r.lastSignal.Sequence, tooOld), true
	defer func() { r.isRereading = false }()
	return r.fetchMissed(ctx, acknowledged)
}

// lastBefore gives the number of the last signal that NATS stored before a time, among those up to last.
func (r *signalReader) lastBefore(ctx context.Context, at time.Time, last uint64) (number uint64, err error) {
	count := sort.Search(int(last), func(i int) bool {
		message, failure := r.source.GetMsg(ctx, uint64(i)+1)
		if failure != nil && !errors.Is(failure, jetstream.ErrMsgNotFound) {
			err = failure
			return true
		}
		return failure == nil && !message.Time.Before(at) // one that is not found has passed the stream's retention
	})
	return uint64(count), err
}
