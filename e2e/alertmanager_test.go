//go:build linux

package e2e

import (
	"bytes"
	"fmt"
	"io"
	"net/http/httptest"
	"net/http/httputil"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

func awaitFiring(t *testing.T, manager testkit.Alertmanager, want ...string) {
	t.Helper()
	testkit.Eventually(t, fmt.Sprint("exactly ", want, " fire"), func() bool {
		var got []string
		for _, a := range manager.Firing() {
			got = append(got, strings.TrimSpace(a.Labels["alertname"]+" "+a.Labels["area"]+" "+a.Labels["call"]))
		}
		slices.Sort(got)
		return slices.Equal(got, want)
	})
}

func toAlertmanager(url, more string) string {
	return fmt.Sprintf("sinks: [{name: pager, type: alertmanager, urls: [%q], %s}]\n", url, more)
}

func TestAlertmanagerHoldsThePresentAcrossItsRestarts(t *testing.T) {
	t.Parallel()
	first, second := testkit.NewAlertmanager(t, ""), testkit.NewAlertmanager(t, "")
	first.Start()
	s := start(t, fmt.Sprintf("sinks: [{name: pager, type: alertmanager, urls: ['http://%s', 'http://%s'], resend: 1s, labels: {area: solent}}]", first.Address, second.Address))
	s.send(sim.Report{MMSI: mob, At: solent}.String())
	awaitFiring(t, first, "MaritimeSuspect solent")
	s.send(beacon(mob))
	awaitFiring(t, first, "MaritimeDistress solent")
	s.cli(0, "incidents", "close", "972011234", "--reason", "recovered")
	awaitFiring(t, first)

	s.send(beacon(mob), sim.Beacon(mob, &geo.Point{Lat: 55, Lon: 3}))
	both := []string{"MaritimeDistress solent", "MaritimeDistress solent unknown@55.0,3.0"}
	awaitFiring(t, first, both...)
	first.Kill()
	first.Start()
	second.Start()
	s.await(`sink_pending{sink="pager"}`, 0)
	awaitFiring(t, first, both...)
	awaitFiring(t, second, both...)
}

func TestAClosingResolvesThoughOurClockIsAhead(t *testing.T) {
	t.Parallel()
	manager := testkit.NewAlertmanager(t, "")
	manager.Start()
	quotedTime := regexp.MustCompile(`"\d{4}-[-\d]+T[:.\d]+Z"`)
	ahead := httptest.NewServer(&httputil.ReverseProxy{Rewrite: func(r *httputil.ProxyRequest) {
		body := quotedTime.ReplaceAllFunc(testkit.Must(io.ReadAll(r.In.Body)), func(quoted []byte) []byte {
			var at time.Time
			_ = at.UnmarshalJSON(quoted)
			return testkit.Must(at.Add(3 * time.Second).MarshalJSON())
		})
		r.Out.URL.Scheme, r.Out.URL.Host = "http", manager.Address
		r.Out.Body, r.Out.ContentLength = io.NopCloser(bytes.NewReader(body)), int64(len(body))
	}})
	t.Cleanup(ahead.Close)
	s := start(t, toAlertmanager(ahead.URL, ""))
	s.send(beacon(mob))
	awaitFiring(t, manager, "MaritimeDistress")
	s.cli(0, "incidents", "close", "972011234", "--reason", "recovered")
	awaitFiring(t, manager)
}

func TestNewLabelsOrLevelsStrandNoAlert(t *testing.T) {
	t.Parallel()
	manager := testkit.NewAlertmanager(t, "")
	url := "http://" + manager.Start().Address
	s := start(t, toAlertmanager(url, ""))
	s.send(beacon(mob), sim.Report{MMSI: sart, At: solent}.String(), sim.Report{MMSI: epirb, At: solent}.String())
	awaitFiring(t, manager, "MaritimeDistress", "MaritimeSuspect", "MaritimeSuspect")

	s.Stop(syscall.SIGTERM)
	s.configure(toAlertmanager(url, "labels: {area: a}"))
	s.up()
	awaitFiring(t, manager, "MaritimeDistress a", "MaritimeSuspect a", "MaritimeSuspect a")
	s.reload(toAlertmanager(url, "labels: {area: b}, levels: [distress]"))
	awaitFiring(t, manager, "MaritimeDistress b", "MaritimeSuspect b", "MaritimeSuspect b")
	s.cli(0, "incidents", "close", "970011234", "--reason", "false")
	s.send(beacon(epirb))
	awaitFiring(t, manager, "MaritimeDistress b", "MaritimeDistress b")
}

func TestEachAreasAlertKeepsItsLabelsWhenTheCasualtyEntersAnother(t *testing.T) {
	t.Parallel()
	manager := testkit.NewAlertmanager(t, "")
	const config = `areas:
  - {name: near, position: "50.5, -1.25", radius_nm: 5}
  - {name: south, position: "50.4, -1.25", radius_nm: 2}
sinks:
  - {name: a, type: alertmanager, urls: [%[1]q], areas: [near], resend: 1s}
  - {name: b, type: alertmanager, urls: [%[1]q], areas: [%[2]s], resend: 1s}
`
	url := "http://" + manager.Start().Address
	s := start(t, fmt.Sprintf(config, url, "south"))
	s.send(sim.Beacon(sart, &geo.Point{Lat: 50.9, Lon: -1.25}), sim.Beacon(mob, &geo.Point{Lat: 50.5, Lon: -1.25}))
	awaitFiring(t, manager, "MaritimeDistress near")
	s.send(sim.Beacon(mob, &geo.Point{Lat: 50.41, Lon: -1.25}))
	awaitFiring(t, manager, "MaritimeDistress near", "MaritimeDistress south")

	s.reload(fmt.Sprintf(config, url, "near, south"))
	awaitFiring(t, manager, "MaritimeDistress near", "MaritimeDistress near,south")
	s.cli(0, "incidents", "close", "972011234", "--reason", "recovered")
	awaitFiring(t, manager)
}
