package store

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

func TestABackupReplacesNothingThatItShouldNot(t *testing.T) {
	source, _ := fill(t, 30)
	s := testkit.Must(Open(source, quiet))
	s.SetMemo("learned", []byte("kept"))
	snapshot := testkit.Must(s.Snapshot(context.Background()))
	whole := testkit.Must(io.ReadAll(snapshot))
	testkit.Check(t, snapshot.Close())
	writing := func(data []byte) func(io.Writer) error {
		return func(w io.Writer) error { _, err := w.Write(data); return err }
	}
	files := t.TempDir()
	for _, other := range []string{s.path, testkit.Write(t, files, "shorewatch.yml", "station: a"), files} {
		if SaveBackup(other, writing(whole)) == nil {
			t.Errorf("a backup replaced %s", other)
		}
	}
	testkit.Check(t, s.Close())

	backup := filepath.Join(files, "station.db")
	testkit.Check(t, SaveBackup(backup, writing(whole)))
	folder, path := fill(t, 2)
	former := testkit.Must(os.ReadFile(path))
	flipped := bytes.ReplaceAll(whole, []byte(`"distress"`), []byte(`"distrest"`))
	for what, bad := range map[string][]byte{"empty": nil, "text": []byte("<html>"), "cut short": whole[:3*os.Getpagesize()], "changed": flipped} {
		if SaveBackup(backup, writing(bad)) == nil {
			t.Errorf("%s was saved", what)
		}
		if _, err := RestoreBackup(testkit.Write(t, files, "bad.db", string(bad)), folder); err == nil {
			t.Errorf("%s was restored", what)
		}
	}

	keptAs := testkit.Must(RestoreBackup(backup, folder))
	if !bytes.Equal(testkit.Must(os.ReadFile(keptAs)), former) || len(testkit.Must(os.ReadDir(folder))) != 2 {
		t.Errorf("%s is not the former store, or it is not alone beside the new one", keptAs)
	}
	restored := testkit.Must(Open(folder, quiet))
	defer restored.Close()
	if len(restored.Restored()) != 30 || undelivered(restored) != 30 || string(restored.Memo("learned")) != "kept" {
		t.Error("the restored store lacks something")
	}
}

func TestClosedIncidentsComeOnceEachAndInOrder(t *testing.T) {
	s := testkit.Must(Open(t.TempDir(), quiet))
	defer s.Close()
	var want, got []string
	var held []*alert.Incident
	for i := range 3 * closedPage {
		id, closed := fmt.Sprint(970010000+i, "-a"), noon.Add(-time.Duration(i)*time.Second)
		want = append(want, id)
		if i%7 != 0 {
			save(s, id, alert.Retired, closed)
		}
		if i%7 < 2 { // some are only held, and some are on disk too
			held = append(held, &alert.Incident{ID: id, Closed: &alert.Closing{Action: alert.Action{Time: closed}}})
		}
	}
	testkit.Check(t, s.Sync(context.Background()))
	for in := range s.Closed(held) {
		got = append(got, in.ID)
		if len(got) == closedPage { // a listing holds nothing that a commit needs, even one that grows the file
			s.SetMemo("large", make([]byte, 4<<20))
			testkit.Check(t, s.Sync(context.Background()))
		}
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}
