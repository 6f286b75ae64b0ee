package sink

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/shorewatch/shorewatch/internal/store"
)

// Uplink is a message destination that acknowledges each signal.
type Uplink interface {
	MessageDestination
	// SendSignal makes one attempt. The id is the same on each.
	SendSignal(ctx context.Context, id string, record []byte) error
}

// yielder is an uplink that can stop waiting for an answer, so that a signal need not wait behind it.
type yielder interface {
	// YieldTo gives it the function whose channel closes when a signal waits. Only the sink's goroutine may call that.
	YieldTo(signalWaits func() <-chan struct{})
	// SendBatchOrYield is SendBatch. If it has yielded, it gets the same batch again and goes on waiting.
	SendBatchOrYield(ctx context.Context, batch *Batch) (yielded bool, err error)
}

// pacer is a destination that many senders share, and that knows how long each should wait between batches.
type pacer interface {
	Pause(hasBacklog bool) time.Duration
}

// ForUplink gives a message sink whose signals wait on disk, across restarts, and go before all else.
func ForUplink(options MessageOptions, log *store.Log, uplink Uplink) *Sink {
	s := ForMessages(options, uplink)
	stored, _ := log.Join(s.Key(), 0)
	s.messages.spool = &spool{sink: s, log: log, uplink: uplink, stored: stored, sentEarly: map[uint64]bool{}}
	s.messages.spool.waiting.Store(int64(log.Undelivered(s.Key(), stored)))
	if uplink, ok := uplink.(yielder); ok {
		uplink.YieldTo(s.messages.spool.signalWaits)
	}
	return s
}

// spool is an uplink's backlog of signals, on disk.
type spool struct {
	sink    *Sink
	log     *store.Log
	uplink  Uplink
	stored  store.Cursor
	waiting atomic.Int64

	overtaking overtaking
	// sentEarly holds the entries past the cursor that have been sent. After a restart they go again, under the same id.
	sentEarly map[uint64]bool
}

// Keep queues a record of the caller's own among an uplink's signals.
func (s *Sink) Keep(record []byte) { s.messages.spool.keep(record) }

func (s *spool) keep(record []byte) (number uint64) {
	s.waiting.Add(1)
	return s.log.Append(store.Entry{Only: s.sink.Key(), Body: record})
}

// signalWaits gives a channel that is closed once there is something to deliver.
func (s *spool) signalWaits() <-chan struct{} {
	end, grown := s.log.End()
	if s.stored.Next >= end {
		return grown
	}
	already := make(chan struct{})
	close(already)
	return already
}

func (s *spool) pending() int { return int(max(0, s.waiting.Load())) }

func (s *spool) deliver(ctx context.Context) (idle bool, err error) {
	end, _ := s.log.End()
	for s.stored.Next < end {
		number := s.overtaking.choose(s.stored.Next, end)
		sent, err := s.send(ctx, number)
		if err != nil {
			s.overtaking.failed(end)
			return false, err
		}
		s.overtaking.sent(number)
		s.markDone(number)
		if sent {
			return false, nil
		}
	}
	s.overtaking.reset(end)
	return true, nil
}

// send makes one attempt at an entry, unless it is another sink's or was lost to a failing disk.
func (s *spool) send(ctx context.Context, number uint64) (sent bool, err error) {
	entry, found := s.log.Read(number)
	if !found {
		s.sink.dropped.Add(1)
		s.waiting.Add(-1)
		return false, nil
	}
	if !s.stored.Wants(s.sink.Key(), &entry) {
		return false, nil
	}
	id := fmt.Sprintf("%d-%d", entry.Added.UnixNano(), number)
	err = s.sink.attempt(ctx, func(ctx context.Context) error { return s.uplink.SendSignal(ctx, id, entry.Body) })
	if err != nil {
		return false, err
	}
	s.sink.countSent(1, entry.Added)
	s.waiting.Add(-1)
	return true, nil
}

// markDone moves the cursor past every entry that has been dealt with.
func (s *spool) markDone(number uint64) {
	s.sentEarly[number] = true
	for s.sentEarly[s.stored.Next] {
		delete(s.sentEarly, s.stored.Next)
		s.stored.Next++
	}
	s.log.SetCursor(s.sink.Key(), s.stored)
}
