package watch

import (
	"strings"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

var logStart = time.Date(2026, 1, 5, 10, 0, 0, 0, time.UTC)

func replayFiles(files ...string) []alert.Incident {
	log := NewLog(Settings{})
	for _, file := range files {
		log.NextFile()
		for _, m := range testkit.Messages(file, time.Time{}) {
			log.Observe(m)
		}
	}
	return log.Incidents()
}

func TestOnlyATrueLullInTheLogsIsANewAlarm(t *testing.T) {
	place := &alert.Point{Lat: 50.5, Lon: -1.25}
	ship, beacon := sim.Report{MMSI: 232001234, At: place}.String(), sim.Beacon(972011234, place)
	at := func(later time.Duration, line string) string { return sim.Tag("north", logStart.Add(later)) + line }
	for name, c := range map[string]struct {
		files  []string
		alarms int
	}{
		"the same hours twice":  {[]string{at(0, beacon) + at(7*time.Hour, ship), at(0, ship) + at(time.Minute, beacon)}, 1},
		"times that begin late": {[]string{beacon + at(0, beacon)}, 1},
		"hours apart":           {[]string{at(0, beacon), at(3*time.Hour, beacon)}, 2},
		"newest first":          {[]string{at(3*time.Hour, beacon), at(0, beacon)}, 2},
	} {
		if got := replayFiles(c.files...); len(got) != 1 || got[0].Alarm != c.alarms {
			t.Errorf("%s: %+v", name, got)
		}
	}
}

func TestFilesKeepTheirOwnTimes(t *testing.T) {
	const day = 24 * time.Hour
	place := &alert.Point{Lat: 50.5, Lon: -1.25}
	ship := sim.Report{MMSI: 232001234, At: place}.String()
	beacon := sim.Report{MMSI: 972011234, Status: sim.StatusActive, At: place}.String()
	at := func(later time.Duration, line string) string { return sim.Tag("north", logStart.Add(later)) + line }

	untimed := replayFiles(at(0, ship), beacon)
	if len(untimed) != 1 || !untimed[0].Opened.IsZero() || strings.Contains(untimed[0].Summary, "Jan") {
		t.Fatalf("a file without times gave %+v", untimed)
	}
	if nearby := untimed[0].Nearby; len(nearby) != 1 || nearby[0].AgeSeconds >= 0 {
		t.Errorf("the ship's age cannot be known, but got %+v", nearby)
	}
	for name, c := range map[string]struct {
		files     []string
		incidents int
	}{
		"days apart, with no times between": {files: []string{at(0, beacon), ship, at(3*day, beacon)}, incidents: 2},
		"days apart, newest first":          {files: []string{at(3*day, beacon), at(0, beacon)}, incidents: 2},
		"two stations in the same hours":    {files: []string{at(0, beacon), at(-time.Hour, ship) + at(0, beacon)}, incidents: 1},
	} {
		if got := replayFiles(c.files...); len(got) != c.incidents {
			t.Errorf("%s: %d incidents", name, len(got))
		}
	}
}
