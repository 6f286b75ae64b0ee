package store

import (
	"bytes"
	"iter"
	"slices"

	"go.etcd.io/bbolt"

	"github.com/shorewatch/shorewatch/classify/alert"
)

// closedPage is how many closed incidents one transaction reads. A transaction that stayed open would keep the file from growing.
const closedPage = 100

// Closed gives every closed incident, the latest first: those that the tracker still holds, and those that it has retired.
// It reads a page at a time, and holds nothing while the caller works.
func (s *Store) Closed(held []*alert.Incident) iter.Seq[*alert.Incident] {
	return func(yield func(*alert.Incident) bool) {
		inMemory, staleOnDisk := s.withUnsavedRetired(held)
		slices.SortFunc(inMemory, latestClosedFirst)
		var before []byte
		for more := true; more; {
			var page []*alert.Incident
			page, before = s.readClosedPage(before, staleOnDisk)
			more = before != nil
			slices.SortFunc(page, latestClosedFirst) // the index knows only whole seconds
			for _, stored := range page {
				for ; len(inMemory) > 0 && latestClosedFirst(inMemory[0], stored) <= 0; inMemory = inMemory[1:] {
					if !yield(inMemory[0]) {
						return
					}
				}
				if !yield(stored) {
					return
				}
			}
		}
		slices.Values(inMemory)(yield)
	}
}

func latestClosedFirst(a, b *alert.Incident) int { return b.Closed.Time.Compare(a.Closed.Time) }

// withUnsavedRetired adds the retired incidents that wait for the disk, and gives the ids of all that are newer in memory.
func (s *Store) withUnsavedRetired(held []*alert.Incident) (all []*alert.Incident, ids map[string]bool) {
	s.mu.Lock()
	unsaved := s.unsavedRecords()
	s.mu.Unlock()
	all, ids = slices.Clone(held), map[string]bool{}
	for _, in := range held {
		ids[in.ID] = true
	}
	for _, record := range unsaved {
		if record.Stage == alert.Retired && !ids[record.Incident.ID] {
			all = append(all, new(record.Incident))
		}
		ids[record.Incident.ID] = true
	}
	return all, ids
}

// readClosedPage reads back through the index from before a key, or with nil from its end. next is nil after the last page.
func (s *Store) readClosedPage(before []byte, skip map[string]bool) (page []*alert.Incident, next []byte) {
	s.view(func(tx *bbolt.Tx) (fault error) {
		cursor := tx.Bucket(closedIndex).Cursor()
		key, _ := cursor.Last()
		if before != nil && bytes.Compare(key, before) >= 0 {
			cursor.Seek(before)
			key, _ = cursor.Prev()
		}
		for ; key != nil; key, _ = cursor.Prev() {
			id := key[len(indexTimeLayout):]
			if skip[string(id)] {
				continue
			}
			record, err := decodeRecord(tx.Bucket(retiredBucket).Get(id))
			if err != nil {
				fault = err
				continue
			}
			page = append(page, new(record.Incident))
			if len(page) == closedPage {
				next = bytes.Clone(key)
				break
			}
		}
		return fault
	})
	return page, next
}
