//go:build linux

package e2e

import (
	"encoding/json"
	"fmt"
	"net/url"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/shorewatch/shorewatch/internal/testkit"
)

func shipped(parts ...string) string {
	return string(testkit.Must(os.ReadFile(testkit.Root(append([]string{"deploy"}, parts...)...))))
}

func TestTheShippedRulesAndRoute(t *testing.T) {
	t.Parallel()
	run(t, 0, testkit.Program(t, "promtool"), "test", "rules", testkit.Root("deploy", "prometheus", "rules_test.yml"))
	for _, rule := range regexp.MustCompile(`alert: (\w+)`).FindAllStringSubmatch(shipped("prometheus", "rules.yml"), -1) {
		contains(t, shipped("prometheus", "rules_test.yml"), "alertname: "+rule[1]+"\n        exp_alerts:")
	}
	for label, receiver := range map[string]string{"alertname=MaritimeDistress": "watch-officer", "severity=critical": "watch-officer", "alertname=MaritimeTest": "maintenance"} {
		run(t, 0, testkit.Program(t, "amtool"), "config", "routes", "test", "--config.file", testkit.Root("deploy", "alertmanager", "alertmanager.yml"), "--verify.receivers", receiver, label)
	}
}

func TestABeaconPagesOnceThroughPrometheusAndAlertmanager(t *testing.T) {
	t.Parallel()
	pager, folder, address := testkit.NewWebhook(t), t.TempDir(), testkit.FreeAddress(t)
	manager := testkit.NewAlertmanager(t, strings.ReplaceAll(shipped("alertmanager", "alertmanager.yml"), "http://127.0.0.1:9000", pager.URL))
	manager.Start()
	// The dashboard has panels for each of these.
	switchURL, _ := deadMansSwitch(t)
	s := start(t, toArchive+fmt.Sprintf("heartbeat: {url: %q, every: 1s}\ndrill_every: 1000h\n", switchURL)+
		"inputs: [{type: audio, rate: 24000, command: [sh, -c, 'while head -c 4800 /dev/urandom; do sleep 0.1; done']}]")
	testkit.Write(t, folder, "rules.yml", shipped("prometheus", "rules.yml"))
	config := strings.NewReplacer("127.0.0.1:9093", manager.Address, "127.0.0.1:8585", s.Address, "5s", "1s").Replace(shipped("prometheus", "prometheus.yml"))
	testkit.NewProcess(t, address, testkit.Program(t, "prometheus"), "--config.file", testkit.Write(t, folder, "prometheus.yml", config),
		"--storage.tsdb.path", folder+"/data", "--web.listen-address", address).Start()
	answers := func(query string) bool {
		var answer struct{ Data struct{ Result []any } }
		return testkit.GetJSON("http://"+address+"/api/v1/query?query="+url.QueryEscape(query), &answer) && len(answer.Data.Result) > 0
	}
	paged := func(mmsi uint32) {
		testkit.Eventually(t, fmt.Sprint(mmsi, " is paged"), func() bool { return slices.Contains(pagesOf(pager), fmt.Sprint(mmsi)) })
	}
	s.send(ship, beacon(mob))
	paged(mob)

	var dashboard struct {
		Panels []struct{ Targets []struct{ Expr string } }
	}
	testkit.Check(t, json.Unmarshal([]byte(shipped("grafana", "shorewatch.json")), &dashboard))
	for _, panel := range dashboard.Panels {
		for _, target := range panel.Targets {
			// An input has no reach for its first quarter of an hour, so that query is tried on its usual one.
			query := strings.NewReplacer("$instance", ".*", "$__rate_interval", "1m", "input_reach", "input_usual_reach").Replace(target.Expr)
			testkit.Eventually(t, query+" has an answer", func() bool { return answers(query) })
		}
	}

	// With the sink as well, the sink pages and the rule does not. Prometheus must see the incident for that to mean anything.
	s.reload("sinks: [{type: alertmanager, urls: ['http://" + manager.Address + "']}]")
	s.send(beacon(sart))
	paged(sart)
	testkit.Eventually(t, "the rule has had several turns", func() bool { return answers(`count_over_time(shorewatch_incident_info{kind="sart"}[5m]) > 12`) })
	if answers(`max_over_time(ALERTS{kind="sart"}[5m])`) || strings.Count(fmt.Sprint(pagesOf(pager)), "970011234") != 1 {
		t.Errorf("pages: %v", pagesOf(pager))
	}
}

// pagesOf gives the MMSI of each distress that Alertmanager has paged for.
func pagesOf(pager *testkit.Webhook) (pages []string) {
	for _, posted := range pager.All() {
		var page struct {
			Receiver string
			Alerts   []testkit.Alert
		}
		_ = json.Unmarshal(posted.Body, &page)
		for _, a := range page.Alerts {
			if page.Receiver == "watch-officer" && a.Status == "firing" && a.Labels["alertname"] == "MaritimeDistress" {
				pages = append(pages, a.Labels["mmsi"])
			}
		}
	}
	return pages
}
