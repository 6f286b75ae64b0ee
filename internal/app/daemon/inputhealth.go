package daemon

import (
	"encoding/json"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/prometheus/common/model"

	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/app/silence"
	"github.com/shorewatch/shorewatch/internal/store"
)

const (
	trafficMemo = "usual traffic"
	historyMemo = "input histories"
	// saveTrafficEvery spares an SD card. A power cut costs only that much of the learning.
	saveTrafficEvery = 10 * time.Minute
)

// inputHealth judges each input by its past: whether it has been silent for too long, and whether it keeps failing.
type inputHealth struct {
	store   *store.Store
	logger  *slog.Logger
	machine Machine

	mu sync.Mutex
	// learners are kept by receiver, so that they outlast a change of an input's name.
	learners map[string]*silence.Learner
	unsaved  time.Duration
	// uptimes has an entry for each receiver in the configuration.
	uptimes   map[string]uptime
	histories map[string]history
}

// uptime is how long a receiver has been up without a break.
type uptime struct {
	length time.Duration
	// hasAIS is set once it has given AIS since the start. A DSC radio never does.
	hasAIS bool
}

func newInputHealth(archive *store.Store, logger *slog.Logger) *inputHealth {
	h := &inputHealth{store: archive, logger: logger, learners: map[string]*silence.Learner{}}
	_ = json.Unmarshal(archive.Memo(historyMemo), &h.histories) // without one, each receiver starts afresh
	memo := archive.Memo(trafficMemo)
	if err := json.Unmarshal(memo, &h.learners); memo != nil && err != nil {
		logger.Warn("the inputs' usual traffic could not be read, and is learned again", "reason", err)
		clear(h.learners)
	}
	return h
}

// tick takes what the inputs have heard in the last span of time.
func (h *inputHealth) tick(inputs []*input, span time.Duration) {
	h.mu.Lock()
	defer h.mu.Unlock()
	wasPaused := h.machine.wasPaused(span)
	uptimes, learning := map[string]uptime{}, map[string]bool{}
	hasChanged := !wasPaused && h.addToHistories(inputs, span)
	for _, in := range inputs {
		receiver := in.receiver
		heard := in.meter.Take()
		// An input that is down has its own fault, and says nothing about the sea.
		wasOpen := in.source.Status().Up && !wasPaused
		if in.settings.LearnsSilence && !learning[receiver] {
			learning[receiver] = true
			if wasOpen {
				hasChanged = h.learn(in, span, heard) || hasChanged
			}
		}
		next := uptime{hasAIS: h.uptimes[receiver].hasAIS || heard != silence.Nothing}
		if wasOpen && !h.isDeaf(in) {
			next.length = h.uptimes[receiver].length + span
		}
		uptimes[receiver] = next
	}
	h.uptimes = uptimes
	maps.DeleteFunc(h.learners, func(receiver string, _ *silence.Learner) bool { return !learning[receiver] })

	h.unsaved += span
	if hasChanged || h.unsaved >= saveTrafficEvery {
		h.saveLocked()
	}
}

// addToHistories reports whether anything has changed that a restart must not lose.
func (h *inputHealth) addToHistories(inputs []*input, span time.Duration) (hasChanged bool) {
	histories := make(map[string]history, len(inputs))
	for _, in := range inputs {
		receiver := in.receiver
		before := h.histories[receiver]
		next := before.after(span, in.source.Status())
		if learner := h.learners[receiver]; learner != nil && len(learner.Days) > 0 {
			next.HasHeard = true // an older version kept no history
		}
		histories[receiver] = next
		hasChanged = hasChanged || next.HasHeard != before.HasHeard || next.keepsFailing() != before.keepsFailing() || next.Downtime.IsLong != before.Downtime.IsLong
	}
	h.histories = histories
	return hasChanged
}

func (h *inputHealth) historyOf(receiver string) history {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.histories[receiver]
}

// learn reports whether the input has gone deaf, or hears again.
func (h *inputHealth) learn(in *input, span time.Duration, heard silence.Heard) (hasChanged bool) {
	receiver := in.receiver
	learner := h.learners[receiver]
	if learner == nil {
		learner = new(silence.Learner)
		h.learners[receiver] = learner
	}
	wasDeaf, silenceBefore := learner.IsDeaf(), learner.Silence
	learner.Listen(span, heard)
	if !learner.IsDeaf() {
		if wasDeaf {
			h.logger.Info("input hears AIS again", "input", in.settings.Name)
		}
		return wasDeaf
	}
	if !wasDeaf {
		h.logger.Error("input is down", "input", in.settings.Name, "reason", deafReason(learner))
	}
	// A stalled adapter or feed may only need reopening. One that still gives other sentences has not stalled.
	limit := learner.Limit()
	anotherLimitHasPassed := !wasDeaf || learner.Silence/limit != silenceBefore/limit
	if anotherLimitHasPassed && h.machine.now().Sub(in.source.Status().LastSentence) > limit/2 {
		in.source.Reopen()
	}
	return !wasDeaf
}

func (h *inputHealth) isDeaf(in *input) bool {
	learner := h.learners[in.receiver]
	return in.settings.LearnsSilence && learner != nil && learner.IsDeaf()
}

// statusOf gives an input's health, with what has been learned of it.
func (h *inputHealth) statusOf(in *input) ingest.InputStatus {
	status := in.source.Status()
	status.Name = in.settings.Name // during a reload, the reader may have its next name already
	h.mu.Lock()
	defer h.mu.Unlock()
	learner := h.learners[in.receiver]
	if !in.settings.LearnsSilence || learner == nil {
		return status
	}
	status.SilenceLimitSeconds = int64(learner.Limit() / time.Second)
	if status.Up && learner.IsDeaf() {
		status.Up = false
		status.Silent = true
		status.Reason = deafReason(learner)
	}
	return status
}

func deafReason(learner *silence.Learner) string {
	return fmt.Sprintf("silent, with no AIS for over %v, which is far longer than is usual here: check the antenna, its cable and the receiver",
		model.Duration(learner.Limit().Truncate(time.Minute)))
}

// wasListening reports whether an input was up for the last tick.
func (h *inputHealth) wasListening(in *input) bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.uptimes[in.receiver].length > 0
}

// listenedFor gives how long every AIS input has been up without a break. It is 0 until some AIS has been heard.
func (h *inputHealth) listenedFor() time.Duration {
	h.mu.Lock()
	defer h.mu.Unlock()
	var lengths []time.Duration
	for _, up := range h.uptimes {
		if up.hasAIS {
			lengths = append(lengths, up.length)
		}
	}
	if len(lengths) == 0 {
		return 0
	}
	return slices.Min(lengths)
}

func (h *inputHealth) save() {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.saveLocked()
}

func (h *inputHealth) saveLocked() {
	h.unsaved = 0
	memo, _ := json.Marshal(h.learners) // it holds only numbers
	h.store.SetMemo(trafficMemo, memo)
	memo, _ = json.Marshal(h.histories) // every field has a JSON form
	h.store.SetMemo(historyMemo, memo)
}
