package alert

import (
	"container/heap"
	"container/list"
	"crypto/sha256"
	"encoding/base32"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"
	"time"
)

// MaxOpen is how many open incidents the daemon keeps in memory.
const MaxOpen = 10_000

// Config is what a [Tracker] works with. Only Changed is required.
type Config struct {
	CloseAfter CloseAfter
	// Changed is told of each change, in order. The event is nil if only the
	// record is to be kept. It must not call the tracker.
	Changed func(Record, *Event)
	// Surroundings adds who the casualty is and who is near.
	Surroundings Surroundings
	// Shelf gives a casualty's [Shelved] records. If it is set, no more than MaxOpen incidents stay in memory.
	Shelf   func(casualty string) []Record
	MaxOpen int
	// Salt keeps the ids of different trackers apart.
	Salt string
}

// Tracker gathers signals into incidents. It is not safe for concurrent use.
// All its methods act at the time of the latest [Tracker.Advance].
type Tracker struct {
	config Config
	now    time.Time
	clock  time.Duration
	opened int
	// run ends each event's id: a restart issues a seq again if its event went out while the disk was failing.
	run string

	byID       map[string]*tracked
	byCasualty map[string][]*tracked
	timers     timers
	// Each of these has its least lately heard, or closed, first. Muted incidents are in none.
	minor, distress, closed list.List
	shelved                 map[Kind]int
	early                   []earlyInfo
}

// tracked is a live incident.
type tracked struct {
	Record
	due   time.Duration
	timer int // place in the heap
	queue *list.List
	place *list.Element
}

// NewTracker gives a tracker with no incidents.
func NewTracker(config Config) *Tracker {
	config.CloseAfter = config.CloseAfter.withDefaults()
	if config.MaxOpen == 0 {
		config.MaxOpen = MaxOpen
	}
	return &Tracker{config: config, run: shortHash(config.Salt)[:4], byID: map[string]*tracked{}, byCasualty: map[string][]*tracked{}, shelved: map[Kind]int{}}
}

// Get gives a live incident.
func (t *Tracker) Get(id string) (Record, bool) {
	if in := t.byID[id]; in != nil {
		return in.Record, true
	}
	return Record{}, false
}

// Live yields the incidents in memory, in no order. They must not be changed or kept.
func (t *Tracker) Live() iter.Seq[*Record] {
	return func(yield func(*Record) bool) {
		for _, in := range t.timers {
			if !yield(&in.Record) {
				return
			}
		}
	}
}

// OfCasualty gives the live incidents whose [Casualty] is the one named.
func (t *Tracker) OfCasualty(casualty string) (records []Record) {
	for _, in := range t.byCasualty[casualty] {
		records = append(records, in.Record)
	}
	return records
}

// Room gives how many more open incidents fit in memory.
func (t *Tracker) Room() int { return t.config.MaxOpen - t.minor.Len() - t.distress.Len() }

// Shelved gives the number of open incidents of each kind that are on disk only. All are distress.
func (t *Tracker) Shelved() iter.Seq2[Kind, int] {
	return func(yield func(Kind, int) bool) {
		for kind, count := range t.shelved {
			if count > 0 && !yield(kind, count) {
				return
			}
		}
	}
}

// Restore takes a record that an earlier tracker left. The time between does not count towards closing it.
func (t *Tracker) Restore(record Record) {
	if record.Stage == Shelved {
		t.shelved[record.Incident.Kind]++
		return
	}
	in := t.resume(record)
	if t.admit(in); in.Incident.State == Closed && !t.remembers(in) {
		t.retire(in)
	}
}

// Unshelve brings a shelved incident back into memory.
func (t *Tracker) Unshelve(record Record) {
	if t.byID[record.Incident.ID] == nil {
		in := t.resume(record)
		t.admit(in)
		t.save(in, nil)
	}
}

// resume sets a record's timers to this tracker's clock.
func (t *Tracker) resume(record Record) *tracked {
	m := &record.Memory
	shift := t.clock - m.Clock
	for _, at := range [...]*time.Duration{&m.HeardAt, &m.EventAt, &m.ClosedAt, &m.FixAt, &m.Clock} {
		*at += shift
	}
	m.FixAt -= min(max(0, t.now.Sub(m.Saved)), freshPosition) // a position ages whether or not we listen
	return &tracked{Record: record}
}

func (t *Tracker) admit(in *tracked) {
	if in.Stage == Shelved {
		t.shelved[in.Incident.Kind]--
	}
	casualty := Casualty(in.Incident.ID)
	in.Stage, t.byID[in.Incident.ID], t.byCasualty[casualty] = Live, in, append(t.byCasualty[casualty], in)
	heap.Push(&t.timers, in)
	t.requeue(in)
	t.schedule(in)
}

