package events

import (
	"maps"
	"slices"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/store"
)

// join finds the sink's cursor in the log. If the sink is new, or its levels, areas or labels
// have changed, it queues the latest event of each open incident that this affects.
func join(key string, options Options, log *store.Log, incidents Incidents) store.Cursor {
	stored, before := log.Join(key, options.Levels)
	relabelled := !maps.Equal(stored.Labels, options.Labels)
	former := Filter{Levels: before, Areas: stored.Areas}
	hasMoved := !slices.Equal(stored.Areas, options.Areas)
	if before == options.Levels && !hasMoved && !relabelled && len(stored.Following) == 0 {
		return stored
	}
	// following holds the incidents that the sink was told of under its former levels or areas. It keeps getting them until they close.
	following := map[string]bool{}
	if end, _ := log.End(); stored.Next < end || len(stored.Refused) > 0 {
		maps.Copy(following, stored.Following) // their closings may be in the backlog
	}
	if hasMoved {
		followBacklog(key, &stored, log, following)
	}
	incidents.Reannounce(func(event *alert.Event) {
		id, levels := event.Data.ID, event.Levels()
		told := former.takes(levels, &event.Data) || stored.Following[id]
		wanted := options.takes(levels, &event.Data)
		if told && !wanted {
			following[id] = true
		}
		switch {
		case told && relabelled:
			event.FormerLabels = map[string]string{}
			maps.Copy(event.FormerLabels, stored.Labels)
		case !told && wanted:
			event.Previous = alert.Step{} // there is nothing to refer back to
		default:
			return
		}
		entry := store.EventEntry(event)
		entry.Only, entry.Levels = key, levels
		log.Append(entry)
	})
	stored.Areas, stored.Labels, stored.Following = options.Areas, options.Labels, following
	log.SetCursor(key, stored)
	return stored
}

// followBacklog keeps what was waiting for a sink when its areas changed. Those events may be from before there were any areas.
func followBacklog(key string, stored *store.Cursor, log *store.Log, following map[string]bool) {
	follow := func(number uint64) {
		if entry, found := log.Read(number); found && stored.Wants(key, &entry) {
			following[entry.Incident] = true
		}
	}
	for _, number := range stored.Refused {
		follow(number)
	}
	end, _ := log.End()
	for number := stored.Next; number < end; number++ {
		follow(number)
	}
}
