package alert

import (
	"container/heap"
	"iter"
	"maps"
	"slices"
	"time"
)

// longestUnseenPassage limits how much time without a watch counts as time in which a casualty could move.
// A wall clock that has jumped would otherwise put every place within its reach.
const longestUnseenPassage = time.Hour

// Room gives how many more open incidents fit in memory.
func (t *Tracker) Room() int { return t.config.MaxOpen - t.minor.Len() - t.distress.Len() }

// Shelved gives the number of open incidents of each kind that are on disk only. All are distress.
func (t *Tracker) Shelved() iter.Seq2[Kind, int] { return maps.All(t.shelved) }

func (t *Tracker) countShelved(kind Kind, by int) {
	if t.shelved[kind] += by; t.shelved[kind] == 0 {
		delete(t.shelved, kind)
	}
}

// Restore takes a record that an earlier tracker left. The time between does not count towards closing it.
func (t *Tracker) Restore(record Record) {
	if record.Stage == Shelved {
		t.countShelved(record.Incident.Kind, 1)
		return
	}
	live := t.resume(record)
	t.admit(live)
	t.endMuteIfOver(live)
	if t.isForgotten(live) {
		t.retire(live)
	}
}

// Unshelve brings a shelved incident back into memory.
func (t *Tracker) Unshelve(record Record) {
	if t.byID[record.Incident.ID] == nil {
		live := t.resume(record)
		t.bringIntoMemory(live)
		t.locateAgain(live)
	}
}

// bringIntoMemory admits an incident that was read from the shelf. One that is in memory stays as it is.
func (t *Tracker) bringIntoMemory(live *tracked) {
	if t.byID[live.Incident.ID] == nil {
		t.admit(live)
		t.save(live, nil)
	}
}

// resume sets a record's timers to this tracker's clock.
func (t *Tracker) resume(record Record) *tracked {
	record.countFirstAlarm()
	record.upgradeMemory()
	record.restoreAccuracy()
	m := &record.Memory
	m.shift(t.now.Clock - m.Clock)
	// Timers pause while the daemon is down, but the casualty goes on moving.
	away := max(0, t.now.Wall.Sub(m.Saved))
	m.Away += away
	m.FixAt -= min(away, longestUnseenPassage)
	m.PlacedAt -= min(away, longestUnseenPassage)
	return &tracked{Record: record}
}

func (t *Tracker) admit(live *tracked) {
	if live.Stage == Shelved {
		t.countShelved(live.Incident.Kind, -1)
	}
	live.Stage = Live
	id := live.Incident.ID
	t.byID[id] = live
	t.byCasualty[Casualty(id)] = append(t.byCasualty[Casualty(id)], live)
	heap.Push(&t.timers, live)
	t.requeue(live)
	t.schedule(live)
}

// release takes an incident out of memory.
func (t *Tracker) release(live *tracked, stage Stage) {
	live.Stage = stage
	t.save(live, nil)
	casualty := Casualty(live.Incident.ID)
	delete(t.byID, live.Incident.ID)
	t.byCasualty[casualty] = slices.DeleteFunc(t.byCasualty[casualty], func(other *tracked) bool { return other == live })
	if len(t.byCasualty[casualty]) == 0 {
		delete(t.byCasualty, casualty)
	}
	heap.Remove(&t.timers, live.heapIndex)
	live.leaveQueue()
}

func (t *Tracker) retire(live *tracked) {
	live.Incident.MutedUntil = time.Time{}
	t.release(live, Retired)
}

// requeue puts an incident at the back of the queue that it now belongs in.
func (t *Tracker) requeue(live *tracked) {
	live.leaveQueue()
	switch in := &live.Incident; {
	case in.muted():
		return
	case in.State == Closed:
		live.queue = &t.closed
	case in.Level == Distress:
		live.queue = &t.distress
	default:
		live.queue = &t.minor
	}
	live.element = live.queue.PushBack(live)
}

func (live *tracked) leaveQueue() {
	if live.queue != nil {
		live.queue.Remove(live.element)
	}
	live.queue, live.element = nil, nil
}

// makeRoom never turns a distress away: it closes lesser incidents, then shelves.
func (t *Tracker) makeRoom() {
	for t.config.Shelf != nil && t.Room() < 0 {
		if t.minor.Len() > 0 {
			t.expire(t.minor.Front().Value.(*tracked), "closed to make room in a flood of incidents")
			continue
		}
		live := t.distress.Front().Value.(*tracked)
		t.countShelved(live.Incident.Kind, 1)
		t.release(live, Shelved)
	}
	for t.closed.Len() > t.config.MaxOpen {
		t.retire(t.closed.Front().Value.(*tracked))
	}
}
