package daemon

import (
	"context"
	"slices"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/coast"
)

// connectChain gives the chain of paging sinks what it works with. The watch must exist, and no sink yet.
func (d *Daemon) connectChain(station string) {
	d.chain.Station = station
	d.chain.Watch = d.watch
	d.watch.Moved = d.chain.Observe
	d.chain.Store = d.store
	d.chain.Logger = d.Logger
	d.chain.Now = d.Machine.Now
	d.chain.TickEvery = d.Machine.tick()
	d.chain.Settle = d.catchUp.Wait
	d.chain.Acknowledge = func(id string, action alert.Action) error {
		_, err := d.act(id, coast.Acknowledge, action, 0)
		return err
	}
}

// reachesPerson reports whether any sink pages people.
func (w *wiring) reachesPerson() bool {
	return slices.ContainsFunc(w.sinks, func(out *output) bool { return out.ReachesPerson() })
}

// watchForFaults tells the chain what is wrong. It runs apart from the tracker's timers, so that neither delays the other.
func (d *Daemon) watchForFaults(ctx context.Context) {
	d.everyTick(ctx, func() {
		w := d.wiring.Load()
		if !w.reachesPerson() {
			return
		}
		status := d.health(w, d.watch.Census(false))
		d.chain.Tick(faultsToPage(&status, w.config.AreaChart()))
	})
}
