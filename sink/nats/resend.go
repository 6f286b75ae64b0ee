package nats

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/shorewatch/shorewatch/internal/coast"
)

// NATS acknowledges a message before it is on disk, and by default syncs only every two minutes. So a power cut can
// lose acknowledged signals, in a cluster too. A station keeps its latest, and sends again those that NATS has lost.
const (
	unsyncedFor = 3 * time.Minute
	maxUnsynced = 256
	// After longestOutage, a missing signal may simply have passed the stream's retention.
	longestOutage = 24 * time.Hour
)

// sentSignal is an acknowledged signal, or action, that may not be on NATS's disk yet.
type sentSignal struct {
	id           string
	record       []byte
	sequence     uint64
	acknowledged time.Time
}

// sendSignal publishes a signal, and remembers it.
func (u *Uplink) sendSignal(ctx context.Context, signal sentSignal) error {
	message := &nats.Msg{Data: signal.record, Header: nats.Header{jetstream.MsgIDHeader: {signal.id}}}
	sequence, err := u.publisher.publish(ctx, u.signalTopic(), message, nil)
	if err != nil {
		return err
	}
	signal.sequence, signal.acknowledged = sequence, time.Now()
	u.unsynced = append(u.unsynced, signal)
	u.forgetOlderThan(unsyncedFor)
	return nil
}

func (u *Uplink) forgetOlderThan(age time.Duration) {
	for len(u.unsynced) > maxUnsynced || (len(u.unsynced) > 0 && time.Since(u.unsynced[0].acknowledged) > age) {
		u.unsynced = u.unsynced[1:]
	}
}

// resendLost asks a new connection's server what it still has, and sends the rest again. It must come before any new signal.
func (u *Uplink) resendLost(ctx context.Context) error {
	u.forgetOlderThan(longestOutage)
	if !u.lossChecked && len(u.unsynced) > 0 {
		last, err := u.lastStored(ctx)
		if err != nil {
			return err
		}
		if first := slices.IndexFunc(u.unsynced, func(s sentSignal) bool { return s.sequence > last }); first >= 0 {
			u.lost = slices.Concat(u.unsynced[first:], u.lost)
			u.unsynced = u.unsynced[:first]
			u.Logger.Warn("NATS has lost signals that it had acknowledged, so they are sent again", "signals", len(u.lost))
		}
	}
	u.lossChecked = true
	for len(u.lost) > 0 {
		if err := u.sendSignal(ctx, u.lost[0]); err != nil {
			return err
		}
		u.lost = u.lost[1:]
	}
	u.forgetOlderThan(unsyncedFor)
	return nil
}

// lastStored gives the sequence number of this station's last signal in the stream, or the largest number if NATS does not say.
// A station may not be allowed to read the stream. So it publishes on a condition that cannot hold, and the refusal has the number.
func (u *Uplink) lastStored(ctx context.Context) (last uint64, err error) {
	impossible := nats.Header{jetstream.ExpectedLastSubjSeqHeader: {strconv.FormatInt(math.MaxInt64, 10)}}
	_, err = u.publisher.publish(ctx, u.signalTopic(), &nats.Msg{Header: impossible}, nil)
	refusal, refused := errors.AsType[*jetstream.APIError](err)
	if !refused {
		return math.MaxUint64, err
	}
	if found, _ := fmt.Sscanf(refusal.Description, "wrong last sequence: %d", &last); found == 0 {
		return math.MaxUint64, nil
	}
	return last, nil
}

func (u *Uplink) signalTopic() coast.Topic {
	if u.Heartbeat == nil {
		return coast.Actions
	}
	return coast.Signals
}
