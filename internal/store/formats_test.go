package store

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

// plainRecord is read field by field, without the upgrade that is under test.
type plainRecord alert.Record

// contents is all that a store holds, as its readers get it.
type contents struct {
	Records []plainRecord
	Places  []map[string]Cursor
	Entries []Entry
	Events  []storedEvent
	Memos   map[string]string
}

func contentsOf(s *Store) (c contents) {
	for _, record := range append(s.Restored(), s.Retired(100)...) {
		c.Records = append(c.Records, plainRecord(record))
	}
	slices.SortFunc(c.Records, func(a, b plainRecord) int { return strings.Compare(a.Incident.ID, b.Incident.ID) })
	for _, log := range s.logs() {
		c.Places = append(c.Places, log.Cursors())
		end, _ := log.End()
		for number := range end {
			entry, kept := log.Read(number)
			if event, readable := entry.Event(); readable {
				c.Events = append(c.Events, storedEvent{Event: event, Previous: event.Previous, FormerLabels: event.FormerLabels})
				entry.Body = nil
			}
			if kept {
				c.Entries = append(c.Entries, entry)
			}
		}
	}
	for name, value := range s.memos {
		if c.Memos == nil {
			c.Memos = map[string]string{}
		}
		c.Memos[name] = string(value)
	}
	return c
}

// atFirstAlarm gives what is expected of a store from before alarms were counted.
func (c *contents) atFirstAlarm() {
	for i := range c.Records {
		record := &c.Records[i]
		record.Incident.Alarm, record.Step.Alarm = 1, 1
		if record.Previous.Seq > 0 {
			record.Previous.Alarm = 1
		}
	}
	for i := range c.Events {
		event := &c.Events[i]
		event.Data.Alarm = 1
		if event.Previous.Seq > 0 {
			event.Previous.Alarm = 1
		}
	}
}

func unzip(path string) []byte {
	return testkit.Must(io.ReadAll(testkit.Must(gzip.NewReader(bytes.NewReader(testkit.Must(os.ReadFile(path)))))))
}

// Each .db in testdata was written by a release, and must never be written again. Its .json is what that release read from it.
func TestAStoreOfEveryFormatOpensWhole(t *testing.T) {
	names := []string{"testdata/release-59cca1e"}
	for version := 1; version <= formatVersion; version++ {
		names = append(names, fmt.Sprint("testdata/format-", version))
	}
	for _, name := range names {
		var want contents
		decoder := json.NewDecoder(bytes.NewReader(unzip(name + ".json.gz")))
		decoder.DisallowUnknownFields() // a field that was renamed or removed would be lost
		testkit.Check(t, decoder.Decode(&want))
		if name == "testdata/format-1" {
			want.atFirstAlarm()
		}

		folder := t.TempDir()
		testkit.Write(t, folder, FileName, string(unzip(name+".db.gz")))
		s := testkit.Must(Open(folder, quiet))
		options := cmp.Options{
			cmpopts.EquateComparable(classify.Identity{}),
			cmpopts.IgnoreFields(alert.Event{}, "Previous"), // storedEvent has it
		}
		if diff := cmp.Diff(want, contentsOf(s), options); diff != "" || s.Health() != (Health{Up: true}) {
			t.Errorf("%s: %+v\n%s", name, s.Health(), diff)
		}
		testkit.Check(t, s.Close())
	}
}
