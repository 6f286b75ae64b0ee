package alert

import (
	"cmp"
	"container/list"
	"crypto/sha256"
	"encoding/base32"
	"fmt"
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert/internal/clocks"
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
	// FromLogs says that the times come from saved logs, which may overlap.
	FromLogs bool
}

// Tracker gathers signals into incidents. It is not safe for concurrent use.
// All its methods act at the time of the latest [Tracker.Advance].
type Tracker struct {
	config Config
	// traffic, waters and checks are nil unless the surroundings offer them.
	traffic Traffic
	waters  Waters
	checks  PositionChecks
	// falsePlacesSeen is [PositionChecks.FalsePlacesFound] at the last review.
	falsePlacesSeen int

	now    clocks.Instant
	opened int
	// run ends each event's id. If the disk failed before a restart, a seq is used twice, and the ids must still differ.
	run string

	byID       map[string]*tracked
	byCasualty map[string][]*tracked
	timers     timers
	// These queues say which incident makes room first: the one heard, or closed, longest ago. Muted incidents are in none.
	minor, distress, closed list.List
	shelved                 map[Kind]int
	early                   []earlyInfo
	// lastReview is the latest turn that a review of hints has been given, by the clock in now.
	lastReview time.Duration
}

// tracked is a live incident.
type tracked struct {
	Record
	// news holds the facts that were learned, until they are stored.
	news []string
	// savedPlace is the position that [Config.Changed] was last told of.
	savedPlace *Position
	// calledUnplaced is set, until it is next located, by the casualty's own alert with no position.
	// It is then within a receiver's range, wherever a relay or an old fix has put it.
	calledUnplaced bool
	// locateAt is when its areas are next worked out, or zero.
	locateAt  time.Duration
	search    search
	due       time.Duration
	heapIndex int
	queue     *list.List
	element   *list.Element
}

// NewTracker gives a tracker with no incidents.
func NewTracker(config Config) *Tracker {
	config.CloseAfter = config.CloseAfter.withDefaults()
	config.MaxOpen = cmp.Or(config.MaxOpen, MaxOpen)
	traffic, _ := config.Surroundings.(Traffic)
	waters, _ := config.Surroundings.(Waters)
	checks, _ := config.Surroundings.(PositionChecks)
	return &Tracker{
		checks:     checks,
		waters:     waters,
		traffic:    traffic,
		config:     config,
		run:        shortHash(config.Salt)[:4],
		byID:       map[string]*tracked{},
		byCasualty: map[string][]*tracked{},
		shelved:    map[Kind]int{},
	}
}

// Get gives a live incident.
func (t *Tracker) Get(id string) (Record, bool) {
	if live := t.byID[id]; live != nil {
		return live.Record, true
	}
	return Record{}, false
}

// Live yields the incidents in memory, in no order. They must not be changed or kept.
func (t *Tracker) Live() iter.Seq[*Record] {
	return func(yield func(*Record) bool) {
		for _, live := range t.timers {
			if !yield(&live.Record) {
				return
			}
		}
	}
}

// OfCasualty gives the live incidents whose [Casualty] is the one named.
func (t *Tracker) OfCasualty(casualty string) (records []Record) {
	for _, live := range t.byCasualty[casualty] {
		records = append(records, live.Record)
	}
	return records
}

func shortHash(text string) string {
	hash := sha256.Sum256([]byte(text))
	return strings.ToLower(base32.HexEncoding.EncodeToString(hash[:5]))
}

// begin gives a new incident, which has had no event yet.
func (t *Tracker) begin(casualty string) *tracked {
	t.opened++
	day := t.now.Wall.Format("-20060102-")
	if t.now.Wall.IsZero() { // a log without times
		day = "-"
	}
	id := casualty + day + shortHash(fmt.Sprintf("%s/%d", t.config.Salt, t.opened))
	live := &tracked{Record: Record{
		Incident: Incident{ID: id, State: Active, Alarm: 1, Opened: t.now.Wall, LastHeard: t.now.Wall},
		Memory:   memory{Version: memoryVersion, Clock: t.now.Clock, HeardAt: t.now.Clock},
	}}
	t.admit(live)
	return live
}

// Checkpoint saves every live incident with its timers, for a clean stop.
func (t *Tracker) Checkpoint() {
	for _, live := range slices.Clone(t.timers) {
		t.save(live, nil)
	}
}
