package store

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"runtime/debug"
	"strconv"
	"syscall"
	"time"

	"go.etcd.io/bbolt"

	"github.com/shorewatch/shorewatch/classify/alert"
)

const (
	// FileName is the store's file in the data folder.
	FileName = "shorewatch.db"
	// formatVersion rises when a release writes what an earlier one could not read.
	formatVersion = 1
	// lockWait is how long to wait for another process to release the file.
	lockWait = 500 * time.Millisecond
	// maxSalvage is how much of a damaged file is searched.
	maxSalvage = 256 << 20
)

// The reasons for which [Open] refuses a folder. Any other fault leaves a store that works from memory.
var (
	ErrInUse = errors.New("another shorewatch is using this data folder: stop it, or choose another with --data-dir")
	ErrNewer = errors.New("the store was written by a newer shorewatch, and is left untouched: upgrade, or choose another folder with --data-dir")
)

var (
	metaBucket = []byte("meta")
	versionKey = []byte("version")
)

// Open opens or creates the store in a folder.
func Open(folder string, logger *slog.Logger) (*Store, error) { return OpenOn(folder, logger, nil) }

// OpenOn is [Open] on a simulated disk: diskFault, unless it is nil, is asked before each write, which fails with its error.
func OpenOn(folder string, logger *slog.Logger, diskFault func() error) (*Store, error) {
	s := newStore(filepath.Join(folder, FileName), logger)
	err := s.load()
	if errors.Is(err, ErrInUse) || errors.Is(err, ErrNewer) {
		return nil, fmt.Errorf("%s: %w", folder, err)
	}
	if err != nil {
		s = newStore(s.path, logger) // discards whatever was half loaded
		s.recoverFrom(err)
	}
	s.diskFault = diskFault
	if err := s.commit(); errors.Is(err, ErrInUse) {
		return nil, fmt.Errorf("%s: %w", folder, err)
	}
	go s.run()
	return s, nil
}

// guard turns bbolt's panics, and faults in its mapped memory, into errors.
func guard(do func() error) (err error) {
	previous := debug.SetPanicOnFault(true)
	defer debug.SetPanicOnFault(previous)
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("damaged: %v", cause)
		}
	}()
	return do()
}

// load checks the whole file and reads what is kept in memory. It writes nothing.
func (s *Store) load() error {
	info, err := os.Stat(s.path)
	if errors.Is(err, fs.ErrNotExist) {
		s.logger.Info("there is no store here, so a new one is started, with no earlier incidents", "path", s.path)
		return nil
	}
	if err == nil && info.Size() == 0 {
		s.reportLoss(fmt.Sprintf("the store %s was empty at the start: any incidents and undelivered events that it held are lost", s.path))
		return nil
	}
	db, err := s.openFile(true)
	if err != nil {
		return err
	}
	defer db.Close()
	return guard(func() error { return db.View(s.loadBuckets) })
}

func (s *Store) loadBuckets(tx *bbolt.Tx) error {
	meta := tx.Bucket(metaBucket)
	if meta == nil {
		// A file without any bucket is new. One with other buckets is not ours, or is damaged.
		return tx.ForEach(func([]byte, *bbolt.Bucket) error { return errors.New("it has no format version") })
	}
	version, err := strconv.Atoi(string(meta.Get(versionKey)))
	if err != nil {
		return errors.New("its format version is unreadable")
	}
	if version > formatVersion {
		return fmt.Errorf("%w (format %d; this one reads up to %d)", ErrNewer, version, formatVersion)
	}
	for _, name := range framedBuckets {
		if err := tx.Bucket(name).ForEach(func(_, value []byte) error { return s.loadValue(name, value) }); err != nil {
			return err
		}
	}
	// Check runs in its own goroutine, where guard cannot catch a panic. So the one bucket
	// that has not been read yet is read here first, and a bad page panics here instead.
	damage := tx.Bucket(closedIndex).ForEach(func(_, _ []byte) error { return nil })
	for err := range tx.Check() {
		damage = err
	}
	return damage
}

func (s *Store) loadValue(bucket, value []byte) error {
	f, err := decodeFrame(value)
	switch {
	case err != nil:
		return err
	case f.kind == kindCursors:
		return s.loadCursors(f)
	case f.kind == kindMemo:
		s.memos[f.key] = bytes.Clone(f.payload)
	case f.kind == kindIncident && !bytes.Equal(bucket, retiredBucket):
		record, err := decodeRecord(value)
		s.restored = append(s.restored, record)
		return err
	}
	return nil
}

// recoverFrom takes what it can from a file that would not load, and sets a damaged one aside.
func (s *Store) recoverFrom(cause error) {
	incidents, err := s.salvage()
	// A system error such as a missing permission is no sign of damage, so the file stays. An I/O error is one.
	_, isSystemError := errors.AsType[syscall.Errno](cause)
	if err != nil || (isSystemError && !errors.Is(cause, syscall.EIO)) {
		s.unusable = fmt.Errorf("cannot read %s (%w): mend that and restart", s.path, cause)
		return
	}
	aside := s.path + time.Now().UTC().Format(".damaged-20060102T150405.000Z")
	if err := os.Rename(s.path, aside); err != nil {
		s.unusable = fmt.Errorf("it is damaged (%w) and cannot be set aside (%w): mend that and restart", cause, err)
		return
	}
	s.notice = fmt.Sprintf("a damaged store was set aside as %s, and %d incidents were recovered from it", filepath.Base(aside), incidents)
	s.logger.Error(s.notice, "cause", cause)
}

// salvage finds every intact frame in the file, and queues the newest of each key for writing.
func (s *Store) salvage() (incidents int, err error) {
	file, err := os.Open(s.path)
	if err != nil {
		return 0, err
	}
	defer file.Close()
	data, _ := io.ReadAll(io.LimitReader(file, maxSalvage)) // after a read error, use what was read before it

	newest := newestFrames(data)
	for _, f := range newest {
		switch f.kind {
		case kindIncident:
			var record alert.Record
			if json.Unmarshal(f.payload, &record) != nil {
				continue
			}
			incidents++
			s.addUnsaved(&record)
			if record.Stage != alert.Retired {
				s.restored = append(s.restored, record)
			}
		case kindCursors:
			_ = s.loadCursors(f) // a sink whose cursor is lost starts again, with the open incidents
		case kindMemo:
			s.keepMemo(f.key, bytes.Clone(f.payload))
		}
	}
	for _, log := range s.logs() {
		log.salvage(newest)
	}
	return incidents, nil
}

// newestFrames searches raw bytes for intact frames, and gives the newest of each kind and key.
func newestFrames(data []byte) map[string]frame {
	newest := map[string]frame{}
	for {
		start := bytes.Index(data, []byte(frameMagic))
		if start < 0 {
			return newest
		}
		if f, err := decodeFrame(data[start:]); err == nil {
			id := string(f.kind) + f.key
			if f.revision >= newest[id].revision {
				newest[id] = f
			}
		}
		data = data[start+1:]
	}
}
