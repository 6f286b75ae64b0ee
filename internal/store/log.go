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
	"github.com/shorewatch/shorewatch/internal/base/areas"
)

const (
	// recentEntries stay in memory after saving, so that a sink that keeps up never reads the disk.
	recentEntries = 256
	// maxUnsavedBytes of each log's entries wait in memory while the disk is failing. Past that, the oldest are lost.
	maxUnsavedBytes = 64 << 20
)

// Cursor is how far a sink has read in a log, with what else the sink must remember across a restart.
type Cursor struct {
	// Next is the first entry that the sink has not dealt with.
	Next uint64 `json:"next"`
	// Refused are the entries that its destination has refused, which are kept for a retry.
	Refused []uint64     `json:"refused,omitempty"`
	Levels  alert.Levels `json:"levels,omitempty"`
	Areas   []string     `json:"areas,omitempty"`
	// Following holds incidents that the sink was told of at a level, or in an area, that it has since dropped. It still gets their events.
	Following map[string]bool `json:"following,omitempty"`
	// Labels are the alert labels with which the sink last sent its events.
	Labels map[string]string `json:"labels,omitempty"`
	// Reached is when the last entry that the cursor came to was added.
	Reached time.Time `json:"reached,omitzero"`
	// Lost says when the events were added that were lost before the sink had them, the oldest first.
	Lost []Span `json:"lost,omitempty"`
	// Since is when the sink first joined the log.
	Since time.Time `json:"since"`
	// Orphaned is when the sink was first found to be missing from the configuration.
	Orphaned time.Time `json:"orphaned,omitzero"`
}

// Span is a stretch of time, with both its ends. From is zero if it is not known.
type Span struct {
	From  time.Time `json:"from,omitzero"`
	Until time.Time `json:"until"`
}

// Wants reports whether an entry is for the sink that has this name and cursor.
func (c *Cursor) Wants(name string, e *Entry) bool {
	if e.Only != "" && e.Only != name {
		return false
	}
	isEvent := e.Incident != ""
	isChosen := e.Levels&c.Levels != 0 && areas.Covers(c.Areas, e.Areas)
	return !isEvent || e.Drill || isChosen || c.Following[e.Incident]
}

// Log is a numbered sequence of entries, each kept until every sink's cursor has passed it.
type Log struct {
	store  *Store
	kind   byte // of its frames
	bucket []byte

	// The store's lock guards the rest.
	state     logState
	dirty     bool       // something has changed since the last commit began
	tail      []numbered // the unsaved entries, and the most recent saved ones
	tailBytes int
	saved     uint64        // entries before this number are on disk
	visible   uint64        // entries before this number may be sent
	grown     chan struct{} // closed and replaced when visible rises
}

type logState struct {
	Next    uint64            `json:"next"`
	Cursors map[string]Cursor `json:"places"`
}

type numbered struct {
	number uint64
	Entry
}

func newLog(s *Store, kind byte, bucket []byte) *Log {
	return &Log{
		store:  s,
		kind:   kind,
		bucket: bucket,
		state:  logState{Cursors: map[string]Cursor{}},
		grown:  make(chan struct{}),
	}
}

