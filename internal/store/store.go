// Package store keeps incidents, events and each sink's cursor in one bbolt file.
//
// Writes never wait for the disk. They are held in memory, where reads find
// them, until one goroutine has committed them, so a slow, full or broken disk
// stops no alert.
package store

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"os"
	"path/filepath"
	"strconv"
	"sync"
	"time"

	"go.etcd.io/bbolt"

	"github.com/shorewatch/shorewatch/classify/alert"
)

const (
	// An event waits this long for the disk before sinks get it from memory.
	diskGrace = 200 * time.Millisecond
	// Cursor updates are batched for this long: losing one only repeats a delivery.
	cursorDelay = 250 * time.Millisecond
	// A commit that takes longer than this makes the store count as down.
	slowCommit = 3 * time.Second
	// A failed commit is retried this often.
	retryEvery = time.Second
	// Close waits this long for the last commit.
	closeWait = 5 * time.Second
)

var (
	liveBucket    = []byte("live")
	shelfBucket   = []byte("shelf")
	retiredBucket = []byte("retired")
	closedIndex   = []byte("retired_by_time")
	cursorsBucket = []byte("places")
	eventsBucket  = []byte("events")
	signalsBucket = []byte("signals")
	framedBuckets = [][]byte{liveBucket, shelfBucket, retiredBucket, cursorsBucket, eventsBucket, signalsBucket}
)

// Store is safe for concurrent use.
type Store struct {
	// Events holds incidents' events until every incident sink has had them.
	Events *Log
	// Signals holds messages with a signal until every uplink has had them.
	Signals *Log

	path     string
	logger   *slog.Logger
	restored []alert.Record
	// maxSize is the most that the file may hold, or 0 for no limit.
	maxSize int
	// unusable is set if the file could be neither read nor set aside. Nothing is then written to it.
	unusable error
	// diskFault is nil on a real disk.
	diskFault func() error

	wake, stop, stopped     chan struct{}
	graceTimer, cursorTimer *time.Timer

	// committing is held for a whole commit, and while the file is copied for a backup. It is taken before mu.
	committing sync.Mutex

	mu               sync.Mutex
	db               *database
	unsaved          map[string]map[string]*alert.Record // by casualty, then id
	unsavedCount     int
	pruneBefore      time.Time
	graceTimerArmed  bool
	cursorTimerArmed bool
	waiters          []chan error // callers of Sync
	commitStarted    time.Time    // zero between commits
	writeFault       error        // the last commit's error
	readFault        error
	lost             uint64
	notice           string    // what happened to the file
	lossFound        time.Time // when the file's content was last found to be gone
	needsIncidents   bool      // see TakeResaveRequest
	prunesEarly      bool      // closed incidents have been deleted to make room

	memos, unsavedMemos map[string][]byte
}

func newStore(path string, logger *slog.Logger) *Store {
	s := &Store{
		path:         path,
		logger:       logger,
		maxSize:      maxFileSize(),
		unsaved:      map[string]map[string]*alert.Record{},
		memos:        map[string][]byte{},
		unsavedMemos: map[string][]byte{},
		wake:         make(chan struct{}, 1),
		stop:         make(chan struct{}),
		stopped:      make(chan struct{}),
	}
	s.Events = newLog(s, kindEvent, eventsBucket)
	s.Signals = newLog(s, kindSignal, signalsBucket)
	s.graceTimer = stoppedTimer(s.releaseUnsaved)
	s.cursorTimer = stoppedTimer(s.askForCommit)
	return s
}

// stoppedTimer gives a timer that calls fire only after it has been reset.
func stoppedTimer(fire func()) *time.Timer {
	timer := time.AfterFunc(time.Hour, fire)
	timer.Stop()
	return timer
}

func (s *Store) logs() [2]*Log { return [2]*Log{s.Events, s.Signals} }

