package store

import (
	"log/slog"
	"os"
	"path/filepath"
	"testing"
)

func TestMemosOutlastARestartAndDamage(t *testing.T) {
	folder := t.TempDir()
	reopen := func(use func(*Store)) {
		t.Helper()
		s, err := Open(folder, slog.New(slog.DiscardHandler))
		if err != nil {
			t.Fatal(err)
		}
		use(s)
		if err := s.Close(); err != nil {
			t.Fatal(err)
		}
	}
	expect := func(s *Store) {
		if got := string(s.Memo("events")); got != "second" || s.Memo("other") != nil {
			t.Errorf("the memo is %q, and one never saved is %q", got, s.Memo("other"))
		}
	}
	reopen(func(s *Store) {
		s.SetMemo("events", []byte("first")) // the name of a log, which must not clash
		s.SetMemo("events", []byte("second"))
		s.SetMemo("told a", []byte("kept"))
		s.SetMemo("told b", []byte("deleted"))
	})
	reopen(func(s *Store) { s.SetMemo("told b", nil) })
	reopen(func(s *Store) {
		if got := s.MemosUnder("told "); len(got) != 1 || string(got["a"]) != "kept" {
			t.Errorf("%q", got)
		}
	})
	reopen(expect)

	file, err := os.OpenFile(filepath.Join(folder, FileName), os.O_WRONLY, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	if _, err := file.Write(make([]byte, 2*os.Getpagesize())); err != nil {
		t.Fatal(err)
	}
	reopen(expect) // salvaged
	reopen(expect) // and written to the new file
}
