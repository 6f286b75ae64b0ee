// Package daemon wires the inputs, the watch, the sinks and the HTTP server together.
package daemon

import (
	"context"
	"crypto/rand"
	"io"
	"log/slog"
	"net/url"
	"sync"
	"sync/atomic"
	"time"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/app/config"
	"github.com/shorewatch/shorewatch/internal/app/drills"
	"github.com/shorewatch/shorewatch/internal/app/heartbeat"
	"github.com/shorewatch/shorewatch/internal/app/metrics"
	"github.com/shorewatch/shorewatch/internal/app/tiles"
	"github.com/shorewatch/shorewatch/internal/app/watch"
	"github.com/shorewatch/shorewatch/internal/app/web"
	"github.com/shorewatch/shorewatch/internal/base/areas"
	"github.com/shorewatch/shorewatch/internal/coast"
	"github.com/shorewatch/shorewatch/internal/paging"
	"github.com/shorewatch/shorewatch/internal/store"
)

const (
	drainOnStop   = 5 * time.Second
	drainOnReload = 2 * time.Second
	tidyEvery     = time.Hour
)

// Options are what the command gives the daemon.
type Options struct {
	// Load gives the configuration, at the start and on each reload.
	Load    func() (*config.Config, error)
	Stdout  io.Writer
	Logger  *slog.Logger
	Version string
	Machine Machine

	// lastRun is nil unless the daemon may fall back on it.
	lastRun *config.LastRun
}

// Daemon is a running Shorewatch.
type Daemon struct {
	Options
	started     time.Time
	classifier  classify.Classifier
	store       *store.Store
	watch       *watch.Watch
	metrics     *metrics.Metrics
	server      *web.Server
	broadcast   web.Broadcast
	roster      coast.Roster
	catchUp     coast.CatchUp
	log         incidentLog
	pulse       pulse
	inputHealth *inputHealth
	inputRanges *inputRanges
	chain       paging.Chain
	// runID tells this daemon's heartbeats from those of another with the same station name.
	runID string

	deadMansSwitch heartbeat.Sender
	drills         *drills.Schedule

	// wiring is replaced whole, so a message's path takes no lock to read it.
	wiring    atomic.Pointer[wiring]
	reloading sync.Mutex
	// withdrawals is started and stopped under reloading.
	withdrawals withdrawals

	stopTicking context.CancelFunc
	ticking     sync.WaitGroup
}

// wiring is what a reload can change. It is immutable.
type wiring struct {
	config *config.Config
	tables
	inputs []*input
	sinks  []*output
	// orphans counts the undelivered events of sinks that have left the configuration.
	orphans     map[string]int
	loaded      time.Time
	reloadFault error
}

// Start brings the daemon up. A device or peer that is not there yet is no error.
func Start(options Options) (*Daemon, error) {
	settings, err := options.Load()
	if err != nil {
		return nil, err
	}
	return startOn(settings, options)
}

func startOn(settings *config.Config, options Options) (_ *Daemon, err error) {
	d := &Daemon{Options: options, runID: rand.Text()[:8], started: options.Machine.now(), log: incidentLog{logger: options.Logger}}
	d.store, err = store.OpenOn(settings.DataDir, d.Logger, d.Machine.DiskFault)
	if err != nil {
		return nil, err
	}
	d.inputHealth = newInputHealth(d.store, d.Logger)
	d.inputHealth.machine = d.Machine
	d.inputRanges = newInputRanges(d.store, d.Logger)
	d.deadMansSwitch.Logger = d.Logger
	d.deadMansSwitch.Dial = d.Machine.Dial
	d.drills = drills.NewSchedule(d, d.store, d.Logger)
	d.metrics = metrics.New(d.snapshot)
	d.server, err = web.Listen(web.Options{
		Listen:     settings.Listen,
		ConfigFile: settings.WebConfigFile,
		Hosts:      d.hosts,
		Viewers:    func() []string { return d.wiring.Load().config.Viewers },
		Metrics:    d.metrics.Handler(),
		Events:     &d.broadcast,
		Logger:     d.Logger,
		Bind:       d.Machine.Listen,
		Now:        d.Machine.now,
		Chart:      func() tiles.Source { return d.wiring.Load().config.Chart },
		Areas:      func() []areas.Area { return d.wiring.Load().config.Areas },
	})
	if err != nil {
		_ = d.store.Close() // nothing was written
		return nil, err
	}
	// With nobody on site, a watch without its register is better than none.
	loaded := loadTables(settings, d.Logger)
	if loaded.fault != nil {
		d.Logger.Error("standing watch without a file that could not be read", "reason", loaded.fault)
	}
	d.wiring.Store(&wiring{config: settings, tables: loaded})
	d.watch = watch.New(d.store, d.liveWatchSettings(settings, loaded), d.Machine.now, d.announce)
	d.connectChain(settings.Station)
	change, err := d.plan(settings, loaded)
	if err != nil {
		d.server.Close()
		_ = d.store.Close()
		return nil, err
	}
	if settings.IsHub() {
		d.catchUp.Begin() // the other hub may have closed what the store holds as open
	}
	d.recallCommitments()
	d.apply(change)

	ctx, stop := context.WithCancel(context.Background())
	d.stopTicking = stop
	d.pulse.beat(nil)
	d.ticking.Go(func() { d.keepTime(ctx) })
	d.ticking.Go(func() { d.watchForFaults(ctx) })
	d.ticking.Go(func() { d.sendHeartbeats(ctx) })
	d.ticking.Go(func() { d.runRegularDrills(ctx) })
	d.server.Serve(d)
	d.keepLastRun(settings)
	d.Logger.Info("standing watch", "station", settings.Station, "console", d.URL(), "data_dir", settings.DataDir, "version", d.Version)
	return d, nil
}

