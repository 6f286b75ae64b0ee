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
)

// station holds no pointer, so the garbage collector need not look through the table.
type station struct {
	mmsi          classify.MMSI
	heard         int64 // Unix seconds, by arrival
	fixed         int64 // Unix seconds of the position, by the line's own time
	lat, lon      int32 // millionths of a degree
	speed, course int16 // tenths, or -1
	name          [20]byte
	callsign      [7]byte
	hasPosition   bool
	lostFix       bool
	pinned        bool
	cell          int32 // in the grid, or 0
	byAge, inCell link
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
}

// NewTable gives a table of at most limit stations.
func NewTable(limit int) *Table {
	// Slot 0 heads the ring of stations by age: its next is the oldest.
	return &Table{limit: limit, slots: map[classify.MMSI]int32{}, pages: []*[pageSize]station{{}}, used: 1, pins: map[classify.MMSI]int{}}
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
// Invalid identities may be shared, and beacons are the tracker's, so neither is kept.
func (t *Table) Observe(m *alert.Message, now time.Time) (pinned bool) {
	class := m.Sender.Identity.Class
	if m.DSC != nil || class == classify.Unknown || class.IsBeacon() {
		return false
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	slot, known := t.slots[m.Sender.MMSI]
	if !known {
		slot = t.add(m.Sender.MMSI)
	}
	s, seconds := t.at(slot), now.Unix()
	if s.heard != seconds || !known {
		s.heard = seconds
		t.makeYoungest(slot)
	}
	var text [64]byte
	setText(s.name[:], m.AIS.AppendName(text[:0]))
	setText(s.callsign[:], m.AIS.AppendCallsign(text[:0]))

	fixed := seconds
	if !m.Time.IsZero() {
		fixed = min(fixed, m.Time.Unix())
	}
	if lat, lon, ok := m.AIS.Position(); ok && (!s.hasPosition || fixed >= s.fixed || s.fixed > seconds) {
		s.hasPosition, s.fixed, s.lostFix = true, fixed, m.AIS.LostFix()
		s.lat, s.lon = millionths(lat), millionths(lon)
		s.speed, s.course = tenths(m.AIS.Speed()), tenths(m.AIS.Course())
		if canHelp(class, m.AIS.Type()) {
			t.moveToCell(slot, cellOf(lat, lon))
		}
	}
	return s.pinned
}

// canHelp leaves out shore stations and buoys, also those that use a ship's number.
func canHelp(class classify.Class, messageType int) bool {
	return (class == classify.Ship || class == classify.Craft || class == classify.SARAircraft || class == classify.Handheld) &&
		messageType != 4 && messageType != 17 && messageType != 21 && messageType != 28
}

func setText(field, text []byte) {
	if len(text) > 0 {
		clear(field[copy(field, text):])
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
		if slot, t.used = t.used, t.used+1; slot%pageSize == 0 {
			t.pages = append(t.pages, new([pageSize]station))
		}
	}
	*t.at(slot) = station{mmsi: mmsi, pinned: t.pins[mmsi] > 0, byAge: link{slot, slot}}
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
	t.at(s.byAge.previous).byAge.next, t.at(s.byAge.next).byAge.previous = s.byAge.next, s.byAge.previous
}

func (t *Table) makeYoungest(slot int32) {
	s, head := t.at(slot), t.at(0)
	t.unlinkByAge(s)
	s.byAge = link{head.byAge.previous, 0}
	t.at(head.byAge.previous).byAge.next, head.byAge.previous = slot, slot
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
	if t.pins[mmsi] += by; t.pins[mmsi] <= 0 {
		delete(t.pins, mmsi)
	}
	if slot, known := t.slots[mmsi]; known {
		t.at(slot).pinned = t.pins[mmsi] > 0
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

func (s *station) point() alert.Point {
	return alert.Point{Lat: float64(s.lat) / 1e6, Lon: float64(s.lon) / 1e6}
}
