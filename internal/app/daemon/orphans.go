package daemon

import (
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/internal/store"
)

// keepOrphans is how long undelivered events wait for a sink to be put back.
const keepOrphans = 7 * 24 * time.Hour

// logOf gives the store's log in which an output has a cursor, or nil.
func (d *Daemon) logOf(out *output) *store.Log {
	switch {
	case !out.hasCursor() || out.ReachesPerson():
		return nil
	case out.isUplink():
		return d.store.Signals
	}
	return d.store.Events
}

// findOrphans reports each cursor in the store whose sink is gone and still had something to get.
func (d *Daemon) findOrphans(outputs []*output, known map[string]int) map[string]int {
	orphans := map[string]int{}
	for _, log := range []*store.Log{d.store.Events, d.store.Signals} {
		for key, cursor := range log.Cursors() {
			ownsCursor := func(out *output) bool { return d.logOf(out) == log && out.key() == key }
			if slices.ContainsFunc(outputs, ownsCursor) {
				continue
			}
			undelivered := log.Undelivered(key, cursor)
			if cursor.Orphaned.IsZero() {
				cursor.Orphaned = time.Now()
			}
			if undelivered == 0 || time.Since(cursor.Orphaned) > keepOrphans {
				log.Leave(key)
				if undelivered > 0 {
					d.Logger.Error("the undelivered events of a removed sink are given up", "sink", key, "undelivered", undelivered)
				}
				continue
			}
			log.SetCursor(key, cursor)
			orphans[key] = undelivered
			if known[key] == 0 {
				d.Logger.Error("a renamed or removed sink has undelivered events; they are kept for 7 days in case it is put back",
					"sink", key, "undelivered", undelivered)
			}
		}
	}
	return orphans
}
