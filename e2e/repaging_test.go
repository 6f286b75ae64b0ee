//go:build linux

package e2e

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

// shippedManager starts an Alertmanager with the shipped route. changes are pairs of old and new text.
func shippedManager(t *testing.T, pager *testkit.Webhook, changes ...string) testkit.Alertmanager {
	changes = append(changes, "http://127.0.0.1:9000", pager.URL)
	manager := testkit.NewAlertmanager(t, strings.NewReplacer(changes...).Replace(shipped("alertmanager", "alertmanager.yml")))
	manager.Start()
	return manager
}

// notified gives the alerts of one status, firing or resolved, that a pager has been sent.
func notified(pager *testkit.Webhook, status string) (alerts []testkit.Alert) {
	for _, posted := range pager.All() {
		var page struct{ Alerts []testkit.Alert }
		_ = json.Unmarshal(posted.Body, &page) // one that cannot be read has no alerts
		alerts = append(alerts, slices.DeleteFunc(page.Alerts, func(a testkit.Alert) bool { return a.Status != status })...)
	}
	return alerts
}

func TestEachNewAlarmPagesOnceFromTwoHubs(t *testing.T) {
	t.Parallel()
	pager, broker := testkit.NewWebhook(t), startNATS(t, "").URL
	// With so long an interval, a page that comes at all has not waited for one.
	manager := shippedManager(t, pager, "group_interval: 1m", "group_interval: 10m")
	sinks := toAlertmanager("http://"+manager.Address, "resend: 1s")
	hubs := []*station{startHub(t, "a", broker, sinks), startHub(t, "b", broker, sinks)}
	s := start(t, stationConfig("north", broker, ""))

	var want []string
	expectPage := func(labels string) {
		t.Helper()
		want = append(want, labels)
		describe := func(alerts []testkit.Alert) (all []string) {
			for _, a := range alerts {
				all = append(all, fmt.Sprintf("fix=%s alarm=%s reopened=%s", a.Labels["fix"], a.Labels["alarm"], a.Labels["reopened"]))
			}
			return all
		}
		testkit.Eventually(t, fmt.Sprintf("the pages are %q, and only the last is firing", want), func() bool {
			return slices.Equal(describe(notified(pager, "firing")), want) && slices.Equal(describe(manager.Firing()), []string{labels})
		})
	}
	s.send(sim.Beacon(mob, nil))
	expectPage("fix=none alarm= reopened=")
	s.send(beacon(mob))
	expectPage("fix= alarm= reopened=")
	if page := notified(pager, "firing")[1]; page.Annotations["position"] == "" || len(page.Labels) != 4 {
		t.Errorf("the page with the position is %+v", page)
	}
	s.send(sim.SafetyText(mob, "MOB OFF"), beacon(mob))
	expectPage("fix= alarm=2 reopened=")

	for reopened := 1; reopened <= 2; reopened++ {
		hubs[0].cli(0, "incidents", "close", "972011234", "--reason", "recovered")
		testkit.Eventually(t, "the other hub has closed it", func() bool { return len(hubs[1].incidents("open")) == 0 })
		awaitFiring(t, manager)
		s.send(beacon(mob))
		expectPage(fmt.Sprint("fix= alarm= reopened=", reopened))
	}
}

func TestTheShippedRouteWaitsForASlowPager(t *testing.T) {
	t.Parallel()
	answered := new(testkit.Recorder[bool])
	slow := serveHook(t, func(_ http.ResponseWriter, r *http.Request) {
		_ = json.NewDecoder(r.Body).Decode(new(any)) // a hang-up shows only once the body is read
		select {
		case <-time.After(12 * time.Second):
			answered.Add(true)
		case <-r.Context().Done():
			answered.Add(false)
		}
	})
	manager := shippedManager(t, slow)
	s := start(t, toAlertmanager("http://"+manager.Address, ""))
	s.send(beacon(mob))
	testkit.Eventually(t, "the page has ended", func() bool { return len(answered.All()) > 0 })
	if !answered.All()[0] {
		t.Error("Alertmanager hung up on the pager")
	}
}

func TestOneDaemonsExpiryLeavesTheAlertToAnother(t *testing.T) {
	t.Parallel()
	pager := testkit.NewWebhook(t)
	manager := shippedManager(t, pager, "group_interval: 1m", "group_interval: 1s")
	sinks := toAlertmanager("http://"+manager.Address, "resend: 3s")
	patient, hasty := start(t, sinks), start(t, sinks+"close_after: {distress: 1s}")
	patient.send(beacon(mob))
	awaitFiring(t, manager, "MaritimeDistress")
	// Only the hasty daemon hears the second casualty, so the end of that alert shows that the time of grace is over.
	hasty.send(beacon(mob), beacon(sart))
	hasty.await(`sink_sent_total{sink="pager"}`, 4)
	if firing := fmt.Sprint(manager.Firing()); !strings.Contains(firing, "mmsi:972011234") {
		t.Fatalf("the expiry has resolved the other daemon's alert: %s", firing)
	}
	testkit.Eventually(t, "an alert is resolved", func() bool { return len(notified(pager, "resolved")) > 0 })
	awaitFiring(t, manager, "MaritimeDistress")

	ended := notified(pager, "resolved")
	if len(ended) != 1 || ended[0].Labels["mmsi"] != "970011234" || len(notified(pager, "firing")) != 2 {
		t.Errorf("resolved: %+v\npaged: %v", ended, pagesOf(pager))
	}
}