func (s *Store) loadCursors(f frame) error {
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

// salvage queues this log's entries from a damaged file, to be written again.
func (l *Log) salvage(frames map[string]frame) {
	for _, f := range frames {
		if f.kind != l.kind || len(f.key) != 8 {
			continue
		}
		entry, err := decodeEntry(f.payload)
		if err != nil {
			continue
		}
		number := binary.BigEndian.Uint64([]byte(f.key))
		l.addToTail(number, entry)
		l.state.Next = max(l.state.Next, number+1)
	}
	slices.SortFunc(l.tail, func(a, b numbered) int { return cmp.Compare(a.number, b.number) })
	l.saved = 0
	l.visible = l.state.Next
	l.dirty = true
}

func (l *Log) addToTail(number uint64, entry Entry) {
	l.tail = append(l.tail, numbered{number: number, Entry: entry})
	l.tailBytes += len(entry.Body)
}

// Append adds an entry, and gives its number. Sinks see it once it is on disk, or after diskGrace if the disk is slow.
func (l *Log) Append(entry Entry) (number uint64) {
	l.store.mu.Lock()
	defer l.store.mu.Unlock()
	number = l.state.Next
	l.append(entry)
	l.store.askForCommit()
	return number
}

func (l *Log) append(entry Entry) {
	if len(l.state.Cursors) == 0 {
		return // no sink would ever read it
	}
	s := l.store
	entry.Added = time.Now()
	l.addToTail(l.state.Next, entry)
	l.state.Next++
	l.dirty = true
	l.trim()
	if s.writeFault != nil {
		l.release(l.state.Next)
	} else if !s.graceTimerArmed {
		s.graceTimerArmed = true
		s.graceTimer.Reset(diskGrace)
	}
}

// trim drops old entries from memory: saved ones, and unsaved ones too if there are too many.
func (l *Log) trim() {
	for len(l.tail) > recentEntries {
		oldest := &l.tail[0]
		isSaved := oldest.number < l.saved
		if !isSaved && l.tailBytes <= maxUnsavedBytes {
			return
		}
		if !isSaved && oldest.number >= l.state.oldestNeeded() {
			l.store.lost++
		}
		l.tailBytes -= len(oldest.Body)
		*oldest = numbered{} // lets the body be garbage collected
		l.tail = l.tail[1:]
	}
}

func (s *logState) oldestNeeded() uint64 {
	oldest := s.Next
	for _, cursor := range s.Cursors {
		oldest = min(oldest, cursor.Next)
	}
	return oldest
}

// release lets sinks read the entries before end, and wakes them.
func (l *Log) release(end uint64) {
	if end > l.visible {
		close(l.grown)
		l.grown = make(chan struct{})
		l.visible = end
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

// Holds reports whether an incident has an entry from number on, among the recent entries that are in memory.
func (l *Log) Holds(incident string, number uint64) bool {
	l.store.mu.Lock()
	defer l.store.mu.Unlock()
	return slices.ContainsFunc(l.tail, func(e numbered) bool { return e.number >= number && e.Incident == incident })
}

// Join records a sink's levels, and gives its cursor and the levels that it had before.
// A new sink starts at the end of the log.
func (l *Log) Join(name string, levels alert.Levels) (cursor Cursor, before alert.Levels) {
	l.store.mu.Lock()
	defer l.store.mu.Unlock()
	cursor, known := l.state.Cursors[name]
	if !known {
		cursor = Cursor{Next: l.state.Next, Since: time.Now()}
	}
	before = cursor.Levels
	cursor.Levels = levels
	cursor.Orphaned = time.Time{}
	l.state.Cursors[name] = cursor
	l.dirty = true
	l.store.askForCommit()
	return cursor, before
}

// Cursors gives every sink's cursor.
func (l *Log) Cursors() map[string]Cursor {
	l.store.mu.Lock()
	defer l.store.mu.Unlock()
	return maps.Clone(l.state.Cursors)
}

// SetCursor moves a sink's cursor. The caller must not change the maps and slices in place afterwards.
func (l *Log) SetCursor(name string, cursor Cursor) {
	s := l.store
	s.mu.Lock()
	defer s.mu.Unlock()
	l.state.Cursors[name] = cursor
	l.dirty = true
	if !s.cursorTimerArmed {
		s.cursorTimerArmed = true
		s.cursorTimer.Reset(cursorDelay)
	}
}

// Leave forgets a sink's cursor.
func (l *Log) Leave(name string) {
	l.store.mu.Lock()
	defer l.store.mu.Unlock()
	delete(l.state.Cursors, name)
	l.dirty = true
	l.store.askForCommit()
}

// Undelivered counts the entries that a sink has still to deliver.
func (l *Log) Undelivered(name string, cursor Cursor) int {
	count := 0
	for _, number := range cursor.Refused {
		if number < cursor.Next {
			count++
		}
	}
	end, _ := l.End()
	for number := cursor.Next; number < end; number++ {
		if entry, found := l.Read(number); found && cursor.Wants(name, &entry) {
			count++
		}
	}
	return count
}

// logBatch is one log's part of a commit.
type logBatch struct {
	dirty   bool
	state   logState
	entries []numbered
}

// takeBatch copies what the next commit must write, so that it can be written without the lock.
func (l *Log) takeBatch() logBatch {
	b := logBatch{dirty: l.dirty, state: logState{Next: l.state.Next, Cursors: maps.Clone(l.state.Cursors)}}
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
	bucket := tx.Bucket(l.bucket)
	for _, e := range b.entries {
		key := binary.BigEndian.AppendUint64(nil, e.number)
		if err := putFramed(bucket, l.kind, string(key), e.encode()); err != nil {
			return err
		}
	}
	if err := deleteDelivered(bucket, &b.state); err != nil {
		return err
	}
	state, err := json.Marshal(b.state)
	if err != nil {
		return err
	}
	return putFramed(tx.Bucket(cursorsBucket), kindCursors, string(l.bucket), state)
}

// deleteDelivered removes the entries that every cursor has passed, except those that a sink will retry.
func deleteDelivered(bucket *bbolt.Bucket, state *logState) error {
	refused := map[uint64]bool{}
	for _, cursor := range state.Cursors {
		for _, number := range cursor.Refused {
			refused[number] = true
		}
	}
	var delivered [][]byte
	oldest := state.oldestNeeded()
	keys := bucket.Cursor()
	for key, _ := keys.First(); key != nil && binary.BigEndian.Uint64(key) < oldest; key, _ = keys.Next() {
		if !refused[binary.BigEndian.Uint64(key)] {
			delivered = append(delivered, key)
		}
	}
	for _, key := range delivered {
		if err := bucket.Delete(key); err != nil {
			return err
		}
	}
	return nil
}

// finishBatch records the outcome of a commit. After a failure, sinks get the entries from memory.
func (l *Log) finishBatch(b *logBatch, written bool) {
	if !written {
		l.dirty = l.dirty || b.dirty
		l.release(l.state.Next)
		return
	}
	l.saved = b.state.Next
	l.release(l.saved)
	l.trim()
}
