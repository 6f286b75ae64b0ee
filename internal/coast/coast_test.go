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

func TestRestartsAreNoSharedName(t *testing.T) {
	var roster Roster
	now := time.Now()
	isShared := func(runs ...string) bool {
		for _, run := range runs {
			now = now.Add(HeartbeatEvery)
			roster.Heard("north", Heartbeat{Run: run}, now)
		}
		return roster.List(now)[0].SharedName
	}
	if isShared("", "a", "a", "b", "c") {
		t.Error("three restarts count as a shared name")
	}
	if !isShared("d", "e", "c") {
		t.Error("three stations that take turns do not")
	}
	if isShared("c", "c", "c", "c", "c") {
		t.Error("it outlasts the other stations")
	}
}
