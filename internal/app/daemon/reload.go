package daemon

import (
	"fmt"
	"reflect"
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/internal/app/config"
	"github.com/shorewatch/shorewatch/internal/store"
)

// keepOrphans is how long undelivered events wait for a sink to be put back.
const keepOrphans = 7 * 24 * time.Hour

// Reload reads the configuration, the register and the MID file again. If any is bad, nothing changes.
func (d *Daemon) Reload() error {
	d.reloading.Lock()
	defer d.reloading.Unlock()
	next, err := d.prepare()
	if err != nil {
		d.rewire(func(w *wiring) { w.reloadFault = err })
		d.Logger.Error("the reload was refused, and the old configuration keeps running", "reason", err)
		return err
	}
	d.apply(next)
	d.Logger.Info("reloaded")
	return nil
}

func (d *Daemon) prepare() (*wiring, error) {
	settings, err := d.Load()
	if err != nil {
		return nil, err
	}
	running := d.wiring.Load()
	old := running.config
	for key, changed := range map[string]bool{
		"station": old.Station != settings.Station, "listen": old.Listen != settings.Listen,
		"data_dir": old.DataDir != settings.DataDir, "web_config_file": old.WebConfigFile != settings.WebConfigFile,
	} {
		if changed {
			return nil, fmt.Errorf("a change of %s needs a restart", key)
		}
	}
	loaded := loadTables(settings, d.Logger)
	if loaded.fault != nil {
		return nil, loaded.fault
	}
	if settings.Register != "" && loaded.register.Len() == 0 && running.register.Len() > 0 {
		return nil, fmt.Errorf("%s now holds no ship: save it again, or take register out of the configuration", settings.Register)
	}
	return d.plan(settings, loaded)
}

// plan does everything that can fail. Inputs and sinks whose settings are unchanged are carried over as they run.
func (d *Daemon) plan(settings *config.Config, loaded tables) (_ *wiring, err error) {
	old, next := d.wiring.Load(), &wiring{config: settings, tables: loaded}
	next.inputs, err = d.planInputs(settings.Inputs, old.inputs, settings.Station)
	if err != nil {
		return nil, err
	}
	next.sinks, err = carryOver(recipes(settings), old.sinks, func(out *output) recipe { return out.recipe },
		func(r recipe) (*output, error) { return d.newOutput(r, settings.Station) })
	return next, err
}

func carryOver[Settings, Part any](wanted []Settings, running []Part, settingsOf func(Part) Settings, create func(Settings) (Part, error)) ([]Part, error) {
	parts := make([]Part, len(wanted))
	for i, settings := range wanted {
		var err error
		if at := slices.IndexFunc(running, func(part Part) bool { return reflect.DeepEqual(settingsOf(part), settings) }); at >= 0 {
			parts[i] = running[at]
		} else if parts[i], err = create(settings); err != nil {
			return nil, err
		}
	}
	return parts, nil
}

func without[Part comparable](all, some []Part) []Part {
	return slices.DeleteFunc(slices.Clone(all), func(part Part) bool { return slices.Contains(some, part) })
}

// apply cannot fail.
func (d *Daemon) apply(next *wiring) {
	old := d.wiring.Load()
	d.classifier.Swap(next.mids)
	d.withdrawals.stop() // a sink may be put back
	d.replaceSinks(old.sinks, next.sinks)
	replaceInputs(old.inputs, next.inputs)
	next.orphans, next.loaded = d.findOrphans(next.sinks, old.orphans), time.Now()
	d.wiring.Store(next)
	d.startWithdrawals(next)
	d.watch.Apply(watchSettings(next.config, next.tables))
	for _, notice := range next.config.Notices() {
		d.Logger.Warn(notice)
	}
}

// replaceSinks leaves no moment in which a message has nowhere to go.
func (d *Daemon) replaceSinks(old, next []*output) {
	leaving, coming := without(old, next), without(next, old)
	// A new queue can fill while its predecessor drains. A cursor in the store can be taken over only afterwards.
	meanwhile := slices.DeleteFunc(slices.Clone(old), func(out *output) bool { return !out.hasCursor() && slices.Contains(leaving, out) })
	for _, out := range coming {
		if !out.hasCursor() {
			out.Sink = out.build()
			meanwhile = append(meanwhile, out)
		}
	}
	d.rewire(func(w *wiring) { w.sinks = meanwhile })
	d.stopSinks(leaving, drainOnReload)
	for _, out := range coming {
		if out.hasCursor() {
			out.Sink = out.build()
		}
	}
	d.rewire(func(w *wiring) { w.sinks = next })
	for _, out := range coming {
		out.Start()
	}
	for _, out := range leaving {
		if !slices.ContainsFunc(next, func(other *output) bool { return other.Name == out.Name }) {
			d.metrics.Forget(out.Name)
		}
	}
}

// rewire publishes a changed copy of the wiring. The caller holds d.reloading, or is starting the daemon.
func (d *Daemon) rewire(change func(*wiring)) {
	changed := *d.wiring.Load()
	change(&changed)
	d.wiring.Store(&changed)
}

// findOrphans reports each cursor in the store whose sink is gone and still had something to get.
func (d *Daemon) findOrphans(outputs []*output, known map[string]int) map[string]int {
	orphans := map[string]int{}
	for _, log := range []*store.Log{d.store.Events, d.store.Signals} {
		for key, place := range log.Places() {
			if slices.ContainsFunc(outputs, func(out *output) bool {
				readsLog := out.hasCursor() && !out.ReachesPerson() && out.isUplink() == (log == d.store.Signals)
				return readsLog && out.key() == key
			}) {
				continue
			}
			undelivered := log.Undelivered(key, place)
			if place.Orphaned.IsZero() {
				place.Orphaned = time.Now()
			}
			if undelivered == 0 || time.Since(place.Orphaned) > keepOrphans {
				if log.Leave(key); undelivered > 0 {
					d.Logger.Error("the undelivered events of a removed sink are given up", "sink", key, "undelivered", undelivered)
				}
				continue
			}
			log.SetPlace(key, place)
			if orphans[key] = undelivered; known[key] == 0 {
				d.Logger.Error("a renamed or removed sink has undelivered events; they are kept for 7 days in case it is put back", "sink", key, "undelivered", undelivered)
			}
		}
	}
	return orphans
}
