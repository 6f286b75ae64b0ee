package daemon_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/app/daemon"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/configtest"
)

// logged is a sentence, and how long after the log's start it came.
type logged struct {
	after time.Duration
	text  string
}

// rehearse gives a line for each page that sounds, and all the pages' text.
func rehearse(t *testing.T, keys string, log ...logged) (sounded []string, text string) {
	t.Helper()
	ran := filepath.Join(t.TempDir(), "ran")
	settings := testkit.Must(configtest.Parse(fmt.Sprintf(`sinks:
- {name: crew, type: command, command: [touch, %[1]q], %[2]s}
- {name: officers, type: command, command: [touch, %[1]q], after: 10m}
`, ran, keys)))
	rehearsal := testkit.Must(daemon.NewRehearsal(settings, func(page daemon.RehearsedPage) {
		if page.Loudness != "quiet" {
			sounded = append(sounded, fmt.Sprint(page.Time.Format("2 15:04"), " ", page.Sink, " ", page.Loudness, " ", page.Reason, " ", page.MMSI))
		}
		text += page.Text + "\n"
	}))
	start := time.Date(2026, time.May, 4, 10, 0, 0, 0, time.UTC)
	for _, line := range log {
		for _, message := range testkit.Messages(sim.Tag("mast", start.Add(line.after))+line.text, start.Add(line.after)) {
			rehearsal.Observe(message)
		}
	}
	rehearsal.Close()
	if _, err := os.Stat(ran); err == nil {
		t.Error("the sink's command was run")
	}
	return sounded, text
}

func TestARehearsalAnswersEachAlarmAtOnceInTheLogsOwnTime(t *testing.T) {
	ship := sim.Casualty{MMSI: 232001234, Nature: sim.Flooding}
	placed, worse := ship, ship
	placed.At, worse.Nature = &alert.Point{Lat: 50.5, Lon: -1.25}, sim.Sinking
	got, text := rehearse(t, "", logged{0, ship.Alert()}, logged{20 * time.Minute, placed.Alert()}, logged{40 * time.Minute, worse.Alert()},
		logged{72 * time.Hour, sim.SafetyText(232005678, "MAYDAY")})
	want := []string{
		"4 10:00 crew loud alarm 232001234", "4 10:20 crew loud position 232001234",
		"4 10:40 crew loud alarm 232001234", "7 10:00 crew warning alarm 232005678",
	}
	if !slices.Equal(got, want) || !strings.Contains(text, "Expired.") {
		t.Errorf("%q\n%s", got, text)
	}
}

func TestARehearsalNamesEveryoneInAFloodAtTheEndOfALog(t *testing.T) {
	var log []logged
	for n := range uint32(15) {
		log = append(log, logged{0, sim.Beacon(972010000+n, nil)})
	}
	got, text := rehearse(t, "", log...)
	for n := range 15 {
		if !strings.Contains(text, fmt.Sprint(972010000+n)) {
			t.Errorf("beacon %d is on no page", n)
		}
	}
	if !strings.Contains(strings.Join(got, "\n"), "loud flood") {
		t.Errorf("no flood among %q", got)
	}
}
