package daemon

import (
	"bytes"
	"context"
	"encoding/json"
	"slices"
	"sync"
	"time"

	"github.com/shorewatch/shorewatch/internal/app/config"
	"github.com/shorewatch/shorewatch/internal/base/sleep"
	"github.com/shorewatch/shorewatch/internal/sinktype"
)

const (
	commitmentsMemo = "sink commitments"
	withdrawTimeout = time.Minute
	// The pause between attempts doubles from the first to the longest.
	firstWithdrawPause   = time.Second
	longestWithdrawPause = time.Minute
)

// commitment is a sink whose alerts stay in force until they are ended. It is kept in the
// store, so that they can be ended even if the sink is removed while the daemon is stopped.
type commitment struct {
	Type    string           `json:"type"`
	Sink    string           `json:"sink"`
	Receipt sinktype.Receipt `json:"receipt"`
	// Removed is when the sink was first missed in the configuration, or zero.
	Removed time.Time `json:"removed,omitzero"`

	withdrawer sinktype.Withdrawer
	// failureIsLogged keeps each retry from logging again.
	failureIsLogged bool
}

func (c *commitment) sameDestination(other *commitment) bool {
	return c.Sink == other.Sink && c.Receipt.Address == other.Receipt.Address
}

// withdrawals ends the alerts that removed sinks have left firing. While its goroutine runs, no other may touch commitments.
type withdrawals struct {
	commitments []*commitment
	cancel      context.CancelFunc
	running     sync.WaitGroup
}

func (w *withdrawals) stop() {
	if w.cancel != nil {
		w.cancel()
	}
	w.running.Wait()
}

// recallCommitments reads the commitments that the last run saved.
func (d *Daemon) recallCommitments() {
	var saved []*commitment
	_ = json.Unmarshal(d.store.Memo(commitmentsMemo), &saved) // a new store has none
	for _, c := range saved {
		sinkType, known := config.SinkType(c.Type)
		if !known || sinkType.Recall == nil {
			continue
		}
		withdrawer, err := sinkType.Recall(c.Receipt, d.watch)
		if err != nil {
			d.Logger.Error("what the store says of a sink cannot be read", "sink", c.Sink, "reason", err)
			continue
		}
		c.withdrawer = withdrawer
		d.withdrawals.commitments = append(d.withdrawals.commitments, c)
	}
}

// startWithdrawals notes the running sinks' commitments, and begins to end those of the sinks that are gone.
// The caller has stopped the last round.
func (d *Daemon) startWithdrawals(current *wiring) {
	if len(current.config.LeftOut) > 0 {
		return // nobody has removed a sink that is left out, so its alerts must stand
	}
	var running, removed []*commitment
	for _, out := range current.sinks {
		if withdrawer := out.made.Withdrawer; withdrawer != nil {
			running = append(running, &commitment{Type: out.Type, Sink: out.key(), Receipt: withdrawer.Receipt(), withdrawer: withdrawer})
		}
	}
	for _, c := range d.withdrawals.commitments {
		if slices.ContainsFunc(running, c.sameDestination) {
			continue
		}
		if c.Removed.IsZero() {
			if !d.mayHaveLeftAlerts(current, c) {
				continue // it has ended all its alerts itself
			}
			c.Removed = time.Now()
		}
		removed = append(removed, c)
	}
	d.saveCommitments(running, removed)

	othersMayHold := len(running) > 0 || current.config.IsHub()
	ctx, cancel := context.WithCancel(context.Background())
	d.withdrawals.cancel = cancel
	d.withdrawals.running.Go(func() {
		for pause := firstWithdrawPause; ; pause = min(2*pause, longestWithdrawPause) {
			removed = d.withdrawEach(ctx, removed, othersMayHold)
			d.saveCommitments(running, removed)
			if len(removed) == 0 || !sleep.For(ctx, pause) {
				return
			}
		}
	})
}

// mayHaveLeftAlerts reports whether an incident is open, or its closing may not have reached a removed sink.
func (d *Daemon) mayHaveLeftAlerts(current *wiring, c *commitment) bool {
	// If only the sink's address has changed, its undelivered closings now go to the new address, and never to the old.
	moved := slices.ContainsFunc(current.sinks, func(out *output) bool { return out.key() == c.Sink })
	return moved || current.orphans[c.Sink] > 0 || len(d.watch.OpenIDs()) > 0
}

// withdrawEach makes one attempt for each removed sink, and returns those that need another.
func (d *Daemon) withdrawEach(ctx context.Context, removed []*commitment, othersMayHold bool) (left []*commitment) {
	for _, c := range removed {
		attempt, cancel := context.WithTimeout(ctx, withdrawTimeout)
		err := c.withdrawer.Withdraw(attempt, othersMayHold)
		cancel()
		switch {
		case err == nil:
			d.Logger.Info("ended the alerts of a removed sink", "sink", c.Sink)
		case time.Since(c.Removed) > keepOrphans:
			d.Logger.Error("the alerts of a removed sink could not be ended in 7 days, and are given up", "sink", c.Sink, "reason", err)
		case c.failureIsLogged || ctx.Err() != nil:
			left = append(left, c)
		default:
			d.Logger.Error("the alerts of a removed sink are still firing, and ending them will be retried; "+
				"if it needs a password or a certificate, put the sink back, then remove it with a reload", "sink", c.Sink, "reason", err)
			c.failureIsLogged = true
			left = append(left, c)
		}
	}
	return left
}

func (d *Daemon) saveCommitments(running, removed []*commitment) {
	d.withdrawals.commitments = slices.Concat(running, removed)
	saved := d.store.Memo(commitmentsMemo)
	if saved == nil && len(d.withdrawals.commitments) == 0 {
		return
	}
	encoded, _ := json.Marshal(d.withdrawals.commitments) // every field has a JSON form
	if !bytes.Equal(encoded, saved) {
		d.store.SetMemo(commitmentsMemo, encoded)
	}
}
