package coast

import (
	"fmt"
	"strings"
	"testing"
	"time"
)

func TestANameStaysOneToken(t *testing.T) {
	for _, name := range []string{"north-head", "Bodø radio", "a.b.*.>", "~2E", "50%"} {
		subject := Signals.Subject(name)
		if topic, station := ParseSubject(subject); topic != Signals || station != name || strings.Count(subject, ".") != 2 || strings.ContainsAny(subject, " *>%") {
			t.Errorf("%q became %q and then %q", name, subject, station)
		}
	}
	if _, station := ParseSubject("shorewatch.signals.a~1B~0A"); strings.ContainsAny(station, "\x1b\n") {
		t.Errorf("%q", station)
	}
}

func TestTheRosterIsBoundedAndNoticesSilence(t *testing.T) {
	var roster Roster
	now := time.Now()
	for n := range MaxStations + 1 {
		if room := roster.Heard(fmt.Sprint(n), Heartbeat{}, now); room != (n < MaxStations) {
			t.Fatalf("station %d: room is %v", n, room)
		}
	}
	roster.Heard("0", Heartbeat{}, now.Add(QuietAfter))
	if list := roster.List(now.Add(QuietAfter)); !list[0].Up || list[1].Up {
		t.Errorf("%+v", list[:2])
	}
	if list := roster.List(now.Add(forgetAfter + time.Second)); len(list) != 1 {
		t.Errorf("%d stay", len(list))
	}
}
