package pagetest

import (
	"context"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/classify/register"
	"github.com/shorewatch/shorewatch/internal/app/watch"
	"github.com/shorewatch/shorewatch/internal/paging"
	"github.com/shorewatch/shorewatch/internal/sinktype"
	"github.com/shorewatch/shorewatch/internal/store"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/configtest"
	"github.com/shorewatch/shorewatch/sink"
)

// Station is the real tracker, store and paging sinks of a station named Needles, in fake time and on a [Memory] network.
type Station struct {
	Memory
	// Register may be set before Start.
	Register *register.Register
	Log      testkit.Output

	t      *testing.T
	folder string
	config string
	store  *store.Store
	watch  *watch.Watch
	sinks  []*sink.Sink
	stop   func()

	mu     sync.Mutex
	faults []paging.Fault
}

// InFakeTime runs a test with a station that has not been started yet.
func InFakeTime(t *testing.T, test func(*testing.T, *Station)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		s := &Station{t: t, folder: t.TempDir()}
		defer s.Stop()
		test(t, s)
	})
}

// Start starts the station with these entries of [Service.Sink], or if there are none with those that it had.
func (s *Station) Start(sinks ...string) {
	s.t.Helper()
	if len(sinks) > 0 {
		s.config = "station: Needles\nsinks:\n"
		for _, entry := range sinks {
			s.config += entry
		}
	}
	config, err := configtest.Parse(s.config)
	testkit.Check(s.t, err)
	logger := slog.New(slog.NewTextHandler(&s.Log, nil))
	s.store = testkit.Must(openStore(s.folder, logger))
	chain := &paging.Chain{Station: config.Station, Store: s.store, Logger: logger, Acknowledge: s.acknowledge, Settle: func(context.Context) {}}
	s.watch = watch.New(s.store, watch.Settings{Register: s.Register, Home: &alert.Point{Lat: 50.66, Lon: -1.59}}, time.Now, chain.Observe)
	chain.Watch = s.watch

	s.sinks = nil
	for _, entry := range config.Sinks {
		options := sink.Options{Name: entry.Name, Type: entry.Type, Timeout: entry.Timeout, Logger: logger}
		made := testkit.Must(entry.Settings.NewOutput(sinktype.Env{Events: entry.EventOptions(options), Dial: s.Dial}))
		s.sinks = append(s.sinks, sink.ForPages(options, chain.Join(*made.Route)))
	}
	for _, out := range s.sinks {
		out.Start()
	}
	ctx, cancel := context.WithCancel(context.Background())
	var ticking sync.WaitGroup
	ticking.Go(func() {
		for paging.Sleep(ctx, time.Second) {
			s.watch.Tick(time.Second, nil)
			chain.Tick(s.allFaults())
		}
	})
	s.stop = func() {
		cancel()
		ticking.Wait()
		for _, out := range s.sinks {
			out.Stop(0)
		}
		testkit.Check(s.t, s.store.Close())
	}
	synctest.Wait()
}

// openStore lets no parallel test start a command meanwhile. The child would hold the file's lock
// for an instant, and in fake time the wait for that lock runs out at once.
func openStore(folder string, logger *slog.Logger) (*store.Store, error) {
	syscall.ForkLock.RLock()
	defer syscall.ForkLock.RUnlock()
	return store.Open(folder, logger)
}

// Stop stops the station, if it runs.
func (s *Station) Stop() {
	if s.stop != nil {
		s.stop()
		s.stop = nil
	}
}

// Kill stops the station as kill -9 would: the next start has only what is on disk at this instant.
func (s *Station) Kill() {
	synctest.Wait()
	onDisk := testkit.Must(os.ReadFile(filepath.Join(s.folder, store.FileName)))
	s.Stop()
	s.folder = s.t.TempDir()
	testkit.Write(s.t, s.folder, store.FileName, string(onDisk))
}

// SetFaults sets the faults that the watch has, besides its sinks that are down.
func (s *Station) SetFaults(faults ...paging.Fault) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.faults = faults
}

func (s *Station) allFaults() []paging.Fault {
	s.mu.Lock()
	faults := slices.Clone(s.faults)
	s.mu.Unlock()
	for _, out := range s.sinks {
		if status := out.Status(); !status.Up {
			faults = append(faults, paging.Fault{Key: out.Name, Text: "sink " + out.Name + " is down: " + status.Reason, Sink: out.Name})
		}
	}
	return faults
}

// Pass lets time pass, and everything happen that was due in it.
func (s *Station) Pass(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
}

// Hear gives the station some sentences.
func (s *Station) Hear(sentences ...string) {
	for _, text := range sentences {
		for _, message := range testkit.Messages(text, time.Now()) {
			s.watch.Observe(message)
		}
	}
	synctest.Wait()
}

// Drill opens an exercise, and gives its id.
func (s *Station) Drill() (id string) {
	s.watch.With(func(tracker *alert.Tracker, home *alert.Point) { id = tracker.Drill("Chris", home) })
	synctest.Wait()
	return id
}

// Open lists the open incidents, the most urgent and newest first.
func (s *Station) Open() []*alert.Incident { return s.watch.Open() }

func (s *Station) acknowledge(id string, action alert.Action) error {
	_, err := s.watch.Act(id, func(tracker *alert.Tracker) error { return tracker.Acknowledge(id, action) })
	return err
}

// Acknowledge does what an operator does at the console.
func (s *Station) Acknowledge(id, by string) {
	testkit.Check(s.t, s.acknowledge(id, alert.Action{Time: time.Now(), By: by}))
	synctest.Wait()
}

// Close does what an operator does at the console.
func (s *Station) Close(id, by, reason string) {
	action := alert.Action{Time: time.Now(), By: by, Reason: reason}
	testkit.Must(s.watch.Act(id, func(tracker *alert.Tracker) error { return tracker.Close(id, action, 0) }))
	synctest.Wait()
}

func (s *Station) sink(name string) *sink.Sink {
	return s.sinks[slices.IndexFunc(s.sinks, func(out *sink.Sink) bool { return out.Name == name })]
}

// Status gives a sink's health.
func (s *Station) Status(name string) sink.Status { return s.sink(name).Status() }

// Delivery tells how an incident stands with a sink.
func (s *Station) Delivery(name, id string) sink.Delivery {
	record, _ := s.watch.Get(id)
	return s.sink(name).Delivery(&record)
}
