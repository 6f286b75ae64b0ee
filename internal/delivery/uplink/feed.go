// Package uplink is the feed from a station to its hubs. Signals wait on disk,
// across restarts, and go before the traffic, which waits in a feed of messages.
package uplink

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/delivery"
	"github.com/shorewatch/shorewatch/internal/delivery/messages"
	"github.com/shorewatch/shorewatch/internal/store"
)

const (
	// A signal overtakes only a backlog that is longer than this.
	shortBacklog = 16
	// maxCasualties are remembered. The signals of any further ones wait their turn.
	maxCasualties = 10_000
)

// Destination acknowledges each signal.
type Destination interface {
	SendSignal(ctx context.Context, id string, record []byte) error
}

// SharedLink is a destination whose link carries both signals and traffic, from many stations.
type SharedLink interface {
	// YieldTo gives it a function whose channel closes when a signal waits. A batch then ends with [messages.ErrYielded].
	YieldTo(signalWaits func() <-chan struct{})
	// Pause gives the wait between batches.
	Pause(hasBacklog bool) time.Duration
	// StaleAfter gives the age at which the link has no room for traffic any more, or zero.
	StaleAfter() time.Duration
}

// Feed is a [delivery.Feed].
type Feed struct {
	*messages.Feed
	runner      *delivery.Runner
	destination Destination

	mu      sync.Mutex
	cursor  delivery.Cursor // only the runner's goroutine moves it
	pending int
	// latest has the entry number of each casualty's latest distress or cancel in the backlog.
	latest map[classify.MMSI]uint64
	// freshFrom is the first entry that came after the latest failure to send.
	freshFrom uint64
}

// New gives a feed that goes on where the sink stopped in the log.
func New(runner *delivery.Runner, traffic messages.Options, log *store.Log, destination Destination) *Feed {
	stored, _ := log.Join(runner.Key, 0)
	f := &Feed{
		runner:      runner,
		destination: destination,
		cursor:      delivery.Cursor{Key: runner.Key, Log: log, Stored: stored},
		pending:     log.Undelivered(runner.Key, stored),
		latest:      map[classify.MMSI]uint64{},
	}
	traffic.KeepSignal = f.keepSignal
	if link, ok := destination.(SharedLink); ok {
		link.YieldTo(f.signalWaits)
		traffic.Pace, traffic.StaleAfter = link.Pause, link.StaleAfter
	}
	f.Feed = messages.New(runner, traffic)
	return f
}

// keepSignal stores a signal. It lets each casualty's first distress overtake the backlog, which is slow to send.
// Its other signals stay in order: a distress that overtook an older cancel would seem to be ended by it.
func (f *Feed) keepSignal(m *alert.Message, record []byte) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.pending++
	number := f.cursor.Log.Append(store.Entry{Only: f.cursor.Key, Body: record})
	if m == nil {
		return
	}
	level, casualty := m.Signal.Level, m.Sender.MMSI
	if m.Casualty.Known {
		casualty = m.Casualty.MMSI
	}
	_, isWaiting := f.latest[casualty]
	hasRoom := isWaiting || len(f.latest) < maxCasualties
	if !hasRoom || (level != alert.Distress && level != alert.Cancel) {
		return
	}
	f.latest[casualty] = number
	if level == alert.Distress && !isWaiting {
		f.cursor.Distress.Add(number)
	}
}

// signalWaits gives a channel that is closed once there is a signal to deliver.
func (f *Feed) signalWaits() <-chan struct{} {
	end, grown := f.cursor.Log.End()
	if f.cursor.Stored.Next >= end {
		return grown
	}
	already := make(chan struct{})
	close(already)
	return already
}

func (f *Feed) Ready() (more, urgent <-chan struct{}) {
	more, _ = f.Feed.Ready()
	_, grown := f.cursor.Log.End()
	return more, grown
}

func (f *Feed) Backlog() delivery.Backlog {
	backlog := f.Feed.Backlog()
	f.mu.Lock()
	defer f.mu.Unlock()
	backlog.Pending += max(0, f.pending)
	return backlog
}

func (f *Feed) Deliver(ctx context.Context) (idle bool, err error) {
	end, grown := f.cursor.Log.End()
	for {
		number, found := f.next(end)
		if !found {
			return f.DeliverBatch(ctx, grown)
		}
		entry, readable := f.cursor.Log.Read(number)
		switch {
		case !readable:
			f.runner.CountDropped(1) // lost to a failing disk
			f.pass(number, 1)
		case !f.cursor.Stored.Wants(f.cursor.Key, &entry):
			f.pass(number, 0) // another uplink's
		default:
			id := fmt.Sprintf("%d-%d", entry.Added.UnixNano(), number)
			err := f.runner.Attempt(ctx, func(ctx context.Context) error { return f.destination.SendSignal(ctx, id, entry.Body) })
			if err != nil {
				f.freshFrom = end
				return false, err
			}
			f.runner.CountSent(1, entry.Added)
			f.pass(number, 1)
			return false, nil
		}
	}
}

// next chooses among the entries before end. In a long backlog a distress goes
// first, and one that was heard since the link came back goes before the others.
func (f *Feed) next(end uint64) (number uint64, found bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	oldest := f.cursor.Stored.Next
	if oldest >= end {
		maps.DeleteFunc(f.latest, func(_ classify.MMSI, number uint64) bool { return number < end })
		return 0, false
	}
	if end-oldest > shortBacklog {
		fresh, _ := slices.BinarySearch(f.cursor.Distress, f.freshFrom)
		for _, distress := range []delivery.Numbers{f.cursor.Distress[fresh:], f.cursor.Distress} {
			if len(distress) > 0 && distress[0] < end {
				return distress[0], true
			}
		}
	}
	return oldest, true
}

// pass moves past an entry, which had counted as so many of the pending.
func (f *Feed) pass(number uint64, counted int) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.pending -= counted
	f.cursor.Pass(number)
	f.cursor.Save()
}
