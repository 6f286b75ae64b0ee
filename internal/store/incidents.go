package store

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"
	"time"

	"go.etcd.io/bbolt"

	"github.com/shorewatch/shorewatch/classify/alert"
)

const (
	// maxUnsaved is how many records wait for a failing disk before those that the tracker has let go are lost.
	maxUnsaved = 50_000
	// maxShelvedTwins is how many of one casualty's shelved incidents a signal is compared with.
	maxShelvedTwins = 64
	indexTime       = "20060102150405 "
)

var stageBuckets = map[alert.Stage][]byte{alert.Live: liveBucket, alert.Shelved: shelfBucket, alert.Retired: retiredBucket}

// Restored gives, once, the live and shelved incidents that the file held, the least lately heard first.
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
	if s.hold(&record); s.fault != nil && s.unsavedSize > maxUnsaved && record.Stage != alert.Live {
		s.forgetUnsaved(&record)
		s.lost++
	}
	if event != nil {
		s.Events.append(entry)
	}
	s.askForCommit()
}

func (s *Store) hold(record *alert.Record) {
	id, casualty := record.Incident.ID, alert.Casualty(record.Incident.ID)
	if s.unsaved[casualty] == nil {
		s.unsaved[casualty] = map[string]*alert.Record{}
	}
	if s.unsaved[casualty][id] == nil {
		s.unsavedSize++
	}
	s.unsaved[casualty][id] = record
}

// forgetUnsaved drops a held record, unless a newer one has replaced it.
func (s *Store) forgetUnsaved(record *alert.Record) {
	id, casualty := record.Incident.ID, alert.Casualty(record.Incident.ID)
	if s.unsaved[casualty][id] != record {
		return
	}
	s.unsavedSize--
	if delete(s.unsaved[casualty], id); len(s.unsaved[casualty]) == 0 {
		delete(s.unsaved, casualty)
	}
}

func (s *Store) unsavedRecords() []*alert.Record {
	records := make([]*alert.Record, 0, s.unsavedSize)
	for _, byID := range s.unsaved {
		for _, record := range byID {
			records = append(records, record)
		}
	}
	return records
}

func (s *Store) salvageRecord(f frame) bool {
	var record alert.Record
	if json.Unmarshal(f.payload, &record) != nil {
		return false
	}
	if s.hold(&record); record.Stage != alert.Retired {
		s.restored = append(s.restored, record)
	}
	return true
}

func writeRecord(tx *bbolt.Tx, record *alert.Record) error {
	id := record.Incident.ID
	payload, err := json.Marshal(record)
	if err != nil {
		return err
	}
	for stage, name := range stageBuckets {
		if stage == record.Stage {
			err = tx.Bucket(name).Put([]byte(id), frame{sortIncident, uint64(tx.ID()), id, payload}.encode())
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
	return tx.Bucket(closedIndex).Put([]byte(record.Incident.Closed.Time.UTC().Format(indexTime)+id), nil)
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
	index, limit := tx.Bucket(closedIndex), before.UTC().Format(indexTime)
	var doomed [][]byte
	cursor := index.Cursor()
	for key, _ := cursor.First(); key != nil && string(key) < limit; key, _ = cursor.Next() {
		doomed = append(doomed, key)
	}
	for _, key := range doomed {
		if err := tx.Bucket(retiredBucket).Delete(key[len(indexTime):]); err != nil {
			return err
		}
		if err := index.Delete(key); err != nil {
			return err
		}
	}
	return nil
}

// Get finds an incident at any stage.
func (s *Store) Get(id string) (record alert.Record, found bool) {
	s.mu.Lock()
	held := s.unsaved[alert.Casualty(id)][id]
	s.mu.Unlock()
	if held != nil {
		return *held, true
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

// collect gives up to limit of the unsaved records at a stage, then those that
// scan finds on disk. An empty casualty means all.
func (s *Store) collect(stage alert.Stage, casualty string, limit int, scan func(tx *bbolt.Tx, take func(id, value []byte) bool)) (records []alert.Record) {
	s.mu.Lock()
	var held []*alert.Record
	if casualty == "" {
		held = s.unsavedRecords()
	}
	for _, record := range s.unsaved[casualty] {
		held = append(held, record)
	}
	s.mu.Unlock()
	newer := make(map[string]bool, len(held))
	for _, record := range held {
		if newer[record.Incident.ID] = true; record.Stage == stage && len(records) < limit {
			records = append(records, *record)
		}
	}
	s.view(func(tx *bbolt.Tx) (fault error) {
		scan(tx, func(id, value []byte) bool {
			if len(records) < limit && !newer[string(id)] {
				if record, err := decodeRecord(value); err != nil {
					fault = err
				} else {
					records = append(records, record)
				}
			}
			return len(records) < limit
		})
		return fault
	})
	return records
}

// Shelved gives up to limit shelved incidents.
func (s *Store) Shelved(limit int) []alert.Record { return s.shelved("", limit) }

// ShelvedOf gives one casualty's shelved incidents.
func (s *Store) ShelvedOf(casualty string) []alert.Record {
	return s.shelved(casualty, maxShelvedTwins)
}

func (s *Store) shelved(casualty string, limit int) []alert.Record {
	prefix := []byte(strings.TrimPrefix(casualty+"-", "-"))
	return s.collect(alert.Shelved, casualty, limit, func(tx *bbolt.Tx, take func(id, value []byte) bool) {
		cursor := tx.Bucket(shelfBucket).Cursor()
		for id, value := cursor.Seek(prefix); id != nil && bytes.HasPrefix(id, prefix) && take(id, value); {
			id, value = cursor.Next()
		}
	})
}

// Retired gives up to limit of the most lately closed incidents that the tracker has let go.
func (s *Store) Retired(limit int) []alert.Record {
	return s.collect(alert.Retired, "", limit, func(tx *bbolt.Tx, take func(id, value []byte) bool) {
		cursor := tx.Bucket(closedIndex).Cursor()
		for key, _ := cursor.Last(); key != nil; key, _ = cursor.Prev() {
			if id := key[len(indexTime):]; !take(id, tx.Bucket(retiredBucket).Get(id)) {
				return
			}
		}
	})
}
