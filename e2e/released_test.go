//go:build linux

package e2e

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

const releasedCommit = "6f79036"

var buildReleased = sync.OnceValue(func() string {
	folder := filepath.Join(scratch, "released")
	archive := folder + ".tar"
	for _, step := range [][]string{
		{"git", "-C", testkit.Root(), "archive", "--prefix", "released/", "--output", archive, releasedCommit},
		{"tar", "-C", scratch, "-xf", archive},
		{"go", "build", "-C", folder, "-pgo=off", "-buildvcs=false", "-o", "shorewatch", "./cmd/shorewatch"},
	} {
		if output, err := exec.Command(step[0], step[1:]...).CombinedOutput(); err != nil {
			panic(fmt.Sprint(step, err, string(output)))
		}
	}
	return filepath.Join(folder, "shorewatch")
})

// releasedBinary builds the released program from the repository's history.
func releasedBinary(t *testing.T) string {
	if exec.Command(testkit.Program(t, "git"), "-C", testkit.Root(), "cat-file", "-e", releasedCommit+"^{commit}").Run() != nil {
		testkit.Missing(t, "the repository's history, back to commit "+releasedCommit)
	}
	return buildReleased()
}

// timeline gives an incident's timeline, an entry a line, each with its station in brackets.
func (s *station) timeline(id string) string {
	var detail api.Detail
	testkit.GetJSON(s.url+"/api/v1/incidents/"+id, &detail)
	var text strings.Builder
	for _, moment := range detail.Timeline {
		fmt.Fprintf(&text, "%s [%s]\n", moment.What, moment.Station)
	}
	return text.String()
}

func (s *station) awaitTimeline(id, want string) {
	s.t.Helper()
	awaitText(s.t, func() string { return s.timeline(id) }, want)
}

func isUnanswered(in *alert.Incident) bool { return in.Acknowledged == nil }

func isAnsweredBy(name string) func(*alert.Incident) bool {
	return func(in *alert.Incident) bool { return in.Acknowledged != nil && in.Acknowledged.By == name }
}

func TestReleasedStationsAndHubsWorkBesideNewOnes(t *testing.T) {
	t.Parallel()
	released := releasedBinary(t)
	user := func(name, publish string) string {
		return fmt.Sprintf("{user: %s, password: tide, permissions: {publish: [%s], subscribe: '_INBOX.>'}}\n", name, publish)
	}
	asHub := func(name string) string {
		return user(name, fmt.Sprintf("'$JS.API.>', '$JS.ACK.>', 'shorewatch.actions.%s'", name))
	}
	asStation := func(name, more string) string {
		return user(name, fmt.Sprintf("'shorewatch.signals.%[1]s', 'shorewatch.traffic.%[1]s', 'shorewatch.heartbeat.%[1]s'%s", name, more))
	}
	users := asHub("old-hub") + asHub("new-hub") + asStation("old", "") + asStation("upgraded", "") +
		asStation("new", ", '$JS.API.STREAM.MSG.GET.SHOREWATCH_SIGNALS'")
	url := startNATS(t, "authorization {users: [\n"+users+"]}").URL
	login := func(name string) string { return "password: tide, username: " + name }

	oldHub := newStation(t, released, hubConfig("old-hub", url, login("old-hub"))).up()
	oldHub.await("ready", 1)
	newHub := start(t, hubConfig("new-hub", url, login("new-hub")))
	old := newStation(t, released, stationConfig("old", url, login("old"))).up()
	upgraded := start(t, stationConfig("upgraded", url, login("upgraded")+", follow_hubs: true"))
	s := start(t, stationConfig("new", url, login("new")+", follow_hubs: true"))
	stations, hubs := []*station{old, upgraded, s}, []*station{oldHub, newHub}
	for _, each := range stations {
		each.send(beacon(mob), beacon(sart))
	}
	for _, hub := range hubs {
		hub.incident(mob, hasSignals(3))
		hub.incident(sart, hasSignals(3))
	}

	// A released hub takes a station's action for no action, no sentence and no fault, whatever the reason says.
	upgraded.cli(0, "incidents", "ack", upgraded.incident(mob).ID, "--by", "Bob")
	upgraded.cli(0, "incidents", "close", upgraded.incident(mob).ID, "--by", "Bob", "--mute", "1h", "--reason", strings.TrimSpace(beacon(sart+1)))
	upgraded.send(beacon(epirb))
	newHub.awaitTimeline(newHub.incident(mob).ID, "at a station: closed by Bob")
	for _, hub := range hubs {
		hub.incident(epirb)
		hub.incident(mob, isUnanswered)
		if input := hub.status().Inputs[0]; len(hub.incidents("open")) != 3 || input.Name != "coast" || input.Rejected+input.Dropped > 0 {
			t.Errorf("%d incidents, from %+v", len(hub.incidents("open")), input)
		}
	}

	oldHub.cli(0, "incidents", "ack", oldHub.incident(mob).ID, "--by", "Ann")
	newHub.cli(0, "incidents", "ack", newHub.incident(sart).ID, "--by", "Eve")
	for _, each := range []*station{oldHub, newHub, s} {
		each.incident(mob, isAnsweredBy("Ann"))
		each.incident(sart, isAnsweredBy("Eve"))
	}
	awaitText(t, func() string { return upgraded.status().Sinks[0].Notice }, "let this station publish to $JS.API.STREAM.MSG.GET.SHOREWATCH_SIGNALS")
	for _, each := range append(stations, hubs...) {
		each.await("ready", 1)
	}
	for _, name := range []string{"old", "upgraded", "new"} {
		oldHub.await(`station_up{station="`+name+`"}`, 1)
		newHub.await(`station_up{station="`+name+`"}`, 1)
	}
}
