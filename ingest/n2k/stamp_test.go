package n2k

import (
	"testing"
	"time"
)

func TestALoggersFieldsBeforeALineDoNotHideItsTime(t *testing.T) {
	var r record
	if !r.parseLine([]byte("1767607200000;A;2026-01-05T10:00:00.000Z,4,129808,4,255,2,70,70")) {
		t.Fatal("the line was not recognised")
	}
	r.readStamp()
	if want := time.Date(2026, 1, 5, 10, 0, 0, 0, time.UTC); !r.time.Equal(want) {
		t.Errorf("got %v", r.time)
	}
}
