package jsonl

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/sink"
)

type smallDisk struct {
	strings.Builder
	room int
}

func (d *smallDisk) Write(data []byte) (int, error) {
	n, _ := d.Builder.Write(data[:min(len(data), d.room)])
	if d.room -= n; n < len(data) {
		return n, syscall.ENOSPC
	}
	return n, nil
}

func TestAFullDiskLeavesNoHalfLine(t *testing.T) {
	disk, batch := &smallDisk{room: 5}, &sink.Batch{Data: []byte("one\ntwo\n")}
	w := NewStream(disk)
	for range 2 {
		if w.SendBatch(t.Context(), batch) == nil {
			t.Fatal("no error")
		}
	}
	disk.room = 100
	if testkit.Check(t, w.SendBatch(t.Context(), batch)); disk.String() != "one\ntwo\none\ntwo\n" {
		t.Errorf("%q", disk)
	}
}

func TestTheFileIsMendedRemadeAndRotated(t *testing.T) {
	folder := t.TempDir()
	path := testkit.Write(t, folder, "log.jsonl", "cut")
	w := New(File{Path: path, MaxMegabytes: 1, Keep: 5})
	defer w.Close()
	write := func(text string) string {
		testkit.Must(w.Check(t.Context()))
		testkit.Check(t, w.SendBatch(t.Context(), &sink.Batch{Data: []byte(text)}))
		return string(testkit.Must(os.ReadFile(path)))
	}
	if got := write("one\n"); got != "cut\none\n" {
		t.Errorf("after a power cut: %q", got)
	}
	testkit.Check(t, os.Remove(path))
	if got := write("two\n"); got != "two\n" {
		t.Errorf("after deleting: %q", got)
	}
	testkit.Check(t, os.Rename(path, path+".1"))
	testkit.Write(t, folder, "log.jsonl", "")
	if got := write("two\n"); got != "two\n" {
		t.Errorf("after another program has rotated it: %q", got)
	}
	write(strings.Repeat("x", 1<<20-5) + "\n")
	if got := write("three\n"); got != "three\n" || len(testkit.Must(filepath.Glob(folder+"/log-*.jsonl"))) != 1 {
		t.Errorf("after filling: %.20q", got)
	}
}
