// Package store keeps incidents, events and each sink's place in one bbolt file.
//
// Writes never wait for the disk. They are held in memory, where reads find
// them, until one goroutine has committed them, so a slow, full or broken disk
// stops no alert.
package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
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
	// A sink's place can wait for company: losing it only repeats an event.
	placeDelay = 250 * time.Millisecond
	slowCommit = 3 * time.Second
	retryEvery = time.Second
	closeWait  = 5 * time.Second
)

var (
	liveBucket    = []byte("live")
	shelfBucket   = []byte("shelf")
	retiredBucket = []byte("retired")
	closedIndex   = []byte("retired_by_time")
	placesBucket  = []byte("places")
	eventsBucket  = []byte("events")
	signalsBucket = []byte("signals")
	framedBuckets = [][]byte{liveBucket, shelfBucket, retiredBucket, placesBucket, eventsBucket, signalsBucket}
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
	notice   string
	unusable error

	wake, stop, stopped chan struct{}
	grace, placeTimer   *time.Timer

	mu          sync.Mutex
	db          *bbolt.DB
	unsaved     map[string]map[string]*alert.Record // by casualty, then id
	unsavedSize int
	pruneBefore time.Time
	graceArmed  bool
	placesArmed bool
	waiters     []chan error
	committing  time.Time
	fault       error
	readFault   error
	lost        uint64

	memos, unsavedMemos map[string][]byte
}

func newStore(path string, logger *slog.Logger) *Store {
	s := &Store{
		path: path, logger: logger, unsaved: map[string]map[string]*alert.Record{},
		memos: map[string][]byte{}, unsavedMemos: map[string][]byte{},
		wake: make(chan struct{}, 1), stop: make(chan struct{}), stopped: make(chan struct{}),
	}
	s.Events, s.Signals = newLog(s, 'e', eventsBucket), newLog(s, 's', signalsBucket)
	s.grace, s.placeTimer = time.AfterFunc(time.Hour, s.releaseUnsaved), time.AfterFunc(time.Hour, s.askForCommit)
	s.grace.Stop()
	s.placeTimer.Stop()
	return s
}

func (s *Store) logs() [2]*Log { return [2]*Log{s.Events, s.Signals} }

// Health is how the store fares.
type Health struct {
	Up     bool   `json:"up"`
	Reason string `json:"reason,omitempty"`
	// Notice is set when a damaged store was set aside at the start.
	Notice string `json:"notice,omitempty"`
	// Lost counts what did not fit in memory while the disk failed.
	Lost uint64 `json:"lost,omitempty"`
}

// Health never waits for the disk.
func (s *Store) Health() Health {
	s.mu.Lock()
	defer s.mu.Unlock()
	health := Health{Notice: s.notice, Lost: s.lost}
	if err := cmp.Or(s.fault, s.readFault); err != nil {
		health.Reason = err.Error()
	} else if !s.committing.IsZero() && time.Since(s.committing) > slowCommit {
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

func (s *Store) releaseUnsaved() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.graceArmed = false
	for _, log := range s.logs() {
		log.release(log.state.Next)
	}
}

// Sync waits until everything written so far is on disk.
func (s *Store) Sync(ctx context.Context) error {
	done := make(chan error, 1)
	s.mu.Lock()
	fault := s.fault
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

func (s *Store) run() {
	defer close(s.stopped)
	for stopping := false; !stopping; {
		wake, retry := s.wake, (<-chan time.Time)(nil)
		if s.failing() {
			wake, retry = nil, time.After(retryEvery)
		}
		select {
		case <-wake:
		case <-retry:
		case <-s.stop:
			stopping = true
		}
		_ = s.commit() // it shows in Health
	}
}

func (s *Store) failing() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.fault != nil
}

// batch is what one commit writes.
type batch struct {
	records     []*alert.Record
	logs        [2]logBatch
	memos       map[string][]byte
	pruneBefore time.Time
}

func (s *Store) commit() error {
	s.mu.Lock()
	b := batch{records: s.unsavedRecords(), memos: s.takeUnsavedMemos(), pruneBefore: s.pruneBefore}
	for i, log := range s.logs() {
		b.logs[i] = log.unsaved()
	}
	waiters, db := s.waiters, s.db
	idle := db != nil && s.fault == nil && len(b.records)+len(b.memos) == 0 && b.pruneBefore.IsZero() && !b.logs[0].dirty && !b.logs[1].dirty
	s.waiters, s.committing, s.placesArmed = nil, time.Now(), false
	s.mu.Unlock()

	err := s.unusable
	if err == nil && db == nil {
		db, err = s.create()
	}
	if err == nil && !idle {
		err = guard(func() error { return db.Update(func(tx *bbolt.Tx) error { return s.write(tx, &b) }) })
	}
	s.finish(db, &b, err)
	for _, done := range waiters {
		done <- err
	}
	return err
}

func (s *Store) create() (*bbolt.DB, error) {
	if err := os.MkdirAll(filepath.Dir(s.path), 0o750); err != nil {
		return nil, err
	}
	info, statErr := os.Stat(s.path)
	db, err := openFile(s.path, false)
	if err != nil && !errors.Is(err, ErrInUse) && (statErr != nil || info.Size() == 0) {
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
	return prune(tx, b.pruneBefore)
}

func (s *Store) finish(db *bbolt.DB, b *batch, err error) {
	s.mu.Lock()
	wasFailing := s.fault != nil
	s.db, s.fault, s.committing = db, err, time.Time{}
	caughtUp := true
	for i, log := range s.logs() {
		log.committed(&b.logs[i], err == nil)
		caughtUp = caughtUp && log.visible == log.state.Next
	}
	if caughtUp {
		s.grace.Stop()
		s.graceArmed = false
	}
	if err == nil {
		for _, record := range b.records {
			s.forgetUnsaved(record)
		}
		if s.pruneBefore.Equal(b.pruneBefore) {
			s.pruneBefore = time.Time{}
		}
	} else {
		s.retryMemos(b.memos)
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
	err := guard(func() error {
		return db.View(func(tx *bbolt.Tx) error {
			if tx.Bucket(metaBucket) == nil {
				return nil
			}
			return read(tx)
		})
	})
	if err != nil {
		s.mu.Lock()
		s.readFault = fmt.Errorf("reading failed (%w): restart to have the file checked", err)
		s.mu.Unlock()
	}
}

// Close writes what is left, if the disk lets it.
func (s *Store) Close() error {
	close(s.stop)
	s.grace.Stop()
	s.placeTimer.Stop()
	select {
	case <-s.stopped:
	case <-time.After(closeWait):
		return errors.New("the disk did not finish writing")
	}
	if s.db == nil {
		return s.fault
	}
	return errors.Join(s.fault, s.db.Close())
}
