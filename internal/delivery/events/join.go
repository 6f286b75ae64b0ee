package events

import (
	"maps"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/store"
)

// join finds the sink's cursor in the log. If the sink is new, or its levels or labels
// have changed, it queues the latest event of each open incident that this affects.
func join(key string, options Options, log *store.Log, incidents Incidents) store.Cursor {
	stored, before := log.Join(key, options.Levels)
	relabelled := !maps.Equal(stored.Labels, options.Labels)
	if before == options.Levels && !relabelled && len(stored.Following) == 0 {
		return stored
	}
	// following holds the incidents that the sink was told of under its former levels. It keeps getting them until they close.
	following := map[string]bool{}
	if end, _ := log.End(); stored.Next < end || len(stored.Refused) > 0 {
		maps.Copy(following, stored.Following) // their closings may be in the backlog
	}
	incidents.Reannounce(func(event *alert.Event) {
		id, levels := event.Data.ID, event.Levels()
		told := levels&before != 0 || stored.Following[id]
		wanted := levels&options.Levels != 0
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
	stored.Labels, stored.Following = options.Labels, following
	log.SetCursor(key, stored)
	return stored
}
