//go:build linux

package e2e

import (
	"net/http"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

const troubledYacht, natureFire, natureAdrift = 232001234, 0, 6

func yachtReports(nature int) string {
	return sim.Casualty{MMSI: troubledYacht, Nature: nature, At: solent}.Alert()
}

func atSecondAlarm(in *alert.Incident) bool { return in.Alarm == 2 && in.Acknowledged == nil }

func acknowledgedAtAlarm(alarm int) func(*alert.Incident) bool {
	return func(in *alert.Incident) bool { return in.Alarm == alarm && in.Acknowledged != nil }
}

// It runs alone, since the scenes wait a fixed time for each answer.
func TestAcceptanceScenes(t *testing.T) {
	scenes, python := testkit.Shared(t, "acceptance/scenes.py"), testkit.Program(t, "python3")
	t.Log(run(t, 0, python, scenes, plainBinary()))
}

func TestAcceptancePages(t *testing.T) {
	t.Parallel()
	pages, python := testkit.Shared(t, "acceptance/pages.py"), testkit.Program(t, "python3")
	t.Log(run(t, 0, python, pages, plainBinary(), "told_"))
	t.Log(run(t, 0, python, pages, plainBinary(), "picture_"))
	t.Log(run(t, 0, python, pages, plainBinary(), "areas_"))
}

func TestAnActionOnAnEarlierAlarmIsRefused(t *testing.T) {
	t.Parallel()
	s := start(t, "")
	s.send(yachtReports(natureAdrift), yachtReports(sim.Sinking))
	id := s.incident(troubledYacht, atSecondAlarm).ID
	awaitText(t, s.Output.String, "it reports sinking")

	for _, verb := range []string{"ack", "close"} {
		for body, want := range map[string]int{
			`{"reason": "seen", "alarm": 1}`:   http.StatusConflict,
			`{"reason": "seen", "alarm": 3}`:   http.StatusConflict,
			`{"reason": "seen", "alarm": 0}`:   http.StatusBadRequest,
			`{"reason": "seen", "alarm": "2"}`: http.StatusBadRequest,
		} {
			status, text := s.request("POST", "/api/v1/incidents/"+id+"/"+verb, body, "Content-Type", "application/json")
			if status != want {
				t.Errorf("%s %s: %d %s", verb, body, status, text)
			}
		}
	}
	contains(t, s.cli(1, "incidents", "ack", id, "--alarm", "1"), "new alarm")
	contains(t, s.cli(1, "incidents", "close", id, "--alarm", "1", "--reason", "seen"), "new alarm")
	s.incident(troubledYacht, atSecondAlarm)

	contains(t, s.cli(0, "incidents", "ack", id), "alarm 2: it reports sinking")
	s.incident(troubledYacht, acknowledgedAtAlarm(2))
	contains(t, s.cli(0, "incidents", "close", id, "--alarm", "2", "--reason", "seen"), "is closed")
}

func TestTheConsoleSoundsEachNewAlarm(t *testing.T) {
	t.Parallel()
	s := start(t, "")
	p := openPage(t, s.url)
	p.click("#blocked button")

	s.send(sim.SafetyText(troubledYacht, "PAN PAN <B>ENGINE FAILURE"))
	p.sees("#suspected", "1 SUSPECT NOT ACKNOWLEDGED")
	p.sees("#headline h2", "PAN PAN <B>ENGINE FAILURE")
	p.await("alarms.size == 1")
	p.click("#ack")
	p.await("alarms.size == 0 && document.getElementById('suspected').hidden")

	s.send(yachtReports(natureAdrift))
	p.sees("#headline", "Alarm 2")
	p.click("#ack")
	p.await("alarms.size == 0")
	s.send(yachtReports(sim.Sinking))
	p.sees("#unacknowledged", "Alarm 3: it reports sinking")
	p.sees("#headline", "Alarm 3: it reports sinking")
	p.await("alarms.size == 1")

	// An alarm that comes while the operator is typing stops the closing once.
	p.click("#close")
	p.do(chromedp.SendKeys(chromedp.CSS("#reason"), "false alert"), chromedp.SetValue(chromedp.CSS("#mute"), "1h"))
	s.send(yachtReports(natureFire))
	p.sees("#unacknowledged", "Alarm 4")
	p.do(chromedp.KeyEvent("\r"))
	p.sees("#closing-error", "Not closed. Alarm 4: it reports fire")
	p.do(chromedp.KeyEvent("\r"))
	p.sees("#calm", "No open incidents")

	p.await("!document.getElementById('muted').checkVisibility()")
	s.send(yachtReports(natureFire))
	p.sees("#muted", "232001234")
	p.await("alarms.size == 0")
	p.finish(s.url)
}
