package store

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"
	"time"

	"go.etcd.io/bbolt"

	"github.com/shorewatch/shorewatch/classify/alert"
)

const (
	// maxUnsavedRecords wait in memory while the disk is failing. Past that, only live incidents are kept.
	maxUnsavedRecords = 50_000
	// maxShelvedPerCasualty is how many of one casualty's shelved incidents a signal is compared with.
	maxShelvedPerCasualty = 64
	// maxRetiredPerCasualty is how many of one casualty's past incidents another hub's note is compared with.
	maxRetiredPerCasualty = 64
	// indexTimeLayout starts each key of closedIndex, so that the keys sort by time. The incident's id follows.
	indexTimeLayout = "20060102150405 "
)

var stageBuckets = map[alert.Stage][]byte{alert.Live: liveBucket, alert.Shelved: shelfBucket, alert.Retired: retiredBucket}

// Restored gives the live and shelved incidents that the file held when it was opened,
// the least recently heard first. A second call gives nothing.
func (s *Store) Restored() []alert.Record {
	records := s.restored
	s.restored = nil
	slices.SortFunc(records, func(a, b alert.Record) int { return a.Incident.LastHeard.Compare(b.Incident.LastHeard) })
	return records
}

// Save keeps a record, and its event if it has one. They reach the disk together.
func (s *Store) Save(record alert.Record, event *alert.Event) {
	var entry Entry
	if event != nil {
		entry = EventEntry(event)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.addUnsaved(&record)
	if s.writeFault != nil && s.unsavedCount > maxUnsavedRecords && record.Stage != alert.Live {
		s.forgetUnsaved(&record)
		s.lost++
	}
	if event != nil {
		s.Events.append(entry)
	}
	s.askForCommit()
}

// addUnsaved queues a record for the next commit, in place of any older record of the same incident.
func (s *Store) addUnsaved(record *alert.Record) {
	id, casualty := record.Incident.ID, alert.Casualty(record.Incident.ID)
	if s.unsaved[casualty] == nil {
		s.unsaved[casualty] = map[string]*alert.Record{}
	}
	if s.unsaved[casualty][id] == nil {
		s.unsavedCount++
	}
	s.unsaved[casualty][id] = record
}

// forgetUnsaved takes a record off the queue, unless a newer one has replaced it.
func (s *Store) forgetUnsaved(record *alert.Record) {
	id, casualty := record.Incident.ID, alert.Casualty(record.Incident.ID)
	if s.unsaved[casualty][id] != record {
		return
	}
	s.unsavedCount--
	delete(s.unsaved[casualty], id)
	if len(s.unsaved[casualty]) == 0 {
		delete(s.unsaved, casualty)
	}
}

func (s *Store) unsavedRecords() []*alert.Record {
	records := make([]*alert.Record, 0, s.unsavedCount)
	for _, byID := range s.unsaved {
		records = slices.AppendSeq(records, maps.Values(byID))
	}
	return records
}

// writeRecord puts a record in the bucket of its stage, and removes it from the others.
func writeRecord(tx *bbolt.Tx, record *alert.Record) error {
	id := record.Incident.ID
	payload, err := json.Marshal(record)
	if err != nil {
		return err
	}
	for stage, name := range stageBuckets {
		if stage == record.Stage {
			err = putFramed(tx.Bucket(name), kindIncident, id, payload)
		} else {
			err = tx.Bucket(name).Delete([]byte(id))
		}
		if err != nil {
			return err
		}
	}
	if record.Stage != alert.Retired {
		return nil
	}
	indexKey := record.Incident.Closed.Time.UTC().Format(indexTimeLayout) + id
	return tx.Bucket(closedIndex).Put([]byte(indexKey), nil)
}

func decodeRecord(value []byte) (record alert.Record, err error) {
	f, err := decodeFrame(value)
	if err == nil {
		err = json.Unmarshal(f.payload, &record)
	}
	return record, err
}

// Prune deletes the incidents that were closed before a time.
func (s *Store) Prune(before time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.pruneBefore = before
	s.askForCommit()
}

func prune(tx *bbolt.Tx, before time.Time) error {
	limit := before.UTC().Format(indexTimeLayout)
	_, err := deleteOldestClosed(tx, func(key []byte, _ int) bool { return string(key) < limit })
	return err
}

// deleteOldestClosed deletes closed incidents, the oldest first, for as long as goes says so of the next key in their index.
func deleteOldestClosed(tx *bbolt.Tx, goes func(key []byte, deletedSoFar int) bool) (deleted int, err error) {
	index := tx.Bucket(closedIndex)
	// The keys are collected first, because deleting under a bbolt cursor can skip one.
	var expired [][]byte
	cursor := index.Cursor()
	for key, _ := cursor.First(); key != nil && goes(key, len(expired)); key, _ = cursor.Next() {
		expired = append(expired, key)
	}
	for _, key := range expired {
		if err := tx.Bucket(retiredBucket).Delete(key[len(indexTimeLayout):]); err != nil {
			return 0, err
		}
		if err := index.Delete(key); err != nil {
			return 0, err
		}
	}
	return len(expired), nil
}

// Get finds an incident at any stage.
func (s *Store) Get(id string) (record alert.Record, found bool) {
	s.mu.Lock()
	unsaved := s.unsaved[alert.Casualty(id)][id]
	s.mu.Unlock()
	if unsaved != nil {
		return *unsaved, true
	}
	s.view(func(tx *bbolt.Tx) (err error) {
		for _, name := range stageBuckets {
			if value := tx.Bucket(name).Get([]byte(id)); value != nil {
				record, err = decodeRecord(value)
				found = err == nil
			}
		}
		return err
	})
	return record, found
}

// diskScan offers stored records to take, one by one, until take returns false.
type diskScan func(tx *bbolt.Tx, take func(id, value []byte) (wantsMore bool))

// collect gives up to limit records of one stage: first the unsaved ones, then
// those that scan finds on disk. An empty casualty means every casualty.
func (s *Store) collect(stage alert.Stage, casualty string, limit int, scan diskScan) (records []alert.Record) {
	s.mu.Lock()
	unsaved := slices.Collect(maps.Values(s.unsaved[casualty]))
	if casualty == "" {
		unsaved = s.unsavedRecords()
	}
	s.mu.Unlock()

	staleOnDisk := make(map[string]bool, len(unsaved))
	for _, record := range unsaved {
		staleOnDisk[record.Incident.ID] = true
		if record.Stage == stage && len(records) < limit {
			records = append(records, *record)
		}
	}
	s.view(func(tx *bbolt.Tx) (fault error) {
		scan(tx, func(id, value []byte) bool {
			if len(records) >= limit {
				return false
			}
			if staleOnDisk[string(id)] {
				return true
			}
			if record, err := decodeRecord(value); err != nil {
				fault = err
			} else {
				records = append(records, record)
			}
			return true
		})
		return fault
	})
	return records
}

// Shelved gives up to limit shelved incidents: open ones that a flood has pushed out of memory.
func (s *Store) Shelved(limit int) []alert.Record { return s.shelved("", limit) }

// ShelvedOf gives one casualty's shelved incidents.
func (s *Store) ShelvedOf(casualty string) []alert.Record {
	return s.shelved(casualty, maxShelvedPerCasualty)
}

func (s *Store) shelved(casualty string, limit int) []alert.Record {
	var prefix []byte
	if casualty != "" {
		prefix = []byte(casualty + "-") // an incident's id starts with its casualty
	}
	return s.collect(alert.Shelved, casualty, limit, func(tx *bbolt.Tx, take func(id, value []byte) bool) {
		cursor := tx.Bucket(shelfBucket).Cursor()
		for id, value := cursor.Seek(prefix); id != nil && bytes.HasPrefix(id, prefix); id, value = cursor.Next() {
			if !take(id, value) {
				return
			}
		}
	})
}

// RetiredOf gives one casualty's latest incidents that the tracker no longer holds.
func (s *Store) RetiredOf(casualty string) []alert.Record {
	// An id is the casualty, a hyphen and the date. A full stop is the byte after the hyphen.
	prefix, pastLast := []byte(casualty+"-"), []byte(casualty+".")
	return s.collect(alert.Retired, casualty, maxRetiredPerCasualty, func(tx *bbolt.Tx, take func(id, value []byte) bool) {
		cursor := tx.Bucket(retiredBucket).Cursor()
		id, value := cursor.Last()
		if bytes.Compare(id, pastLast) >= 0 {
			cursor.Seek(pastLast)
			id, value = cursor.Prev()
		}
		for ; bytes.HasPrefix(id, prefix); id, value = cursor.Prev() {
			if !take(id, value) {
				return
			}
		}
	})
}
