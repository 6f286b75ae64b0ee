package sink

import (
	"context"
	"errors"
	"log/slog"
	"maps"
	"slices"
	"sync"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/store"
)

// Journal lets another program deliver incidents as the daemon does. It keeps a
// tracker's changes on disk, and feeds each sink from there, so that neither an
// outage nor a restart loses an event. It is safe for concurrent use.
type Journal struct {
	store  *store.Store
	logger *slog.Logger
	live   liveIncidents
}

// OpenJournal opens or creates a journal in a folder, which no daemon may use at the same time.
func OpenJournal(folder string, logger *slog.Logger) (*Journal, error) {
	opened, err := store.Open(folder, logger)
	if err != nil {
		return nil, err
	}
	j := &Journal{store: opened, logger: logger, live: liveIncidents{store: opened, records: map[string]alert.Record{}}}
	for _, record := range opened.Restored() {
		j.live.records[record.Incident.ID] = record
	}
	return j, nil
}

// Records gives the incidents that are not history yet. After a restart, give each to [alert.Tracker.Restore].
func (j *Journal) Records() []alert.Record {
	j.live.mu.Lock()
	defer j.live.mu.Unlock()
	return slices.Collect(maps.Values(j.live.records))
}

// Save is for [alert.Config.Changed]. It does not wait for the disk.
func (j *Journal) Save(record alert.Record, event *alert.Event) {
	j.live.mu.Lock()
	defer j.live.mu.Unlock()
	j.live.records[record.Incident.ID] = record
	if record.Stage == alert.Retired {
		delete(j.live.records, record.Incident.ID)
	}
	j.store.Save(record, event)
}

// NewSink gives a sink, not yet started, that gets each event at least once. A
// name that the journal knows goes on where it stopped. Levels defaults to
// distress and suspect, and Logger to the journal's.
func (j *Journal) NewSink(options EventOptions, destination EventDestination) *Sink {
	if options.Levels == 0 {
		options.Levels = alert.LevelsOf(alert.Distress, alert.Suspect)
	}
	if options.Logger == nil {
		options.Logger = j.logger
	}
	return forEvents(options, j.store.Events, &j.live, destination)
}

// Sync waits until all that was saved is on disk, and so within reach of the sinks.
func (j *Journal) Sync(ctx context.Context) error { return j.store.Sync(ctx) }

// Err says why the disk cannot be written, or is nil. Events are then still delivered, from memory.
func (j *Journal) Err() error {
	if health := j.store.Health(); !health.Up {
		return errors.New(health.Reason)
	}
	return nil
}

// Close saves what is left. Stop the sinks first.
func (j *Journal) Close() error { return j.store.Close() }

// liveIncidents tells a journal's sinks how the incidents now stand.
type liveIncidents struct {
	store   *store.Store
	mu      sync.Mutex
	records map[string]alert.Record
}

func (l *liveIncidents) Get(id string) (alert.Record, bool) { return l.store.Get(id) }

func (l *liveIncidents) Reannounce(announce func(*alert.Event)) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, record := range l.records {
		if record.Incident.State != alert.Closed && !record.Incident.Drill {
			announce(new(record.LatestEvent()))
		}
	}
}