// URL gives the console's address.
func (d *Daemon) URL() string { return d.server.URL() }

func (d *Daemon) hosts() []string {
	settings := d.wiring.Load().config
	if external, err := url.Parse(settings.ExternalURL); err == nil && external.Host != "" {
		return append([]string{external.Hostname()}, settings.Hosts...)
	}
	return settings.Hosts
}

func watchSettings(settings *config.Config, loaded tables, roster *coast.Roster) watch.Settings {
	return watch.Settings{CloseAfter: settings.CloseAfter, Register: loaded.register, Home: settings.Position, Antenna: antennaOf(settings, roster), Chart: settings.AreaChart()}
}

// liveWatchSettings adds what only a running station knows.
func (d *Daemon) liveWatchSettings(settings *config.Config, loaded tables) watch.Settings {
	live := watchSettings(settings, loaded, &d.roster)
	live.BeaconLimit = d.beaconLimit
	return live
}

func (d *Daemon) announce(event *alert.Event) {
	d.chain.Observe(event)
	d.drills.Observe(event)
	d.metrics.Observe(event)
	d.broadcast.Publish(event)
	d.log.note(event)
}

func (d *Daemon) keepTime(ctx context.Context) {
	last := d.Machine.now()
	var tidied time.Time
	d.everyTick(ctx, func() {
		now := d.Machine.now()
		current := d.wiring.Load()
		span := now.Sub(last)
		last = now
		d.inputHealth.tick(current.inputs, span)
		d.inputRanges.tick(current, span, now, d.inputHealth.wasListening)
		d.watch.Tick(span, d.deafness(current, span))
		d.log.tick(now)
		d.pulse.beat(current.inputs)
		if d.store.TakeResaveRequest() {
			d.saveIncidents()
		}
		if d.Machine.DiskFault == nil { // no other program touches a simulated disk
			d.store.Check()
		}
		if now.Sub(tidied) >= tidyEvery && d.reloading.TryLock() {
			tidied = now
			d.tidy(now, current.config.KeepClosed)
			d.reloading.Unlock()
		}
	})
}

// tidy deletes what has been kept for long enough. The caller holds d.reloading.
func (d *Daemon) tidy(now time.Time, keepClosed time.Duration) {
	// The earlier of the wall clock and the start plus the uptime counts, so that a clock which leaps forward deletes nothing.
	byUptime := d.started.Add(now.Sub(d.started))
	present := time.Unix(min(now.Unix(), byUptime.Unix()), 0)
	d.store.Prune(present.Add(-keepClosed))
	d.rewire(func(w *wiring) { w.orphans = d.findOrphans(w.sinks, w.orphans) })
}

func (d *Daemon) saveIncidents() {
	d.watch.With(func(tracker *alert.Tracker, _ *alert.Point) { tracker.Checkpoint() })
}

// saveAll hands the store all that is otherwise saved only now and then.
func (d *Daemon) saveAll() {
	d.saveIncidents()
	d.inputHealth.save()
	d.inputRanges.save(d.wiring.Load())
}

// deafness tells which inputs and stations could hear nothing during a span, or is nil if all could.
func (d *Daemon) deafness(current *wiring, span time.Duration) func(input, station string) bool {
	if d.Machine.wasPaused(span) {
		return func(_, _ string) bool { return true }
	}
	inputs, stations := map[string]bool{}, map[string]bool{}
	for _, in := range current.inputs {
		if !d.inputHealth.statusOf(in).Up {
			inputs[in.settings.Name] = true
		}
	}
	for _, station := range d.roster.List(time.Now()) {
		if !station.Up || !station.Listening {
			stations[station.Name] = true
		}
	}
	if len(inputs)+len(stations) == 0 {
		return nil
	}
	return func(input, station string) bool { return inputs[input] || stations[station] }
}

// Stop drains the inputs into the sinks, and saves what is left.
func (d *Daemon) Stop() {
	d.stopTicking()
	d.ticking.Wait()
	d.reloading.Lock()
	defer d.reloading.Unlock()
	current := d.wiring.Load()
	stopInputs(current.inputs)
	d.server.Close()
	d.saveAll()
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	_ = d.store.Sync(ctx) // it releases the last events to the sinks, whether or not the disk works
	d.stopSinks(current.sinks, drainOnStop)
	d.withdrawals.stop()
	if err := d.store.Close(); err != nil {
		d.Logger.Error("the last changes could not be stored", "reason", err)
	}
	d.Logger.Info("stopped")
}
