//go:build linux

package e2e

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"golang.org/x/crypto/bcrypt"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/pagetest"
)

// deadMansSwitch gives a switch's address, and the paths that are called on it.
func deadMansSwitch(t *testing.T) (url string, calls *testkit.Output) {
	calls = new(testkit.Output)
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { fmt.Fprintln(calls, r.URL.Path) }))
	t.Cleanup(server.Close)
	return server.URL, calls
}

func TestADrillThatWaitsSucceedsOnlyWithAnAnswer(t *testing.T) {
	t.Parallel()
	phone := pagetest.NewPushover(t, pagetest.Loopback{})
	s := start(t, "sinks:\n"+phone.Sink("crew", ""))
	drill, output := testkit.Command(t.Context(), s.binary, "drill", "--wait", "2m", "--url", s.url), new(testkit.Output)
	drill.Stdout = output
	testkit.Check(t, drill.Start())
	awaitText(t, output.String, "Waiting up to 2m")
	s.Kill()
	phone.Answer(awaitPage(t, phone.Service, "EXERCISE"), "Anna")
	s.up()
	testkit.Check(t, drill.Wait())
	contains(t, output.String(), "Answered by ", " via crew after ")
	s.await(`acknowledge_seconds_count{level="drill"}`, 1)
	if status := s.cli(0, "status"); strings.Contains(status+output.String(), "no sink can reach a person") {
		t.Error(status, output)
	}
}

func TestAStationThatPagesNobodySaysSo(t *testing.T) {
	t.Parallel()
	const noPerson = "no sink can reach a person"
	s := start(t, toWebhook(testkit.NewWebhook(t), "")+"close_after: {test: 1s}")
	contains(t, run(t, 0, s.binary, "check", s.path("shorewatch.yml")), noPerson)
	contains(t, s.cli(0, "status"), noPerson)
	contains(t, s.cli(0, "drill"), noPerson, "delivered  only handed on")
	contains(t, s.cli(1, "drill", "--wait", "1m"), "NOBODY ANSWERED before the drill expired")
	contains(t, s.cli(1, "drill", "--wait", "1ms", "--json"), `"ok":false`)
	s.await("reaches_person", 0)

	// A sink that pages, but not about a distress, is no better.
	quiet := testkit.Write(t, s.folder, "quiet.yml", "sinks:\n"+pagetest.NewCommand(t).Sink("siren", "levels: [test]"))
	contains(t, run(t, 0, s.binary, "check", quiet), noPerson)
}

func TestAnUnansweredRegularDrillIsAFaultThatStopsTheHeartbeat(t *testing.T) {
	t.Parallel()
	url, calls := deadMansSwitch(t)
	common := fmt.Sprintf("heartbeat: {url: '%s/well', fail_url: '%[1]s/faulty', every: 1s}\nsinks:\n%s", url, pagetest.NewCommand(t).Sink("siren", ""))
	s := start(t, common)
	awaitText(t, calls.String, "/well")
	s.await("heartbeat_up", 1)

	s.reloadWith(common + "drill_every: 2s\nclose_after: {test: 1s}")
	s.awaitNotReady("nobody answered the regular drill")
	s.reloadWith(common + "drill_every: 1000h")
	awaitText(t, calls.String, "/faulty")
	s.cli(1, "drill", "--wait", "1ms") // it also waits until the store is on disk
	s.Kill()
	before := len(calls.String())
	s.up()
	s.await("drill_unanswered", 1)
	awaitText(t, func() string { return calls.String()[before:] }, "/faulty")
	if since := calls.String()[before:]; strings.Contains(since, "/well") {
		t.Errorf("a restart let the heartbeat through: %s", since)
	}

	s.cli(0, "incidents", "ack", s.incident(uint32(alert.DrillMMSI)).ID, "--by", "Anna")
	awaitText(t, func() string { return calls.String()[before:] }, "/well")
	contains(t, s.cli(0, "status"), "answered by Anna", "heartbeat")
}

func TestAHeartbeatThatFailsIsShownWithoutItsAddress(t *testing.T) {
	t.Parallel()
	s := start(t, fmt.Sprintf("heartbeat: {url: 'http://%s/SECRET', every: 1s}", testkit.FreeAddress(t)))
	s.await("heartbeat_up", 0)
	shown := s.cli(0, "status") + s.Output.String()
	contains(t, shown, "the heartbeat cannot be sent")
	if strings.Contains(shown, "SECRET") {
		t.Error(shown)
	}
}

func TestTheRecordKeepsTheNameThatTheServerChecked(t *testing.T) {
	t.Parallel()
	s := newStation(t, binary(), "web_config_file: web.yml")
	testkit.Write(t, s.folder, "web.yml", fmt.Sprintf("basic_auth_users: {ann: %q}", testkit.Must(bcrypt.GenerateFromPassword([]byte("tide"), bcrypt.MinCost))))
	s.url = "http://ann:tide@" + s.Address
	s.up().send(beacon(mob))
	id := s.incident(mob).ID
	s.await(`alarms_unanswered{level="distress"}`, 1)
	_, answer := s.request("POST", "/api/v1/incidents/"+id+"/ack", `{"by": "Ben", "user": "the coxswain"}`)
	contains(t, answer, `"by":"Ben"`, `"user":"ann"`)
	contains(t, s.cli(0, "incidents", "show", id), "acknowledged by Ben (signed in as ann)")
	s.await(`alarms_unanswered{level="distress"}`, 0)
	s.await(`acknowledge_seconds_count{level="distress"}`, 1)
}

func TestTheConsoleAsksOnceWhoIsOnWatch(t *testing.T) {
	t.Parallel()
	s := start(t, "")
	p := openPage(t, s.url)
	p.sees("#calm", "No sink can reach a person")
	p.sees("#who", "Who is on watch?")

	// The question never stands in the way of an alarm.
	s.send(beacon(mob))
	p.click("#ack")
	s.incident(mob, func(in *alert.Incident) bool { return in.Acknowledged != nil && in.Acknowledged.By == "" })

	p.do(chromedp.SendKeys(chromedp.CSS("#who-name"), "<b>Ann</b>\r"))
	p.sees("#on-watch", "On watch: <b>Ann</b>")
	s.send(beacon(sart))
	p.do(chromedp.Navigate(s.url + "/?again#incident/" + s.incident(sart).ID))
	p.sees("#on-watch", "On watch: <b>Ann</b>")
	p.await("document.getElementById('who').hidden")
	p.click("#ack")
	s.incident(sart, func(in *alert.Incident) bool { return in.Acknowledged != nil && in.Acknowledged.By == "<b>Ann</b>" })
	p.finish(s.url)
}
