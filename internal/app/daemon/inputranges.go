package daemon

import (
	"encoding/json"
	"log/slog"
	"maps"
	"sync"
	"time"

	"github.com/shorewatch/shorewatch/internal/app/coverage"
	"github.com/shorewatch/shorewatch/internal/store"
)

const (
	rangeMemo = "usual ranges"
	// saveRangesEvery spares an SD card. A loss of range, and each step towards one, is saved at once.
	saveRangesEvery = time.Hour
)

// inputRanges keeps what each input has learned of its range.
type inputRanges struct {
	store  *store.Store
	logger *slog.Logger

	mu sync.Mutex
	// learners are kept by receiver, so that they outlast a change of an input's name.
	learners map[string]*coverage.Learner
	unsaved  time.Duration
}

func newInputRanges(archive *store.Store, logger *slog.Logger) *inputRanges {
	r := &inputRanges{store: archive, logger: logger, learners: map[string]*coverage.Learner{}}
	memo := archive.Memo(rangeMemo)
	if err := json.Unmarshal(memo, &r.learners); memo != nil && err != nil {
		logger.Warn("the inputs' ranges could not be read, and are learned again", "reason", err)
		clear(r.learners)
	}
	return r
}

// learnerOf needs r.mu. A hub's input has a learner too, but its meter is given nothing.
func (r *inputRanges) learnerOf(in *input, w *wiring) *coverage.Learner {
	learner := r.learners[in.receiver]
	if learner == nil {
		learner = new(coverage.Learner)
		r.learners[in.receiver] = learner
	}
	learner.SetHome(w.config.Position)
	learner.IsLongRange = in.settings.IsLongRange()
	return learner
}

// tick takes a span of time that ends now. An input that was not listening has its own fault, and says nothing about its range.
func (r *inputRanges) tick(w *wiring, span time.Duration, now time.Time, wasListening func(*input) bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	mustSave := false
	inUse := make(map[string]bool, len(w.inputs))
	for _, in := range w.inputs {
		isFirst := !inUse[in.receiver]
		inUse[in.receiver] = true
		if !isFirst || !wasListening(in) {
			continue
		}
		learner := r.learnerOf(in, w)
		hadLost := learner.HasLostRange()
		mustSave = learner.Listen(span, now, &in.senders) || mustSave
		switch hasLost := learner.HasLostRange(); {
		case hasLost && !hadLost:
			r.logger.Error("input has lost its range", "input", in.settings.Name, "reason", learner.Loss())
		case hadLost && !hasLost:
			r.logger.Info("input has its range again", "input", in.settings.Name)
		}
	}
	maps.DeleteFunc(r.learners, func(receiver string, _ *coverage.Learner) bool { return !inUse[receiver] })
	r.unsaved += span
	if mustSave || r.unsaved >= saveRangesEvery {
		r.saveLocked()
	}
}

// lossOf says what range an input has lost, or is "".
func (r *inputRanges) lossOf(in *input, w *wiring) string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.learnerOf(in, w).Loss()
}

// upToDate gives an input's learner, with what has been heard in the present period. It needs r.mu.
func (r *inputRanges) upToDate(in *input, w *wiring) *coverage.Learner {
	learner := r.learnerOf(in, w)
	learner.Note(in.senders.Peek())
	return learner
}

func (r *inputRanges) save(w *wiring) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, in := range w.inputs {
		r.upToDate(in, w)
	}
	r.saveLocked()
}

func (r *inputRanges) saveLocked() {
	r.unsaved = 0
	memo, _ := json.Marshal(r.learners) // it fails only for a time past the year 9999
	r.store.SetMemo(rangeMemo, memo)
}

// beaconLimit is [watch.Settings.BeaconLimit].
func (d *Daemon) beaconLimit(name string) (miles float64) {
	w, r := d.wiring.Load(), d.inputRanges
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, in := range w.inputs {
		if in.settings.Name == name {
			return r.upToDate(in, w).Limit()
		}
	}
	return 0
}

// Coverage implements [web.Backend]. It leaves out the inputs that have heard no AIS.
func (d *Daemon) Coverage() (reports []coverage.Report) {
	w, r := d.wiring.Load(), d.inputRanges
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, in := range w.inputs {
		if learner := r.upToDate(in, w); learner.HasHeardAIS {
			reports = append(reports, learner.Report(in.settings.Name))
		}
	}
	return reports
}

// RelearnRange implements [web.Backend].
func (d *Daemon) RelearnRange(name, by string) (found bool) {
	w, r := d.wiring.Load(), d.inputRanges
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, in := range w.inputs {
		if in.settings.Name == name {
			delete(r.learners, in.receiver)
			r.saveLocked()
			r.logger.Warn("input's range is forgotten, and is learned again", "input", name, "by", by)
			return true
		}
	}
	return false
}
