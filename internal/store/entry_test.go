package store

import (
	"reflect"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
)

func TestAnEntryKeepsItsAreasOnDisk(t *testing.T) {
	distress := alert.LevelsOf(alert.Distress)
	cursor := Cursor{Levels: distress, Areas: []string{"west"}}
	for _, areas := range [][]string{nil, {"solent", "west"}} {
		written := Entry{Added: time.Unix(1, 0), Incident: "1-a", Levels: distress, Areas: areas, Body: []byte("{}")}
		read, err := decodeEntry(written.encode())
		if err != nil || !reflect.DeepEqual(read, written) || cursor.Wants("hook", &read) != (areas != nil) {
			t.Errorf("%+v is read as %+v, %v", written, read, err)
		}
	}
}
