package store

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"time"

	"github.com/shorewatch/shorewatch/internal/base/wholefile"
)

// lossIsRecentFor is long enough for a fault to be seen on the console, and to be paged.
const lossIsRecentFor = 30 * time.Minute

// Check has the store look whether its file is still in place and untouched. It does not wait: see [Store.Health].
// Every commit does the same, but a quiet station may not commit for days.
func (s *Store) Check() { s.askForCommit() }

// TakeResaveRequest reports, once, that the file has been started afresh. The caller must then save every live incident again.
func (s *Store) TakeResaveRequest() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	requested := s.needsIncidents
	s.needsIncidents = false
	return requested
}

// keepFileInPlace makes sure that the next start will find what is committed now.
// Writes to a deleted file succeed, so nothing else would tell.
func (s *Store) keepFileInPlace() error {
	db := s.db // only this goroutine changes it
	if db == nil {
		return nil
	}
	if db.wasOverwritten() {
		return s.startAfresh(db)
	}
	inPlace, err := db.isAt(s.path)
	if err != nil || inPlace {
		return err
	}
	if err := s.putBack(db); err != nil {
		return fmt.Errorf("%s was deleted or replaced, and cannot be put back (%w): a restart would lose its incidents", s.path, err)
	}
	return nil
}

// putBack copies the open file, which is still whole, to the path that it has lost.
func (s *Store) putBack(old *database) error {
	if err := os.MkdirAll(filepath.Dir(s.path), 0o750); err != nil {
		return err
	}
	if err := s.checkNotInUse(); err != nil {
		return err
	}
	copied, err := wholefile.Create(filepath.Dir(s.path), FileName+".partial-*", func(draft *os.File) error {
		_, err := io.Copy(draft, io.NewSectionReader(old.file, 0, old.size.Load()))
		return err
	})
	if err != nil {
		return err
	}
	defer os.Remove(copied)
	keptAs, err := s.setAsideStranger()
	if err != nil {
		return err
	}
	if err := os.Rename(copied, s.path); err != nil {
		return err
	}
	db, err := s.openFile(false)
	if err != nil {
		_ = os.Remove(s.path) // or each retry would set another copy aside
		return err
	}
	notice := fmt.Sprintf("the store %s was deleted or replaced at %s, and has been put back with nothing lost%s", s.path, timeNow(), keptAs)
	s.mu.Lock()
	s.db = db
	s.notice = notice
	s.mu.Unlock()
	s.logger.Error(notice)
	_ = old.Close() // all that it held has been copied
	return nil
}

// checkNotInUse fails if a second daemon has started a store of its own at the path.
func (s *Store) checkNotInUse() error {
	db, err := s.openFile(true)
	if errors.Is(err, ErrInUse) {
		return err
	}
	if err == nil {
		_ = db.Close() // it was only read
	}
	return nil
}

// setAsideStranger clears the store's path, and returns the end of a notice, which says where the file that was there now is.
func (s *Store) setAsideStranger() (words string, err error) {
	aside, err := s.setAside()
	if aside == "" {
		return "", err
	}
	return "; the file that was in its place is kept as " + filepath.Base(aside), nil
}

// setAside clears the store's path. What lies there may be somebody's backup, so it is kept unless it is empty.
func (s *Store) setAside() (aside string, err error) {
	info, err := os.Stat(s.path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return "", nil
	case err != nil:
		return "", err
	case info.Size() == 0:
		return "", os.Remove(s.path)
	}
	aside = s.path + time.Now().UTC().Format(".replaced-20060102T150405.000Z")
	if err := os.Rename(s.path, aside); err != nil {
		return "", err
	}
	return aside, nil
}

// startAfresh gives up a file that was emptied or written over, and queues what is still in memory for a new one.
func (s *Store) startAfresh(old *database) error {
	keptAs, err := s.setAsideStranger()
	if err != nil {
		return fmt.Errorf("%s was emptied or overwritten, and cannot be started afresh (%w): a restart would lose its incidents", s.path, err)
	}
	s.mu.Lock()
	s.db = nil
	s.readFault = nil
	s.needsIncidents = true
	maps.Copy(s.unsavedMemos, s.memos)
	var lost uint64
	for _, log := range s.logs() {
		lost += log.saveAgain()
	}
	s.lost += lost
	s.mu.Unlock()
	s.reportLoss(fmt.Sprintf("the store %s was emptied or overwritten at %s, and has been started afresh with the open incidents in memory: "+
		"past incidents and %d undelivered events are lost%s", s.path, timeNow(), lost, keptAs))
	// Closing waits for ever if a read has crashed in the lost file, so nobody waits for it.
	go func() { _ = guard(old.Close) }()
	return nil
}

// saveAgain marks the entries in memory as unsaved, and counts those that a sink still needs and only the disk had.
func (l *Log) saveAgain() (lost uint64) {
	oldestInMemory := l.state.Next
	if len(l.tail) > 0 {
		oldestInMemory = l.tail[0].number
	}
	l.saved = 0
	l.dirty = true
	return oldestInMemory - min(oldestInMemory, l.state.oldestNeeded())
}

func (s *Store) reportLoss(notice string) {
	s.mu.Lock()
	s.notice = notice
	s.lossFound = time.Now()
	s.mu.Unlock()
	s.logger.Error(notice)
}

func timeNow() string { return time.Now().UTC().Format("2006-01-02 15:04:05Z") }
