package store

import (
	"errors"
	"fmt"
	"math/bits"

	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"
)

// earlyPruneBatch is how many closed incidents one commit deletes while the file is nearly full.
const earlyPruneBatch = 100

// maxFileSize keeps a 32-bit program's file to what it can map. Past 1 GiB, bbolt asks for 2 GiB
// of addresses in one piece. If that fails, the file can be neither read nor opened again.
func maxFileSize() int {
	if bits.UintSize == 32 {
		return 1 << 30
	}
	return 0
}

// makeRoom deletes the oldest closed incidents while the file is over three quarters of its limit,
// so that history never crowds out an open incident.
func (s *Store) makeRoom(tx *bbolt.Tx) error {
	if s.maxSize == 0 {
		return nil
	}
	used := tx.Size() - int64(tx.DB().Stats().FreeAlloc)
	if used < int64(s.maxSize)/4*3 {
		return nil
	}
	deleted, err := deleteOldestClosed(tx, func(_ []byte, deletedSoFar int) bool { return deletedSoFar < earlyPruneBatch })
	if deleted == 0 {
		return err
	}
	s.mu.Lock()
	isFirst := !s.prunesEarly
	s.prunesEarly = true
	s.mu.Unlock()
	if isFirst {
		s.logger.Warn("the store is near its size limit, so the oldest closed incidents are deleted before keep_closed has passed")
	}
	return nil
}

func explainFull(err error) error {
	if errors.Is(err, bolterrors.ErrMaxSizeReached) {
		return fmt.Errorf("%w, which is 1 GiB on a 32-bit system: mend any sink that is down, or move to a 64-bit system", err)
	}
	return err
}
