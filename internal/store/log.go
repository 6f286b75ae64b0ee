package store

import (
	"cmp"
	"encoding/binary"
	"encoding/json"
	"maps"
	"slices"
	"time"

	"go.etcd.io/bbolt"

	"github.com/shorewatch/shorewatch/classify/alert"
)

const (
	// recentEntries stay in memory after saving, so that a sink that keeps up never reads the disk.
	recentEntries = 256
	// maxUnsavedBytes of entries wait for a failing disk, for each log. Then the oldest are lost.
	maxUnsavedBytes = 64 << 20
)

// Place is how far a sink has come in a log.
type Place struct {
	// Next is the first entry that the sink has not dealt with.
	Next uint64 `json:"next"`
	// Refused are the entries that its receiver has turned down so far.
	Refused []uint64     `json:"refused,omitempty"`
	Levels  alert.Levels `json:"levels,omitempty"`
	// Following holds the incidents that it was told of under levels that it no longer has.
	Following map[string]bool `json:"following,omitempty"`
	// Labels are those under which it was told.
	Labels map[string]string `json:"labels,omitempty"`
	Since  time.Time         `json:"since"`
	// Orphaned is when the sink was first missed in the configuration.
	Orphaned time.Time `json:"orphaned,omitzero"`
}

// Wants reports whether an entry is for the sink of this name and place.
func (p *Place) Wants(name string, e *Entry) bool {
	return (e.Only == "" || e.Only == name) && (e.Incident == "" || e.Drill || e.Levels&p.Levels != 0 || p.Following[e.Incident])
}

// Log is a numbered sequence of entries, each kept until every place has passed it.
type Log struct {
	store  *Store
	sort   byte
	bucket []byte

	// The store's lock guards the rest.
	state     logState
	dirty     bool
	tail      []numbered
	tailBytes int
	saved     uint64 // entries before this are on disk
	visible   uint64 // and before this may be sent
	grown     chan struct{}
}

type logState struct {
	Next   uint64           `json:"next"`
	Places map[string]Place `json:"places"`
}

type numbered struct {
	number uint64
	Entry
}

func newLog(s *Store, sort byte, bucket []byte) *Log {
	return &Log{store: s, sort: sort, bucket: bucket, state: logState{Places: map[string]Place{}}, grown: make(chan struct{})}
}

func (s *Store) loadPlaces(f frame) error {
	for _, log := range s.logs() {
		if f.key == string(log.bucket) {
			if err := json.Unmarshal(f.payload, &log.state); err != nil {
				return err
			}
			log.saved, log.visible = log.state.Next, log.state.Next
		}
	}
	return nil
}

func (l *Log) salvage(frames map[string]frame) {
	for _, f := range frames {
		if f.sort != l.sort || len(f.key) != 8 {
			continue
		}
		if entry, err := decodeEntry(f.payload); err == nil {
			number := binary.BigEndian.Uint64([]byte(f.key))
			l.tail, l.tailBytes, l.state.Next = append(l.tail, numbered{number, entry}), l.tailBytes+len(entry.Body), max(l.state.Next, number+1)
		}
	}
	slices.SortFunc(l.tail, func(a, b numbered) int { return cmp.Compare(a.number, b.number) })
	l.saved, l.visible, l.dirty = 0, l.state.Next, true
}

// Append adds an entry. Sinks see it once it is on disk, or once the disk has had its chance.
func (l *Log) Append(entry Entry) {
	l.store.mu.Lock()
	defer l.store.mu.Unlock()
	l.append(entry)
	l.store.askForCommit()
}

func (l *Log) append(entry Entry) {
	if len(l.state.Places) == 0 {
		return
	}
	s := l.store
	entry.Added = time.Now()
	l.tail, l.tailBytes, l.dirty = append(l.tail, numbered{l.state.Next, entry}), l.tailBytes+len(entry.Body), true
	l.state.Next++
	l.trim()
	if s.fault != nil {
		l.release(l.state.Next)
	} else if !s.graceArmed {
		s.graceArmed = true
		s.grace.Reset(diskGrace)
	}
}

func (l *Log) trim() {
	for len(l.tail) > recentEntries && (l.tail[0].number < l.saved || l.tailBytes > maxUnsavedBytes) {
		if oldest := l.tail[0].number; oldest >= l.saved && oldest >= l.state.oldestNeeded() {
			l.store.lost++
		}
		l.tailBytes -= len(l.tail[0].Body)
		l.tail[0], l.tail = numbered{}, l.tail[1:]
	}
}

func (s *logState) oldestNeeded() uint64 {
	oldest := s.Next
	for _, place := range s.Places {
		oldest = min(oldest, place.Next)
	}
	return oldest
}

func (l *Log) release(end uint64) {
	if end > l.visible {
		close(l.grown)
		l.visible, l.grown = end, make(chan struct{})
	}
}

// End gives the number after the last entry that may be sent, and a channel that closes when that changes.
func (l *Log) End() (uint64, <-chan struct{}) {
	l.store.mu.Lock()
	defer l.store.mu.Unlock()
	return l.visible, l.grown
}

