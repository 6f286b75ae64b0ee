// Package traffic remembers what was last heard from each station, in bounded tables.
package traffic

import (
	"bytes"
	"sync"
	"time"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert"
)

const (
	// MaxStations is the size of the daemon's table.
	MaxStations = 200_000
	lifetime    = 24 * time.Hour
	pageSize    = 1024
	// A name heard this often outlasts a few corrupt ones, and a real change still comes through.
	maxVotes = 4
	// For this many seconds an exact position is better than a newer long-range one.
	exactFixSeconds = 600

	aircraftReport  = 9
	longRangeReport = 27
)

// station holds no pointer, so the garbage collector need not look through the table.
type station struct {
	heard         int64 // Unix seconds, by arrival
	fixed         int64 // Unix seconds of the position, by the line's own time
	mmsi          classify.MMSI
	lat, lon      int32 // millionths of a degree
	speed, course int16 // tenths, or -1
	name          [20]byte
	callsign      [7]byte
	shipType      shipType
	track         trackEnd
	// nameVotes and callsignVotes are how many different texts it takes to replace each.
	nameVotes, callsignVotes uint8
	// exact is unset for a long-range position, and aircraft is set after a type 9 report.
	exact, aircraft bool
	hasPosition     bool
	lostFix         bool
	untimed         bool // the position came from a log line with no time
	pinned          bool
	cell            int32 // in the grid, or 0
	byAge, inCell   link
}

// link is a place in a doubly linked list of table slots. Slot 0 is no station.
type link struct{ previous, next int32 }

// Table is safe for concurrent use. A known station's message costs no allocation.
type Table struct {
	mu    sync.Mutex
	limit int
	slots map[classify.MMSI]int32
	pages []*[pageSize]station
	used  int32
	free  []int32
	pins  map[classify.MMSI]int
	grid  [gridCells]int32

	tracks     trackLog
	inDistress map[classify.MMSI]int
}

// NewTable gives a table of at most limit stations.
func NewTable(limit int) *Table {
	// Slot 0 heads the ring of stations by age: its next is the oldest.
	return &Table{
		limit:      limit,
		slots:      map[classify.MMSI]int32{},
		pages:      []*[pageSize]station{{}},
		used:       1,
		pins:       map[classify.MMSI]int{},
		tracks:     newTrackLog(),
		inDistress: map[classify.MMSI]int{},
	}
}

func (t *Table) at(slot int32) *station {
	return &t.pages[uint32(slot)/pageSize][uint32(slot)%pageSize]
}

// Len gives the number of stations.
func (t *Table) Len() int {
	t.mu.Lock()
	defer t.mu.Unlock()
	return len(t.slots)
}

