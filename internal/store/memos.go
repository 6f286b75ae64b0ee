package store

import "go.etcd.io/bbolt"

// memoPrefix keeps memos apart from the logs' cursors, whose bucket they share. An earlier release skips them.
const memoPrefix = "memo "

// Memo gives what was last saved under a name, or nil. The caller must not change it.
func (s *Store) Memo(name string) []byte {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.memos[memoPrefix+name]
}

// SetMemo saves a small value that must outlast a restart. It does not wait for the disk.
// The caller must not change the value afterwards.
func (s *Store) SetMemo(name string, value []byte) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.keepMemo(memoPrefix+name, value)
	s.askForCommit()
}

func (s *Store) keepMemo(key string, value []byte) {
	s.memos[key] = value
	s.unsavedMemos[key] = value
}

func writeMemos(tx *bbolt.Tx, memos map[string][]byte) error {
	for key, value := range memos {
		if err := putFramed(tx.Bucket(cursorsBucket), kindMemo, key, value); err != nil {
			return err
		}
	}
	return nil
}
