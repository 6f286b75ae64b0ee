package store

import (
	"bytes"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
	"testing/synctest"
	"time"

	"go.etcd.io/bbolt"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

var (
	quiet = slog.New(slog.DiscardHandler)
	noon  = time.Date(2026, 1, 5, 12, 0, 0, 0, time.UTC)
)

func save(s *Store, id string, stage alert.Stage, closed time.Time) {
	record := alert.Record{Stage: stage, Incident: alert.Incident{ID: id, Level: alert.Distress, State: alert.Active}}
	if stage == alert.Retired {
		record.Incident.State, record.Incident.Closed = alert.Closed, &alert.Closing{Action: alert.Action{Time: closed}}
	}
	s.Save(record, &alert.Event{ID: id + "-1", Data: record.Incident})
}

// fill leaves a store with count open incidents, whose events a sink has not had.
func fill(t *testing.T, count int) (folder, path string) {
	folder = t.TempDir()
	s := testkit.Must(Open(folder, quiet))
	s.Events.Join("rcc", alert.LevelsOf(alert.Distress))
	for i := range count {
		save(s, fmt.Sprint(970010000+i, "-a"), alert.Live, time.Time{})
	}
	testkit.Check(t, s.Close())
	return folder, s.path
}

func undelivered(s *Store) int { return s.Events.Undelivered("rcc", s.Events.Cursors()["rcc"]) }

func TestEventsStayUntilEveryPlaceHasPassedThem(t *testing.T) {
	folder, _ := fill(t, 10)
	s := testkit.Must(Open(folder, quiet))
	if len(s.Restored()) != 10 || undelivered(s) != 10 {
		t.Fatalf("%d undelivered", undelivered(s))
	}
	cursor := s.Events.Cursors()["rcc"]
	cursor.Next, cursor.Refused = 7, []uint64{2}
	s.Events.SetCursor("rcc", cursor)
	testkit.Check(t, s.Close())

	s = testkit.Must(Open(folder, quiet))
	defer s.Close()
	for number := range uint64(10) {
		if _, kept := s.Events.Read(number); kept != (number == 2 || number >= 7) {
			t.Errorf("event %d: kept is %v", number, kept)
		}
	}
}

func TestStagesAndRetention(t *testing.T) {
	s := testkit.Must(Open(t.TempDir(), quiet))
	defer s.Close()
	save(s, "1-old", alert.Retired, noon)
	save(s, "1-new", alert.Shelved, noon)
	save(s, "11-other", alert.Shelved, noon)
	for range 2 { // perhaps from memory, then from the disk
		if len(s.ShelvedOf("1")) != 1 || len(s.Shelved(10)) != 2 || len(s.Retired(10)) != 1 {
			t.Fatalf("%+v", s.Shelved(10))
		}
		testkit.Check(t, s.Sync(t.Context()))
	}
	save(s, "1-new", alert.Retired, noon.Add(time.Hour))
	s.Prune(noon.Add(time.Minute))
	testkit.Check(t, s.Sync(t.Context()))
	if _, kept := s.Get("1-old"); kept || len(s.ShelvedOf("1")) != 0 || len(s.Retired(10)) != 1 || !s.Health().Up {
		t.Errorf("%+v", s.Retired(10))
	}
}

func TestRefusals(t *testing.T) {
	folder, path := fill(t, 1)
	first := testkit.Must(Open(folder, quiet))
	if _, err := Open(folder, quiet); !errors.Is(err, ErrInUse) {
		t.Errorf("a second daemon got %v", err)
	}
	testkit.Check(t, first.db.update(func(tx *bbolt.Tx) error { return tx.Bucket(metaBucket).Put(versionKey, []byte("2")) }))
	testkit.Check(t, first.Close())
	before := testkit.Must(os.ReadFile(path))
	if _, err := Open(folder, quiet); !errors.Is(err, ErrNewer) || !bytes.Equal(before, testkit.Must(os.ReadFile(path))) {
		t.Errorf("a newer store got %v, or was touched", err)
	}
}

func TestADamagedStoreIsSetAsideAndSalvaged(t *testing.T) {
	const count = 200
	_, path := fill(t, count)
	sound, page, random := testkit.Must(os.ReadFile(path)), os.Getpagesize(), rand.NewChaCha8([32]byte{})
	try := func(name string, least int, damage func([]byte) []byte) {
		folder, data := t.TempDir(), damage(bytes.Clone(sound))
		testkit.Write(t, folder, FileName, string(data))
		s := testkit.Must(Open(folder, quiet))
		aside := testkit.Must(filepath.Glob(filepath.Join(folder, "*damaged*")))
		if len(aside) > 0 != (s.Health().Notice != "") || len(aside) > 0 && !bytes.Equal(data, testkit.Must(os.ReadFile(aside[0]))) {
			t.Errorf("%s: the damaged file was not kept as it was", name)
		}
		save(s, "new-a", alert.Live, time.Time{})
		testkit.Check(t, s.Close())
		s = testkit.Must(Open(folder, quiet))
		defer s.Close()
		if got := len(s.Restored()) - 1; got < least || got < count && len(aside) == 0 || !s.Health().Up || least == count && undelivered(s) != count+1 {
			t.Errorf("%s: %d incidents, %d events, %+v", name, got, undelivered(s), s.Health())
		}
	}
	try("both meta pages", count, func(data []byte) []byte { clear(data[:2*page]); return data })
	try("cut short", 0, func(data []byte) []byte { return data[:10*page] })
	try("not a store", 0, func([]byte) []byte { return []byte("hello") })
	try("one flipped bit", count-1, func(data []byte) []byte {
		return bytes.ReplaceAll(data, []byte(`"incident":{"id":"970010007`), []byte(`"incident":{"id":"970010006`))
	})
	for at := 0; at < min(len(sound), 120*page); at += 3 * page {
		try(fmt.Sprint("page ", at/page), count-10, func(data []byte) []byte {
			testkit.Must(random.Read(data[at : at+page]))
			return data
		})
	}
}

func TestASlowDiskHoldsAnEventBackOnlyBriefly(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newStore(filepath.Join(t.TempDir(), FileName), quiet) // no commit ever ends
		s.Events.Join("rcc", alert.LevelsOf(alert.Distress))
		s.commitStarted = time.Now()
		save(s, "1-a", alert.Live, time.Time{})
		if undelivered(s) != 0 {
			t.Error("the event was released before the disk had its chance")
		}
		_, grown := s.Events.End()
		if <-grown; time.Since(s.commitStarted) != diskGrace || undelivered(s) != 1 {
			t.Errorf("released after %v", time.Since(s.commitStarted))
		}
		if time.Sleep(slowCommit); s.Health().Up {
			t.Error("the health check is green")
		}
	})
}

func TestAFolderThatCannotBeMadeStopsNoAlert(t *testing.T) {
	s := testkit.Must(Open(filepath.Join(testkit.Write(t, t.TempDir(), "file", ""), "data"), quiet))
	s.Events.Join("rcc", alert.LevelsOf(alert.Distress))
	save(s, "1-a", alert.Live, time.Time{})
	if _, found := s.Get("1-a"); !found || undelivered(s) != 1 || s.Health().Up || s.Sync(t.Context()) == nil || s.Close() == nil {
		t.Errorf("%+v", s.Health())
	}
}