// Observe takes an AIS message, and reports whether its sender is pinned.
// Invalid identities may be shared, and beacons are the tracker's, so neither is kept, unless it flies.
func (t *Table) Observe(m *alert.Message, now time.Time) (pinned bool) {
	if m.DSC != nil {
		return false
	}
	class, messageType := m.Sender.Identity.Class, m.AIS.Type()
	if (class == classify.Unknown || class.IsBeacon()) && messageType != aircraftReport {
		return false
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	slot, known := t.slots[m.Sender.MMSI]
	if !known {
		slot = t.add(m.Sender.MMSI)
	}
	s := t.at(slot)
	seconds := now.Unix()
	if s.heard != seconds || !known {
		s.heard = seconds
		t.makeYoungest(slot)
	}
	var text [64]byte
	vote(s.name[:], &s.nameVotes, m.AIS.AppendName(text[:0]))
	vote(s.callsign[:], &s.callsignVotes, m.AIS.AppendCallsign(text[:0]))
	if code, given := m.AIS.ShipType(); given {
		s.shipType = shipType(code)
	}

	fixed := seconds
	if !m.Time.IsZero() {
		fixed = min(fixed, m.Time.Unix())
	}
	exact := messageType != longRangeReport
	lat, lon, hasPosition := m.AIS.Position()
	if !hasPosition || !s.prefers(fixed, exact, seconds) {
		return s.pinned
	}
	s.hasPosition = true
	s.exact = exact
	s.fixed = fixed
	s.lostFix = m.AIS.LostFix()
	s.untimed = m.Time.IsZero()
	s.lat, s.lon = millionths(lat), millionths(lon)
	s.speed, s.course = tenths(m.AIS.Speed()), tenths(m.AIS.Course())
	if canHelp(class, messageType) {
		t.moveToCell(slot, cellOf(lat, lon))
		if s.hasTrackablePosition() {
			t.tracks.extend(s)
		}
	} else if s.aircraft {
		t.moveToCell(slot, 0) // the number's real owner is ashore
	}
	s.aircraft = messageType == aircraftReport
	return s.pinned
}

// prefers reports whether a position taken at fixed is better than the station's.
func (s *station) prefers(fixed int64, exact bool, now int64) bool {
	switch {
	case !s.hasPosition, s.fixed > now: // the clock has been set back
		return true
	case s.exact && !exact:
		return fixed >= s.fixed+exactFixSeconds
	}
	return fixed >= s.fixed
}

// canHelp leaves out shore stations and buoys, also those that use a ship's number. Aircraft often have odd numbers.
func canHelp(class classify.Class, messageType int) bool {
	switch messageType {
	case aircraftReport:
		return true
	case 4, 17, 21, 28: // base stations and aids to navigation
		return false
	}
	return class == classify.Ship || class == classify.Craft || class == classify.SARAircraft || class == classify.Handheld
}

// vote counts a text for or against the one in a field. Corrupt frames do pass the checksum.
func vote(field []byte, votes *uint8, text []byte) {
	if len(text) == 0 {
		return
	}
	text = text[:min(len(text), len(field))]
	isSame := bytes.HasPrefix(field, text) && (len(text) == len(field) || field[len(text)] == 0)
	switch {
	case isSame:
		*votes = min(*votes+1, maxVotes)
	case *votes > 1:
		*votes--
	default:
		clear(field)
		copy(field, text)
		*votes = 1
	}
}

func millionths(degrees float64) int32 {
	if degrees < 0 {
		return int32(degrees*1e6 - 0.5)
	}
	return int32(degrees*1e6 + 0.5)
}

func tenths(value float64, known bool) int16 {
	if !known {
		return -1
	}
	return int16(value*10 + 0.5)
}

func (t *Table) add(mmsi classify.MMSI) (slot int32) {
	for tries := len(t.slots); len(t.slots) >= t.limit && tries > 0; tries-- {
		t.evict(t.at(0).byAge.next)
	}
	if last := len(t.free) - 1; last >= 0 {
		slot, t.free = t.free[last], t.free[:last]
	} else {
		slot = t.used
		t.used++
		if slot%pageSize == 0 {
			t.pages = append(t.pages, new([pageSize]station))
		}
	}
	*t.at(slot) = station{mmsi: mmsi, pinned: t.pins[mmsi] > 0, byAge: link{previous: slot, next: slot}}
	t.slots[mmsi] = slot
	return slot
}

// evict forgets a station, unless it is pinned.
func (t *Table) evict(slot int32) {
	s := t.at(slot)
	if s.pinned {
		t.makeYoungest(slot)
		return
	}
	t.unlinkByAge(s)
	t.moveToCell(slot, 0)
	delete(t.slots, s.mmsi)
	t.free = append(t.free, slot)
}

func (t *Table) unlinkByAge(s *station) {
	around := s.byAge
	t.at(around.previous).byAge.next = around.next
	t.at(around.next).byAge.previous = around.previous
}

func (t *Table) makeYoungest(slot int32) {
	s, head := t.at(slot), t.at(0)
	t.unlinkByAge(s)
	youngest := head.byAge.previous
	s.byAge = link{previous: youngest, next: 0}
	t.at(youngest).byAge.next = slot
	head.byAge.previous = slot
}

// Expire forgets the stations that have not been heard for a day.
func (t *Table) Expire(now time.Time) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for range len(t.slots) {
		oldest := t.at(0).byAge.next
		if now.Unix()-t.at(oldest).heard <= int64(lifetime/time.Second) {
			return
		}
		t.evict(oldest)
	}
}

// Pin keeps a station, once heard, until it has been unpinned as often. by is 1 or -1.
func (t *Table) Pin(mmsi classify.MMSI, by int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	count(t.pins, mmsi, by)
	if slot, known := t.slots[mmsi]; known {
		t.at(slot).pinned = t.pins[mmsi] > 0
	}
}

// MarkInDistress keeps a ship from being offered as help, until it has been unmarked as often. by is 1 or -1.
func (t *Table) MarkInDistress(mmsi classify.MMSI, by int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	count(t.inDistress, mmsi, by)
}

func count(counts map[classify.MMSI]int, mmsi classify.MMSI, by int) {
	counts[mmsi] += by
	if counts[mmsi] <= 0 {
		delete(counts, mmsi)
	}
}

// LastHeard gives a station's name and latest position.
func (t *Table) LastHeard(mmsi classify.MMSI) (alert.Vessel, *alert.Position) {
	t.mu.Lock()
	defer t.mu.Unlock()
	s := t.at(t.slots[mmsi])
	if !s.hasPosition {
		return s.vessel(), nil
	}
	return s.vessel(), &alert.Position{Point: s.point(), Time: time.Unix(s.fixed, 0).UTC(), Stale: s.lostFix, Source: alert.FromCasualty}
}

func (s *station) vessel() alert.Vessel {
	return alert.Vessel{Name: string(bytes.TrimRight(s.name[:], "\x00")), Callsign: string(bytes.TrimRight(s.callsign[:], "\x00"))}
}

func (s *station) point() alert.Point { return pointOf(s.lat, s.lon) }

func pointOf(lat, lon int32) alert.Point {
	return alert.Point{Lat: float64(lat) / 1e6, Lon: float64(lon) / 1e6}
}
