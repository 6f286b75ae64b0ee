package store

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"sync/atomic"

	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"
)

// metaBytes covers what bbolt writes in each of its two meta pages. One of them changes with every commit.
const metaBytes = 80

// database is an open store file. It remembers how it left the file, and so can tell if another program has changed it.
type database struct {
	*bbolt.DB
	file     *os.File
	pageSize int64
	size     atomic.Int64
	// metaPages is used only by the goroutine that commits.
	metaPages []byte
}

func (s *Store) openFile(readOnly bool) (*database, error) {
	db := new(database)
	options := &bbolt.Options{
		Timeout: lockWait, ReadOnly: readOnly, PreLoadFreelist: true, FreelistType: bbolt.FreelistMapType, MaxSize: s.maxSize,
	}
	options.OpenFile = func(name string, flag int, mode fs.FileMode) (_ *os.File, err error) {
		db.file, err = os.OpenFile(name, flag, mode)
		return db.file, err
	}
	err := guard(func() (err error) {
		db.DB, err = bbolt.Open(s.path, 0o600, options)
		return err
	})
	if err == nil {
		db.pageSize = int64(db.Info().PageSize)
		db.remember()
		return db, nil
	}
	if db.file != nil {
		_ = db.file.Close() // bbolt has closed it already, unless it panicked
	}
	if errors.Is(err, bolterrors.ErrTimeout) {
		return nil, ErrInUse
	}
	return nil, err
}

// update runs one writing transaction.
func (db *database) update(write func(*bbolt.Tx) error) error {
	err := guard(func() error { return db.Update(write) })
	// A failed commit can have changed the file too. But one that failed because the file was emptied must not hide that.
	if !db.hasShrunk() {
		db.remember()
	}
	return err
}

func (db *database) remember() {
	db.metaPages = db.readMetaPages()
	if info, err := db.file.Stat(); err == nil {
		db.size.Store(info.Size())
	}
}

// readMetaPages gives nil if they cannot be read.
func (db *database) readMetaPages() []byte {
	pages := make([]byte, 2*metaBytes)
	_, firstErr := db.file.ReadAt(pages[:metaBytes], 0)
	_, secondErr := db.file.ReadAt(pages[metaBytes:], db.pageSize)
	if firstErr != nil || secondErr != nil {
		return nil
	}
	return pages
}

// hasShrunk reports whether another program has cut the file short. bbolt never does.
func (db *database) hasShrunk() bool {
	info, err := db.file.Stat()
	return err == nil && info.Size() < db.size.Load()
}

// wasOverwritten reports whether another program has emptied the open file, or written over it.
func (db *database) wasOverwritten() bool {
	if db.hasShrunk() {
		return true
	}
	now := db.readMetaPages()
	return now != nil && db.metaPages != nil && !bytes.Equal(now, db.metaPages)
}

// isAt reports whether a path still leads to the open file.
func (db *database) isAt(path string) (bool, error) {
	open, err := db.file.Stat()
	if err != nil {
		return false, err
	}
	named, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	}
	return err == nil && os.SameFile(open, named), err
}