// Health says whether the store is working.
type Health struct {
	Up     bool   `json:"up"`
	Reason string `json:"reason,omitempty"`
	// Notice is set once the file has been found damaged, emptied, deleted or replaced.
	Notice string `json:"notice,omitempty"`
	// RecentLoss is set for a while after the file's content was found to be gone. Notice says more.
	RecentLoss bool `json:"recent_loss,omitempty"`
	// NearlyFull is set once closed incidents have been deleted early, to make room.
	NearlyFull bool `json:"nearly_full,omitempty"`
	// Lost counts what did not fit in memory while the disk failed.
	Lost uint64 `json:"lost,omitempty"`
}

// Health never waits for the disk.
func (s *Store) Health() Health {
	s.mu.Lock()
	defer s.mu.Unlock()
	health := Health{Notice: s.notice, NearlyFull: s.prunesEarly, Lost: s.lost}
	health.RecentLoss = !s.lossFound.IsZero() && time.Since(s.lossFound) < lossIsRecentFor
	if err := cmp.Or(s.writeFault, s.readFault); err != nil {
		health.Reason = err.Error()
	} else if !s.commitStarted.IsZero() && time.Since(s.commitStarted) > slowCommit {
		health.Reason = fmt.Sprintf("the disk has taken over %v for one write", slowCommit)
	}
	health.Up = health.Reason == ""
	return health
}

func (s *Store) askForCommit() {
	select {
	case s.wake <- struct{}{}:
	default:
	}
}

// releaseUnsaved lets sinks read entries from memory, because the disk is slow.
func (s *Store) releaseUnsaved() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.graceTimerArmed = false
	for _, log := range s.logs() {
		log.release(log.state.Next)
	}
}

// Sync waits until everything written so far is on disk.
func (s *Store) Sync(ctx context.Context) error {
	done := make(chan error, 1)
	s.mu.Lock()
	fault := s.writeFault
	if fault == nil {
		s.waiters = append(s.waiters, done)
	}
	s.mu.Unlock()
	if fault != nil {
		return fault
	}
	s.askForCommit()
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}

// run commits whenever it is asked to, and once more when the store closes.
func (s *Store) run() {
	defer close(s.stopped)
	for stopping := false; !stopping; {
		wake := s.wake
		var retry <-chan time.Time
		if s.failing() {
			// A failing disk is retried at a fixed pace, not on every write.
			wake = nil
			retry = time.After(retryEvery)
		}
		select {
		case <-wake:
		case <-retry:
		case <-s.stop:
			stopping = true
		}
		_ = s.commit() // an error shows in Health
	}
}

func (s *Store) failing() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.writeFault != nil
}

// batch is what one commit writes.
type batch struct {
	records     []*alert.Record
	logs        [2]logBatch
	memos       map[string][]byte
	pruneBefore time.Time
}

func (b *batch) isEmpty() bool {
	return len(b.records) == 0 && len(b.memos) == 0 && b.pruneBefore.IsZero() && !b.logs[0].dirty && !b.logs[1].dirty
}

// commit writes everything that is unsaved in one transaction. It does not hold the lock while it writes.
func (s *Store) commit() error {
	s.committing.Lock()
	defer s.committing.Unlock()
	s.mu.Lock()
	s.commitStarted = time.Now()
	s.mu.Unlock()
	fileFault := s.keepFileInPlace()

	s.mu.Lock()
	b := batch{records: s.unsavedRecords(), memos: maps.Clone(s.unsavedMemos), pruneBefore: s.pruneBefore}
	for i, log := range s.logs() {
		b.logs[i] = log.takeBatch()
	}
	waiters, db := s.waiters, s.db
	idle := db != nil && s.writeFault == nil && b.isEmpty()
	s.waiters = nil
	s.cursorTimerArmed = false
	s.mu.Unlock()

	err := cmp.Or(s.unusable, fileFault)
	if err == nil && !idle && s.diskFault != nil {
		err = s.diskFault()
	}
	if err == nil && db == nil {
		db, err = s.openForWriting()
	}
	if err == nil && !idle {
		err = explainFull(db.update(func(tx *bbolt.Tx) error { return s.write(tx, &b) }))
	}
	s.finish(db, &b, err)
	for _, done := range waiters {
		done <- err
	}
	return err
}

