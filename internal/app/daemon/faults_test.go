package daemon

import (
	"reflect"
	"testing"

	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/internal/coast"
	"github.com/shorewatch/shorewatch/internal/paging"
)

func TestAQuietOrDeafStationIsAFault(t *testing.T) {
	got := stationFaults(&api.Status{Stations: []coast.Station{
		{Name: "well", Up: true, Heartbeat: coast.Heartbeat{Listening: true}},
		{Name: "quiet", Heartbeat: coast.Heartbeat{Listening: true}},
		{Name: "deaf", Up: true, Heartbeat: coast.Heartbeat{Problems: []string{"input roof is down"}}},
	}})
	want := []paging.Fault{
		{Key: "station well", Remote: true, Mended: true},
		{Key: "station quiet", Remote: true, Text: "station quiet has gone quiet"},
		{Key: "station deaf", Remote: true, Text: "station deaf hears nothing: input roof is down"},
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%+v", got)
	}
}