func TestAnIncidentThatExpiredDuringAnOutageIsNotPaged(t *testing.T) {
	t.Parallel()
	manager := testkit.NewAlertmanager(t, "")
	s := start(t, toAlertmanager("http://"+manager.Address, "")+"close_after: {distress: 1s}")
	s.send(beacon(mob))
	testkit.Eventually(t, "it has expired", func() bool { return len(s.incidents("closed")) == 1 })
	manager.Start()
	s.await(`sink_sent_total{sink="pager"}`, 2)
	if firing := manager.Firing(); len(firing) > 0 {
		t.Errorf("%+v", firing)
	}
}

func TestOwnLabelsMayHaveTheNewNames(t *testing.T) {
	t.Parallel()
	manager := testkit.NewAlertmanager(t, "")
	s := start(t, toAlertmanager("http://"+manager.Start().Address, "labels: {alarm: loud}"))
	s.send(beacon(mob), sim.SafetyText(mob, "MOB OFF"), beacon(mob))
	awaitText(t, func() string { return fmt.Sprint(manager.Firing()) }, "shorewatch_alarm:2")
	awaitFiring(t, manager, "MaritimeDistress")
	if labels := manager.Firing()[0].Labels; labels["alarm"] != "loud" {
		t.Error(labels)
	}
}

func TestRemovingTheSinkEndsItsAlerts(t *testing.T) {
	t.Parallel()
	for name, remove := range map[string]func(*station, *testkit.Relay){
		"by a reload": func(s *station, _ *testkit.Relay) { s.reload("") },
		"while stopped": func(s *station, _ *testkit.Relay) {
			s.Stop(syscall.SIGTERM)
			s.configure("")
			s.up()
		},
		"during an outage that outlasts a closing and a restart": func(s *station, link *testkit.Relay) {
			link.Cut()
			s.cli(0, "incidents", "close", "972011234", "--reason", "recovered")
			s.reload("")
			awaitText(s.t, s.Output.String, "the alerts of a removed sink are still firing")
			s.Stop(syscall.SIGTERM)
			s.up()
			link.Mend()
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			manager := testkit.NewAlertmanager(t, "")
			link := testkit.NewRelay(t, manager.Start().Address)
			s, other := start(t, toAlertmanager("http://"+link.Address, "")), start(t, toAlertmanager("http://"+manager.Address, "labels: {area: other}"))
			s.send(beacon(mob))
			other.send(beacon(mob))
			awaitFiring(t, manager, "MaritimeDistress", "MaritimeDistress other")
			remove(s, link)
			awaitText(t, s.Output.String, "ended the alerts of a removed sink")
			if firing := manager.Firing(); len(firing) != 1 || firing[0].Labels["area"] != "other" {
				t.Errorf("%+v", firing)
			}
		})
	}
}

func TestRemovingASinkBehindAProxyThatOnlyPosts(t *testing.T) {
	t.Parallel()
	manager := testkit.NewAlertmanager(t, "")
	routes := http.NewServeMux()
	routes.Handle("POST /", httputil.NewSingleHostReverseProxy(&url.URL{Scheme: "http", Host: manager.Start().Address}))
	proxy := httptest.NewServer(routes)
	t.Cleanup(proxy.Close)
	s := start(t, toAlertmanager(proxy.URL, ""))
	s.send(beacon(mob))
	awaitFiring(t, manager, "MaritimeDistress")
	s.reload("")
	awaitFiring(t, manager)
}

func TestRenamingTheSinkEndsOnlyWhatItNoLongerSends(t *testing.T) {
	t.Parallel()
	pager := testkit.NewWebhook(t)
	manager := shippedManager(t, pager, "group_interval: 1m", "group_interval: 1s")
	s := start(t, toAlertmanager("http://"+manager.Address, "resend: 1s"))
	s.send(beacon(mob), sim.Report{MMSI: sart, At: solent}.String())
	awaitFiring(t, manager, "MaritimeDistress", "MaritimeSuspect")
	s.reload(strings.Replace(toAlertmanager("http://"+manager.Address, "resend: 1s, levels: [distress]"), "pager", "renamed", 1))
	testkit.Eventually(t, "an alert is resolved", func() bool { return len(notified(pager, "resolved")) > 0 })
	awaitFiring(t, manager, "MaritimeDistress")
	if ended := notified(pager, "resolved"); len(ended) != 1 || !strings.HasPrefix(ended[0].Annotations["summary"], "STILL OPEN") || len(pagesOf(pager)) != 1 {
		t.Errorf("resolved: %+v\npaged: %v", ended, pagesOf(pager))
	}
}

func TestASinkThatTheFallBackLeavesOutKeepsItsAlertsFiring(t *testing.T) {
	t.Parallel()
	manager, listen := testkit.NewAlertmanager(t, ""), testkit.FreeAddress(t)
	s := newStation(t, binary(), "")
	token := testkit.Write(t, s.folder, "token", "a")
	file := s.configure(toAlertmanager("http://"+manager.Start().Address, "bearer_token_file: token"))
	s.url = "http://" + listen
	s.Process = testkit.NewProcess(t, listen, s.binary, "run", file, "--fall-back", "--udp", s.udp, "--listen", listen, "--data-dir", s.path("data"))
	s.up().send(beacon(mob))
	awaitFiring(t, manager, "MaritimeDistress")
	s.Stop(syscall.SIGTERM)

	testkit.Check(t, os.Remove(token))
	s.up()
	awaitText(t, s.Output.String, "WITHOUT sink pager")
	if s.metric("config_last_reload_successful") != 0 {
		t.Error("Prometheus is not told that the configuration was refused")
	}
	s.cli(0, "incidents", "ack", "972011234")
	if said := s.Output.String(); len(manager.Firing()) != 1 || strings.Contains(said, "removed sink") {
		t.Errorf("its alert was withdrawn:\n%s", said)
	}
}