// release takes an incident out of memory.
func (t *Tracker) release(in *tracked, stage Stage) {
	in.Stage = stage
	t.save(in, nil)
	casualty := Casualty(in.Incident.ID)
	delete(t.byID, in.Incident.ID)
	if t.byCasualty[casualty] = slices.DeleteFunc(t.byCasualty[casualty], func(other *tracked) bool { return other == in }); len(t.byCasualty[casualty]) == 0 {
		delete(t.byCasualty, casualty)
	}
	heap.Remove(&t.timers, in.timer)
	in.moveTo(nil)
}

func (t *Tracker) retire(in *tracked) {
	in.Incident.MutedUntil = time.Time{}
	t.release(in, Retired)
}

func (t *Tracker) requeue(in *tracked) {
	switch {
	case in.muted():
		in.moveTo(nil)
	case in.Incident.State == Closed:
		in.moveTo(&t.closed)
	case in.Incident.Level == Distress:
		in.moveTo(&t.distress)
	default:
		in.moveTo(&t.minor)
	}
}

func (in *tracked) moveTo(queue *list.List) {
	if in.queue != nil {
		in.queue.Remove(in.place)
	}
	if in.queue = queue; queue != nil {
		in.place = queue.PushBack(in)
	}
}

func (in *tracked) muted() bool { return !in.Incident.MutedUntil.IsZero() }

func oldest(queue *list.List) *tracked {
	in, _ := queue.Front().Value.(*tracked)
	return in
}

// makeRoom never turns a distress away: it closes lesser incidents, then shelves.
func (t *Tracker) makeRoom() {
	for t.config.Shelf != nil && t.Room() < 0 {
		if t.minor.Len() > 0 {
			t.close(oldest(&t.minor), Closing{Action{Time: t.now, Reason: "closed to make room in a flood of incidents"}, true}, 0)
			continue
		}
		in := oldest(&t.distress)
		t.shelved[in.Incident.Kind]++
		t.release(in, Shelved)
	}
	for t.closed.Len() > t.config.MaxOpen {
		t.retire(oldest(&t.closed))
	}
}

func shortHash(text string) string {
	hash := sha256.Sum256([]byte(text))
	return strings.ToLower(base32.HexEncoding.EncodeToString(hash[:5]))
}

// begin gives a new incident, which has had no event yet.
func (t *Tracker) begin(casualty string) *tracked {
	t.opened++
	day := t.now.Format("-20060102-")
	if t.now.IsZero() { // a log without times
		day = "-"
	}
	id := casualty + day + shortHash(fmt.Sprintf("%s/%d", t.config.Salt, t.opened))
	in := &tracked{Record: Record{
		Incident: Incident{ID: id, State: Active, Alarm: 1, Opened: t.now, LastHeard: t.now},
		Memory:   memory{Clock: t.clock, HeardAt: t.clock},
	}}
	t.admit(in)
	return in
}

// emit sends out an event, and notes why on the timeline.
func (t *Tracker) emit(in *tracked, kind EventType, why Moment) {
	if why.Time.IsZero() {
		why.Time = t.now
	}
	in.note(why)
	incident := &in.Incident
	if t.config.Surroundings != nil && incident.Position != nil && incident.State != Closed {
		incident.Nearby, incident.FromStation = t.config.Surroundings.Around(incident.Position.Point, incident.MMSI)
	}
	seq := in.Step.Seq + 1
	in.Previous, in.Step = in.Step, Step{
		ID: incident.ID + "-" + strconv.Itoa(seq) + "-" + t.run, Seq: seq, Time: t.now,
		Kind: incident.Kind, Level: incident.Level, State: incident.State, Alarm: incident.Alarm, Levels: in.Step.Levels | LevelsOf(incident.Level),
	}
	in.Memory.LastType, in.Memory.EventAt, in.Memory.Waiting = kind, t.clock, nil
	incident.Summary = incident.summarize()
	t.save(in, new(in.LatestEvent()))
}

func (t *Tracker) save(in *tracked, event *Event) {
	in.Memory.Clock, in.Memory.Saved = t.clock, t.now
	t.schedule(in)
	t.config.Changed(in.Record, event)
}

// Checkpoint saves every live incident with its timers, for a clean stop.
func (t *Tracker) Checkpoint() {
	for _, in := range slices.Clone(t.timers) {
		t.save(in, nil)
	}
}
