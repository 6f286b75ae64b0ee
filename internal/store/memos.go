package store

import (
	"strings"

	"go.etcd.io/bbolt"
)

// memoPrefix keeps memos apart from the logs' cursors, whose bucket they share. An earlier release skips them.
const memoPrefix = "memo "

// Memo gives what was last saved under a name, or nil. The caller must not change it.
func (s *Store) Memo(name string) []byte {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.memos[memoPrefix+name]
}

// MemosUnder gives the memos whose names have a prefix, by the rest of their names.
func (s *Store) MemosUnder(prefix string) map[string][]byte {
	s.mu.Lock()
	defer s.mu.Unlock()
	found := map[string][]byte{}
	for key, value := range s.memos {
		if rest, isUnder := strings.CutPrefix(key, memoPrefix+prefix); isUnder {
			found[rest] = value
		}
	}
	return found
}

// SetMemo saves a small value that must outlast a restart, or with nil deletes it. It does not wait for the disk.
// The caller must not change the value afterwards.
func (s *Store) SetMemo(name string, value []byte) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.keepMemo(memoPrefix+name, value)
	s.askForCommit()
}

func (s *Store) keepMemo(key string, value []byte) {
	s.memos[key] = value
	if value == nil {
		delete(s.memos, key)
	}
	s.unsavedMemos[key] = value
}

func writeMemos(tx *bbolt.Tx, memos map[string][]byte) error {
	for key, value := range memos {
		var err error
		if value == nil {
			err = tx.Bucket(cursorsBucket).Delete([]byte(key))
		} else {
			err = putFramed(tx.Bucket(cursorsBucket), kindMemo, key, value)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
