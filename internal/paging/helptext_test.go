package paging

import (
	"slices"
	"testing"

	"github.com/shorewatch/shorewatch/classify/alert"
)

func TestAPagePutsTheSoonestFirstAndSaysWhoIsStopped(t *testing.T) {
	in := alert.Incident{Nearby: []alert.Nearby{
		{MMSI: 123456789, InvalidIdentity: true, Offset: alert.Offset{RangeNM: 0.1}, Speed: new(0.0), CourseToSteer: new(180)},
		{MMSI: 232000002, Offset: alert.Offset{RangeNM: 0.5}, Speed: new(20.0), AgeSeconds: 3000, MinutesAway: new(2)},
		{MMSI: 232000003, Offset: alert.Offset{RangeNM: 1.2}, Speed: new(25.0), CourseToSteer: new(180), MinutesAway: new(3)},
		{MMSI: 232000004, Offset: alert.Offset{RangeNM: 9}, Speed: new(0.0), Lifeboat: true},
		{MMSI: 232000005, InDistress: true},
	}}
	want := []string{
		"Nearest in time, under way: 232000003, 1.2 nm, bearing 000° from the casualty. Its course to steer is 180°. It is 3 min away at its present speed.",
		"Nearest rescue craft: 232000004, 9.0 nm, bearing 000° from the casualty. Type: lifeboat. It is stopped.",
		"Nearest vessel: 123456789 (invalid identity), 0.1 nm, bearing 000° from the casualty. It is stopped.",
	}
	if got := whoCanCome(&in); !slices.Equal(got, want) {
		t.Errorf("%q", got)
	}
}
