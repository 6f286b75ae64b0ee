//go:build unix

package store

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

// openBusy gives an open store with a memo, a past incident and an open one, whose events a sink has not had.
func openBusy(t *testing.T) (s *Store, folder string) {
	folder = filepath.Join(t.TempDir(), "data")
	s = testkit.Must(Open(folder, quiet))
	s.Events.Join("rcc", alert.LevelsOf(alert.Distress))
	s.SetMemo("note", []byte("kept"))
	save(s, "1-past", alert.Retired, noon)
	save(s, "2-open", alert.Live, time.Time{})
	testkit.Check(t, s.Sync(t.Context()))
	return s, folder
}

func TestAFileThatLosesItsPlaceIsPutBackWhole(t *testing.T) {
	_, backup := fill(t, 5)
	for name, mishap := range map[string]func(path string) error{
		"folder deleted": func(path string) error { return os.RemoveAll(filepath.Dir(path)) },
		"folder moved":   func(path string) error { return os.Rename(filepath.Dir(path), filepath.Dir(path)+".old") },
		"file deleted":   os.Remove,
		"file replaced":  func(path string) error { return os.Rename(backup, path) },
	} {
		t.Run(name, func(t *testing.T) {
			s, folder := openBusy(t)
			testkit.Check(t, mishap(s.path))
			s.Check()
			testkit.Eventually(t, "the store tells", func() bool { return strings.Contains(s.Health().Notice, "put back") })
			save(s, "3-later", alert.Live, time.Time{})
			testkit.Check(t, s.Close())

			s = testkit.Must(Open(folder, quiet))
			defer s.Close()
			if len(s.Restored()) != 2 || len(s.Retired(9)) != 1 || undelivered(s) != 3 || string(s.Memo("note")) != "kept" {
				t.Errorf("%d undelivered, %+v", undelivered(s), s.Health())
			}
			kept := testkit.Must(filepath.Glob(s.path + ".*"))
			if (len(kept) == 1) != (name == "file replaced") {
				t.Errorf("beside the store lie %v", kept)
			}
		})
	}
}

func TestAFileThatIsWrittenOverIsStartedAfreshFromMemory(t *testing.T) {
	_, backup := fill(t, 500)
	for name, content := range map[string][]byte{
		"emptied":        nil,
		"a larger store": testkit.Must(os.ReadFile(backup)),
		"not a store":    bytes.Repeat([]byte("rust"), 1<<18),
	} {
		t.Run(name, func(t *testing.T) {
			s, folder := openBusy(t)
			testkit.Check(t, os.WriteFile(s.path, content, 0o600))
			s.Retired(9) // a read must survive it
			testkit.Check(t, s.Sync(t.Context()))
			if health := s.Health(); !health.Up || !health.RecentLoss || !s.TakeResaveRequest() || s.TakeResaveRequest() {
				t.Errorf("%+v", health)
			}
			testkit.Check(t, s.Close())

			s = testkit.Must(Open(folder, quiet))
			defer s.Close()
			if undelivered(s) != 2 || string(s.Memo("note")) != "kept" || s.Health().Notice != "" {
				t.Errorf("%d undelivered, %+v", undelivered(s), s.Health())
			}
		})
	}
}

func TestEventsThatOnlyAnEmptiedFileHadAreCounted(t *testing.T) {
	folder, path := fill(t, 7)
	s := testkit.Must(Open(folder, quiet))
	defer s.Close()
	testkit.Check(t, os.Truncate(path, 0))
	testkit.Check(t, s.Sync(t.Context()))
	if health := s.Health(); health.Lost != 7 || !strings.Contains(health.Notice, "7 undelivered events are lost") {
		t.Errorf("%+v", health)
	}
}

func TestAFileThatCannotBePutBackIsAFaultUntilItCan(t *testing.T) {
	s, folder := openBusy(t)
	defer s.Close()
	// A second daemon has taken the folder's name.
	other := testkit.Must(Open(folder+".other", quiet))
	testkit.Check(t, os.Rename(other.path, s.path))
	if err := s.Sync(t.Context()); err == nil || s.Health().Up || !strings.Contains(s.Health().Reason, "cannot be put back") {
		t.Errorf("%v, %+v", err, s.Health())
	}
	testkit.Check(t, other.Close())
	testkit.Eventually(t, "the store works again", func() bool { return s.Health().Up })
	if len(s.Retired(9)) != 1 {
		t.Error("the past incident is lost")
	}
}

func TestTouchingOrCopyingTheFileIsNoMishap(t *testing.T) {
	s, _ := openBusy(t)
	defer s.Close()
	testkit.Must(os.ReadFile(s.path))
	testkit.Check(t, os.Chtimes(s.path, noon, noon))
	testkit.Check(t, s.Sync(t.Context()))
	if health := s.Health(); health != (Health{Up: true}) {
		t.Errorf("%+v", health)
	}
}

func TestAnEmptyFileAtTheStartIsALoss(t *testing.T) {
	folder := t.TempDir()
	testkit.Write(t, folder, FileName, "")
	s := testkit.Must(Open(folder, quiet))
	defer s.Close()
	if health := s.Health(); !health.Up || !health.RecentLoss || !strings.Contains(health.Notice, "was empty") {
		t.Errorf("%+v", health)
	}
	s.mu.Lock()
	s.lossFound = s.lossFound.Add(-lossIsRecentFor)
	s.mu.Unlock()
	if health := s.Health(); health.RecentLoss || health.Notice == "" {
		t.Errorf("later: %+v", health)
	}
}

func TestAtTheSizeLimitHistoryGivesWayAndThenWritesFailCleanly(t *testing.T) {
	s := newStore(filepath.Join(t.TempDir(), FileName), quiet)
	s.maxSize = 4 << 20
	saveBatch := func(round int, stage alert.Stage) error {
		for i := range 20 {
			closed := &alert.Closing{Action: alert.Action{Time: noon.Add(time.Duration(round) * time.Minute)}}
			incident := alert.Incident{ID: fmt.Sprint(round, "-", stage, i), Text: strings.Repeat("x", 4000), Closed: closed}
			s.Save(alert.Record{Stage: stage, Incident: incident}, nil)
		}
		return s.commit()
	}
	const rounds = 100 // twice what the file can hold
	for round := range rounds {
		testkit.Check(t, saveBatch(round, alert.Retired))
	}
	defer s.db.Close()
	_, hasOldest := s.Get("0-retired0")
	_, hasNewest := s.Get("99-retired0")
	if hasOldest || !hasNewest || !s.Health().NearlyFull {
		t.Errorf("oldest kept: %v, newest kept: %v, %+v", hasOldest, hasNewest, s.Health())
	}

	for round := 0; round < rounds && s.Health().Up; round++ {
		_ = saveBatch(round, alert.Shelved)
	}
	if _, readable := s.Get("0-shelved0"); !readable || !strings.Contains(s.Health().Reason, "32-bit") {
		t.Errorf("readable: %v, %+v", readable, s.Health())
	}
}
