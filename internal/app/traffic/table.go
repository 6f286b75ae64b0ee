// Package traffic remembers what was last heard from each transmitter, in bounded tables.
package traffic

import (
	"bytes"
	"math"
	"sync"
	"time"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/base/geo"
)

const (
	// MaxTransmitters is the size of the daemon's table.
	MaxTransmitters = 200_000
	lifetime        = 24 * time.Hour
	pageSize        = 1024
	// A name heard this often outlasts a few corrupt ones, and a real change still comes through.
	maxVotes = 4
	// For this many seconds an exact position is better than a newer long-range one.
	exactFixSeconds = 600

	aircraftReport  = 9
	longRangeReport = 27
)

// transmitter holds no pointer, so the garbage collector need not look through the table.
type transmitter struct {
	heard         int64 // Unix seconds, by arrival
	fixed         int64 // Unix seconds of the position, by the line's own time
	mmsi          classify.MMSI
	lat, lon      int32 // millionths of a degree
	speed, course int16 // tenths, or -1
	name          [20]byte
	callsign      [7]byte
	shipType      shipType
	track         trackEnd
	continuity
	// nameVotes and callsignVotes are how many different texts it takes to replace each.
	nameVotes, callsignVotes uint8
	// exact is unset for a long-range position, and aircraft is set after a type 9 report.
	exact, aircraft bool
	hasPosition     bool
	lostFix         bool
	untimed         bool // the position came from a log line with no time
	pinned          bool
	mayBeShared     bool  // it has been heard in two places
	invalid         bool  // its identity is, so it may have namesakes
	namesake        int32 // the next slot with this number, or 0
	cell            int32 // in the grid, or 0
	byAge, inCell   link
}

// link is a place in a doubly linked list of table slots. Slot 0 is no transmitter.
type link struct{ previous, next int32 }

// Table is safe for concurrent use. A known transmitter's message costs no allocation.
type Table struct {
	// Shared is shown only the numbers that may be shared, which spares every other message a second search.
	Shared SharedNumbers

	mu    sync.Mutex
	limit int
	slots map[classify.MMSI]int32
	pages []*[pageSize]transmitter
	used  int32
	free  []int32
	pins  map[classify.MMSI]int
	grid  grid

	tracks trackLog
	jumps  jumps
	// inDistress and suspected count each ship's open incidents of those levels.
	inDistress, suspected map[classify.MMSI]int
}

// NewTable gives a table of at most limit transmitters.
func NewTable(limit int) *Table {
	// Slot 0 heads the ring of transmitters by age: its next is the oldest.
	return &Table{
		limit:      limit,
		slots:      map[classify.MMSI]int32{},
		pages:      []*[pageSize]transmitter{{}},
		used:       1,
		pins:       map[classify.MMSI]int{},
		tracks:     newTrackLog(),
		jumps:      jumps{away: map[classify.MMSI]jump{}},
		inDistress: map[classify.MMSI]int{},
		suspected:  map[classify.MMSI]int{},
	}
}

func (t *Table) at(slot int32) *transmitter {
	return &t.pages[uint32(slot)/pageSize][uint32(slot)%pageSize]
}

// Len gives the number of transmitters.
func (t *Table) Len() int {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.size()
}

func (t *Table) size() int { return int(t.used) - 1 - len(t.free) }