// Read gives an entry, unless it was lost to a failing disk.
func (l *Log) Read(number uint64) (entry Entry, found bool) {
	l.store.mu.Lock()
	at, found := slices.BinarySearchFunc(l.tail, number, func(e numbered, n uint64) int { return cmp.Compare(e.number, n) })
	if found {
		entry = l.tail[at].Entry
	}
	l.store.mu.Unlock()
	if found {
		return entry, true
	}
	l.store.view(func(tx *bbolt.Tx) error {
		value := tx.Bucket(l.bucket).Get(binary.BigEndian.AppendUint64(nil, number))
		if value == nil {
			return nil
		}
		f, err := decodeFrame(value)
		if err == nil {
			entry, err = decodeEntry(f.payload)
		}
		found = err == nil
		return err
	})
	return entry, found
}

// Holds reports whether an incident has an entry from number on, among those that were added lately.
func (l *Log) Holds(incident string, number uint64) bool {
	l.store.mu.Lock()
	defer l.store.mu.Unlock()
	return slices.ContainsFunc(l.tail, func(e numbered) bool { return e.number >= number && e.Incident == incident })
}

// Join gives a sink's place, which for a new one is at the log's end, and the levels that it had before.
func (l *Log) Join(name string, levels alert.Levels) (place Place, before alert.Levels) {
	l.store.mu.Lock()
	defer l.store.mu.Unlock()
	place, known := l.state.Places[name]
	if !known {
		place = Place{Next: l.state.Next, Since: time.Now()}
	}
	before, place.Levels, place.Orphaned = place.Levels, levels, time.Time{}
	l.state.Places[name], l.dirty = place, true
	l.store.askForCommit()
	return place, before
}

// Places gives every sink's place.
func (l *Log) Places() map[string]Place {
	l.store.mu.Lock()
	defer l.store.mu.Unlock()
	return maps.Clone(l.state.Places)
}

// SetPlace records a sink's progress. The caller must not change what place points to afterwards.
func (l *Log) SetPlace(name string, place Place) {
	s := l.store
	s.mu.Lock()
	defer s.mu.Unlock()
	if l.state.Places[name], l.dirty = place, true; !s.placesArmed {
		s.placesArmed = true
		s.placeTimer.Reset(placeDelay)
	}
}

// Leave forgets a sink's place.
func (l *Log) Leave(name string) {
	l.store.mu.Lock()
	defer l.store.mu.Unlock()
	delete(l.state.Places, name)
	l.dirty = true
	l.store.askForCommit()
}

// Undelivered counts the entries that wait for a place.
func (l *Log) Undelivered(name string, place Place) int {
	count := 0
	for _, number := range place.Refused {
		if number < place.Next {
			count++
		}
	}
	end, _ := l.End()
	for number := place.Next; number < end; number++ {
		if entry, found := l.Read(number); found && place.Wants(name, &entry) {
			count++
		}
	}
	return count
}

type logBatch struct {
	dirty   bool
	state   logState
	entries []numbered
}

func (l *Log) unsaved() logBatch {
	b := logBatch{dirty: l.dirty, state: logState{l.state.Next, maps.Clone(l.state.Places)}}
	if at := slices.IndexFunc(l.tail, func(e numbered) bool { return e.number >= l.saved }); at >= 0 {
		b.entries = slices.Clone(l.tail[at:])
	}
	l.dirty = false
	return b
}

func (l *Log) write(tx *bbolt.Tx, b *logBatch) error {
	if !b.dirty {
		return nil
	}
	bucket, revision := tx.Bucket(l.bucket), uint64(tx.ID())
	for _, e := range b.entries {
		key := binary.BigEndian.AppendUint64(nil, e.number)
		if err := bucket.Put(key, frame{l.sort, revision, string(key), e.encode()}.encode()); err != nil {
			return err
		}
	}
	refused := map[uint64]bool{}
	for _, place := range b.state.Places {
		for _, number := range place.Refused {
			refused[number] = true
		}
	}
	var passed [][]byte
	cursor, oldest := bucket.Cursor(), b.state.oldestNeeded()
	for key, _ := cursor.First(); key != nil && binary.BigEndian.Uint64(key) < oldest; key, _ = cursor.Next() {
		if !refused[binary.BigEndian.Uint64(key)] {
			passed = append(passed, key)
		}
	}
	for _, key := range passed {
		if err := bucket.Delete(key); err != nil {
			return err
		}
	}
	state, err := json.Marshal(b.state)
	if err != nil {
		return err
	}
	return tx.Bucket(placesBucket).Put(l.bucket, frame{sortPlaces, revision, string(l.bucket), state}.encode())
}

func (l *Log) committed(b *logBatch, ok bool) {
	if !ok {
		l.dirty = l.dirty || b.dirty
		l.release(l.state.Next)
		return
	}
	l.saved = b.state.Next
	l.release(l.saved)
	l.trim()
}