func (s *Store) openForWriting() (*database, error) {
	if err := os.MkdirAll(filepath.Dir(s.path), 0o750); err != nil {
		return nil, err
	}
	info, statErr := os.Stat(s.path)
	isNew := statErr != nil || info.Size() == 0
	db, err := s.openFile(false)
	if err != nil && !errors.Is(err, ErrInUse) && isNew {
		_ = os.Remove(s.path) // a full disk leaves half a new file, which would never open
	}
	return db, err
}

func (s *Store) write(tx *bbolt.Tx, b *batch) error {
	if tx.Bucket(metaBucket) == nil {
		for _, name := range append(framedBuckets, closedIndex, metaBucket) {
			if _, err := tx.CreateBucket(name); err != nil {
				return err
			}
		}
		if err := tx.Bucket(metaBucket).Put(versionKey, []byte(strconv.Itoa(formatVersion))); err != nil {
			return err
		}
	}
	for _, record := range b.records {
		if err := writeRecord(tx, record); err != nil {
			return err
		}
	}
	for i, log := range s.logs() {
		if err := log.write(tx, &b.logs[i]); err != nil {
			return err
		}
	}
	if err := writeMemos(tx, b.memos); err != nil {
		return err
	}
	if err := prune(tx, b.pruneBefore); err != nil {
		return err
	}
	return s.makeRoom(tx)
}

// finish records the outcome of a commit. What was not written stays queued for the retry.
func (s *Store) finish(db *database, b *batch, err error) {
	s.mu.Lock()
	wasFailing := s.writeFault != nil
	s.db = db
	s.writeFault = err
	s.commitStarted = time.Time{}
	caughtUp := true
	for i, log := range s.logs() {
		log.finishBatch(&b.logs[i], err == nil)
		caughtUp = caughtUp && log.visible == log.state.Next
	}
	if caughtUp {
		s.graceTimer.Stop()
		s.graceTimerArmed = false
	}
	if err == nil {
		for _, record := range b.records {
			s.forgetUnsaved(record)
		}
		maps.DeleteFunc(s.unsavedMemos, func(key string, value []byte) bool {
			written, ok := b.memos[key]
			return ok && bytes.Equal(written, value)
		})
		if s.pruneBefore.Equal(b.pruneBefore) {
			s.pruneBefore = time.Time{}
		}
	}
	s.mu.Unlock()
	if err != nil && !wasFailing {
		s.logger.Error("the store is failing: alerts go out from memory, and a restart would lose them", "reason", err)
	} else if err == nil && wasFailing {
		s.logger.Info("the store works again")
	}
}

// view reads the file, if there is one yet. A fault shows in Health.
func (s *Store) view(read func(tx *bbolt.Tx) error) {
	s.mu.Lock()
	db := s.db
	s.mu.Unlock()
	if db == nil {
		return
	}
	if db.hasShrunk() {
		s.Check() // reading past the file's end would crash bbolt with its lock held
		return
	}
	err := guard(func() error {
		return db.View(func(tx *bbolt.Tx) error {
			if tx.Bucket(metaBucket) == nil {
				return nil
			}
			return read(tx)
		})
	})
	s.mu.Lock()
	defer s.mu.Unlock()
	if err != nil && db == s.db {
		s.readFault = fmt.Errorf("reading failed (%w): restart to have the file checked", err)
	}
}

// Close writes what is left, if the disk lets it.
func (s *Store) Close() error {
	close(s.stop)
	s.graceTimer.Stop()
	s.cursorTimer.Stop()
	select {
	case <-s.stopped:
	case <-time.After(closeWait):
		return errors.New("the disk did not finish writing")
	}
	if s.db == nil {
		return s.writeFault
	}
	return errors.Join(s.writeFault, s.db.Close())
}