// Observe takes an AIS message, and reports whether the tracker needs it: its sender is pinned, or it has shown a false place.
// It leaves out beacons, which the tracker follows. Aircraft are always kept.
func (t *Table) Observe(m *alert.Message, now time.Time) (isNeeded bool) {
	if m.DSC != nil {
		return false
	}
	class, messageType := m.Sender.Identity.Class, m.AIS.Type()
	if class.IsBeacon() || isInvalid(class) { // the table keeps no one place for these
		t.Shared.Observe(m)
	}
	if class.IsBeacon() && messageType != aircraftReport {
		return false
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	seconds := now.Unix()
	slot := t.slotOfSender(m, seconds)
	if slot == 0 {
		return false
	}
	tx := t.at(slot)
	tx.invalid = isInvalid(class)
	if isNew := tx.byAge.next == slot; isNew || tx.heard != seconds {
		tx.heard = seconds
		t.makeYoungest(slot)
	}
	var text [64]byte
	vote(tx.name[:], &tx.nameVotes, m.AIS.AppendName(text[:0]))
	vote(tx.callsign[:], &tx.callsignVotes, m.AIS.AppendCallsign(text[:0]))
	if code, given := m.AIS.ShipType(); given {
		tx.shipType = shipType(code)
		if tx.cell != 0 {
			t.putInGrid(slot)
		}
	}

	fixed := seconds
	if !m.Time.IsZero() {
		fixed = min(fixed, m.Time.Unix())
	}
	exact := messageType != longRangeReport
	lat, lon, hasPosition := m.AIS.Position()
	newLat, newLon := millionths(lat), millionths(lon)
	if hasPosition && tellsOfSharing(messageType) {
		t.noteSecondPlace(tx, sighting{lat: newLat, lon: newLon, seconds: fixed})
	}
	if tx.mayBeShared {
		t.Shared.Observe(m)
	}
	if !hasPosition || !tx.prefers(fixed, exact, seconds) {
		return tx.pinned
	}
	speed := tenths(m.AIS.Speed())
	// An aircraft outruns any limit, a long-range report may be hours old, and many boats share an invalid number.
	isVesselsFix := exact && canHelp(class, messageType) && messageType != aircraftReport && !isInvalid(class)
	showsFalsePlace := isVesselsFix && t.jumps.observe(tx, newLat, newLon, speed, fixed, seconds)
	if !tx.hasPosition || fixed-tx.fixed > steadyGapSeconds {
		tx.firstFixed = fixed
	}
	tx.hasPosition = true
	tx.exact = exact
	tx.fixed = fixed
	tx.lostFix = m.AIS.LostFix()
	tx.untimed = m.Time.IsZero()
	tx.lat, tx.lon = newLat, newLon
	tx.speed, tx.course = speed, tenths(m.AIS.Course())
	wasAircraft := tx.aircraft
	tx.aircraft = messageType == aircraftReport
	if canHelp(class, messageType) {
		t.putInGrid(slot)
		if tx.hasTrackablePosition() {
			t.tracks.extend(tx)
		}
	} else if wasAircraft {
		t.moveToCell(slot, 0) // an aircraft had borrowed this shore station's number, and the station is no help
	}
	return tx.pinned || showsFalsePlace
}

// slotOfSender gives the sender's slot, which may be new. It gives 0 for a message that belongs in none.
func (t *Table) slotOfSender(m *alert.Message, now int64) int32 {
	if isInvalid(m.Sender.Identity.Class) {
		return t.slotOfInvalid(m, now)
	}
	if slot, known := t.slots[m.Sender.MMSI]; known {
		return slot
	}
	return t.add(m.Sender.MMSI)
}

// prefers reports whether a position taken at fixed is better than the transmitter's.
func (tx *transmitter) prefers(fixed int64, exact bool, now int64) bool {
	switch {
	case !tx.hasPosition, tx.fixed > now: // the clock has been set back
		return true
	case tx.exact && !exact:
		return fixed >= tx.fixed+exactFixSeconds
	}
	return fixed >= tx.fixed
}

// canHelp leaves out shore stations and buoys, also those that use a ship's number. Aircraft often have odd numbers.
func canHelp(class classify.Class, messageType int) bool {
	switch messageType {
	case aircraftReport:
		return true
	case 4, 17, 21, 28: // base stations and aids to navigation
		return false
	}
	return class == classify.Ship || class == classify.Craft || class == classify.SARAircraft || class == classify.Handheld || isInvalid(class)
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

func millionths(degrees float64) int32 { return int32(math.Round(degrees * 1e6)) }

func tenths(value float64, known bool) int16 {
	if !known {
		return -1
	}
	return int16(value*10 + 0.5)
}

func (t *Table) add(mmsi classify.MMSI) (slot int32) {
	for tries := t.size(); t.size() >= t.limit && tries > 0; tries-- {
		t.evict(t.at(0).byAge.next)
	}
	if last := len(t.free) - 1; last >= 0 {
		slot, t.free = t.free[last], t.free[:last]
	} else {
		slot = t.used
		t.used++
		if slot%pageSize == 0 {
			t.pages = append(t.pages, new([pageSize]transmitter))
		}
	}
	*t.at(slot) = transmitter{mmsi: mmsi, pinned: t.pins[mmsi] > 0, namesake: t.slots[mmsi], byAge: link{previous: slot, next: slot}}
	t.slots[mmsi] = slot
	return slot
}

// evict forgets a transmitter, unless it is pinned.
func (t *Table) evict(slot int32) {
	tx := t.at(slot)
	if tx.pinned {
		t.makeYoungest(slot)
		return
	}
	t.unlinkByAge(tx)
	t.moveToCell(slot, 0)
	t.unlinkNamesake(slot)
	t.free = append(t.free, slot)
}

func (t *Table) unlinkByAge(tx *transmitter) {
	around := tx.byAge
	t.at(around.previous).byAge.next = around.next
	t.at(around.next).byAge.previous = around.previous
}

func (t *Table) makeYoungest(slot int32) {
	tx, head := t.at(slot), t.at(0)
	t.unlinkByAge(tx)
	youngest := head.byAge.previous
	tx.byAge = link{previous: youngest, next: 0}
	t.at(youngest).byAge.next = slot
	head.byAge.previous = slot
}

// Expire forgets the transmitters that have not been heard for a day.
func (t *Table) Expire(now time.Time) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for range t.size() {
		oldest := t.at(0).byAge.next
		if now.Unix()-t.at(oldest).heard <= int64(lifetime/time.Second) {
			return
		}
		t.evict(oldest)
	}
}

// Pin keeps a transmitter, once heard, until it has been unpinned as often. by is 1 or -1.
func (t *Table) Pin(mmsi classify.MMSI, by int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	count(t.pins, mmsi, by)
	for slot := t.slots[mmsi]; slot != 0; slot = t.at(slot).namesake {
		t.at(slot).pinned = t.pins[mmsi] > 0
	}
}

// MarkInDistress keeps a ship from being offered as help, until it has been unmarked as often. by is 1 or -1.
func (t *Table) MarkInDistress(mmsi classify.MMSI, by int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	count(t.inDistress, mmsi, by)
}

// MarkSuspected is [Table.MarkInDistress] for a call for help that is not confirmed.
func (t *Table) MarkSuspected(mmsi classify.MMSI, by int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	count(t.suspected, mmsi, by)
}

// distressOf confirms no distress under an invalid number, since it may be a namesake's.
func (t *Table) distressOf(tx *transmitter) (inDistress, unconfirmed bool) {
	confirmed := t.inDistress[tx.mmsi] > 0
	inDistress = confirmed || t.suspected[tx.mmsi] > 0
	return inDistress, inDistress && (!confirmed || tx.invalid)
}

func count(counts map[classify.MMSI]int, mmsi classify.MMSI, by int) {
	counts[mmsi] += by
	if counts[mmsi] <= 0 {
		delete(counts, mmsi)
	}
}

// LastHeard gives a transmitter's name and latest position. An invalid number gives neither, as they may be another boat's.
func (t *Table) LastHeard(mmsi classify.MMSI) (alert.Vessel, *alert.Position) {
	t.mu.Lock()
	defer t.mu.Unlock()
	tx := t.at(t.slots[mmsi])
	if tx.invalid {
		return alert.Vessel{}, nil
	}
	if !tx.hasPosition {
		return tx.vessel(), nil
	}
	return tx.vessel(), tx.position()
}

func (tx *transmitter) position() *alert.Position {
	p := &alert.Position{Point: tx.point(), Time: time.Unix(tx.fixed, 0).UTC(), Stale: tx.lostFix, Source: alert.FromCasualty}
	if !tx.exact {
		p.AccuracyNM = geo.Accuracy(p.Lat, geo.TenthsOfMinutes)
	}
	return p
}

func (tx *transmitter) vessel() alert.Vessel {
	return alert.Vessel{Name: string(bytes.TrimRight(tx.name[:], "\x00")), Callsign: string(bytes.TrimRight(tx.callsign[:], "\x00"))}
}

func (tx *transmitter) point() alert.Point { return pointOf(tx.lat, tx.lon) }

func pointOf(lat, lon int32) alert.Point {
	return alert.Point{Lat: float64(lat) / 1e6, Lon: float64(lon) / 1e6}
}

// WithCallsign gives the ship that was heard with a call sign. It gives nothing if there were several.
// It reads the whole table, but is needed only for an EPIRB that is coded with a call sign.
func (t *Table) WithCallsign(callsign string) (vessel alert.Vessel) {
	var wanted [len(transmitter{}.callsign)]byte
	if copy(wanted[:], callsign) == 0 {
		return vessel
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	for slot := int32(1); slot < t.used; slot++ {
		tx := t.at(slot)
		// A free slot still holds its last transmitter, and a ship's boats may send its call sign.
		if tx.callsign != wanted || t.slots[tx.mmsi] != slot || classify.Lookup(tx.mmsi).Class != classify.Ship {
			continue
		}
		if vessel != (alert.Vessel{}) {
			return alert.Vessel{}
		}
		vessel = tx.vessel()
	}
	return vessel
}
