package daemon

import (
	"fmt"
	"reflect"
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/internal/app/config"
)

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
	d.chain.RetryLogins()
	d.keepLastRun(next.config)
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
func (d *Daemon) plan(settings *config.Config, loaded tables) (*wiring, error) {
	old := d.wiring.Load()
	inputs, err := d.planInputs(settings.Inputs, old.inputs, settings.Station)
	if err != nil {
		return nil, err
	}
	sinks, err := d.planSinks(recipes(settings), old.sinks, settings.Station)
	if err != nil {
		return nil, err
	}
	return &wiring{config: settings, tables: loaded, inputs: inputs, sinks: sinks}, nil
}

// planSinks gives an output for each recipe: the running one that has it, or else a new one.
func (d *Daemon) planSinks(wanted []recipe, running []*output, station string) ([]*output, error) {
	outputs := make([]*output, len(wanted))
	for i, r := range wanted {
		at := slices.IndexFunc(running, func(out *output) bool { return reflect.DeepEqual(out.recipe, r) })
		if at >= 0 {
			outputs[i] = running[at]
			continue
		}
		created, err := d.newOutput(r, station)
		if err != nil {
			return nil, err
		}
		outputs[i] = created
	}
	return outputs, nil
}

func without(all, some []*output) []*output {
	return slices.DeleteFunc(slices.Clone(all), func(out *output) bool { return slices.Contains(some, out) })
}

// apply cannot fail.
func (d *Daemon) apply(next *wiring) {
	old := d.wiring.Load()
	d.classifier.Swap(next.mids)
	d.withdrawals.stop() // a sink may be put back
	// Open incidents get their areas first, or a sink of a new area would take them for somebody else's.
	d.watch.Apply(d.liveWatchSettings(next.config, next.tables))
	d.replaceSinks(old.sinks, next.sinks)
	replaceInputs(old.inputs, next.inputs)
	next.orphans = d.findOrphans(next.sinks, old.orphans)
	next.loaded = time.Now()
	d.wiring.Store(next)
	d.startWithdrawals(next)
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
