//go:build linux

package daemon_test

import (
	"bufio"
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/crypto/bcrypt"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/store"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/daemontest"
	"github.com/shorewatch/shorewatch/internal/testkit/pagetest"
)

var offTheNeedles = &alert.Point{Lat: 50.6, Lon: -1.6}

func download(client api.Client, route string) (string, error) {
	var text strings.Builder
	err := api.Download(context.Background(), client, route, &text)
	return text.String(), err
}

// openOne has the station hear a new casualty, and gives its incident's id.
func openOne(t *testing.T, n *daemontest.Needles, mmsi uint32, sentences string) string {
	n.Hear(sentences)
	for _, in := range n.Open() {
		if uint32(*in.MMSI) == mmsi {
			return in.ID
		}
	}
	t.Fatalf("%d opened nothing", mmsi)
	return ""
}

func openBeacon(t *testing.T, n *daemontest.Needles, mmsi uint32) string {
	return openOne(t, n, mmsi, sim.Beacon(mmsi, offTheNeedles))
}

func TestARestoredStationHasAllThatItHad(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, n *daemontest.Needles) {
		crew := pagetest.NewNtfy(t, n.Memory)
		n.Tick = 30 * time.Second
		n.Start(crew.Sink("crew", ""))
		old := openBeacon(t, n, 972010001)
		n.Close(old, "Ann", "recovered")
		n.Pass(48 * time.Hour)
		muted, answered := openBeacon(t, n, 972010002), openBeacon(t, n, 972010003)
		testkit.Check(t, n.Station.Close(muted, "Ben", "in a locker", time.Hour, 0))
		n.Acknowledge(answered, "Cy")
		testkit.Must(api.Post[api.Detail](context.Background(), n.API, "/incidents/"+answered+"/notes", api.Request{Text: "Lifeboat launched"}))
		n.Pass(time.Minute)
		n.Hear(sim.Beacon(972010003, offTheNeedles), sim.Beacon(972010003, offTheNeedles)) // repeats, which are not saved at once
		everything := func() (details []api.Detail) {
			for _, id := range []string{old, muted, answered} {
				detail := n.Incident(id)
				detail.ListenedSeconds, detail.Delivery = nil, nil
				details = append(details, detail)
			}
			return details
		}
		before, pages := everything(), len(crew.Pages())

		backup := filepath.Join(t.TempDir(), "station.db")
		testkit.Check(t, store.SaveBackup(backup, func(to io.Writer) error { return api.Download(context.Background(), n.API, "/backup", to) }))
		if _, err := store.RestoreBackup(backup, n.DataDir()); err == nil || !strings.Contains(err.Error(), "stop it first") {
			t.Fatalf("restoring under a running daemon: %v", err)
		}
		n.Kill()
		testkit.Check(t, os.RemoveAll(n.DataDir()))
		testkit.Must(store.RestoreBackup(backup, n.DataDir()))
		n.Start()

		if after := everything(); !reflect.DeepEqual(before, after) {
			t.Errorf("before: %+v\nafter: %+v", before, after)
		}
		n.Hear(sim.Beacon(972010002, offTheNeedles))
		n.Pass(time.Minute)
		if len(n.Open()) != 1 || len(n.Station.Status().Mutes) != 1 || len(crew.Pages()) != pages {
			t.Errorf("open: %v, new pages: %v", n.Open(), crew.Pages()[pages:])
		}
		n.SetDiskFailing(true)
		if _, err := download(n.API, "/backup"); err == nil || !strings.Contains(err.Error(), "failing") {
			t.Errorf("a backup of a failing store: %v", err)
		}
	})
}

func TestAStationReportsItsMonth(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, n *daemontest.Needles) {
		n.Tick = 30 * time.Second
		n.Start(pagetest.NewNtfy(t, n.Memory).Sink("crew", ""))
		firstDay := n.WallClock().UTC().Format(time.DateOnly)
		first := openBeacon(t, n, 972010001)
		n.Pass(40 * time.Second)
		n.Acknowledge(first, "=Zoë")
		n.Close(first, "Ben", "+1; @false alert")
		n.Pass(48 * time.Hour)
		yacht := sim.Casualty{MMSI: 232001234, Nature: sim.Flooding, At: offTheNeedles}
		second := openOne(t, n, yacht.MMSI, yacht.Alert())
		n.Pass(5 * time.Minute)
		yacht.Nature = sim.Sinking
		n.Hear(yacht.Alert())
		n.Pass(25 * time.Second)
		n.Acknowledge(second, "Cy")

		rows := testkit.Must(csv.NewReader(strings.NewReader(testkit.Must(download(n.API, "/incidents.csv?since=30d")))).ReadAll())
		for column, want := range map[string][]string{
			"kind": {"dsc", "mob"}, "lon": {"-1.60000", "-1.60000"}, "alarms": {"2", "1"}, "seconds_to_answer": {"25", "40"},
			"answered_by": {"Cy", "'=Zoë"}, "state": {"active", "closed"}, "reason": {"", "'+1;'@false alert"},
		} {
			at := slices.Index(rows[0], column)
			if got := []string{rows[1][at], rows[2][at]}; !slices.Equal(got, want) {
				t.Errorf("%s: got %q, want %q", column, got, want)
			}
		}
		for query, want := range map[string][]string{
			"since=1d": {second}, "until=1d": {first}, "since=" + firstDay + "&until=" + firstDay: {first},
			"state=all&q=FALSE+ben": {first}, "state=all&q=false+cy": nil,
		} {
			var got []string
			for _, in := range testkit.Must(api.Get[[]alert.Incident](context.Background(), n.API, "/incidents?"+query)) {
				got = append(got, in.ID)
			}
			if !slices.Equal(got, want) {
				t.Errorf("%s: got %v, want %v", query, got, want)
			}
		}
		for _, query := range []string{"since=01/02/2026", "since=1d&until=2d", "since=30"} {
			if _, err := download(n.API, "/incidents?"+query); err == nil {
				t.Errorf("%s was taken", query)
			}
		}
	})
}

func TestAViewerOnlyLooksAndSeesNoContacts(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, n *daemontest.Needles) {
		const phone = "960002" // of the ship that carries the beacon
		hash := testkit.Must(bcrypt.GenerateFromPassword([]byte("tide"), bcrypt.MinCost))
		testkit.Write(t, n.DataDir(), "web.yml", fmt.Sprintf("basic_auth_users: {ann: %[1]q, Harbour: %[1]q}", hash))
		n.More = "web_config_file: web.yml\nviewers: [harbour, habour]\nregister: " + testkit.Root("configs", "ships.csv") + "\n"
		n.Start(pagetest.NewNtfy(t, n.Memory).Sink("crew", ""))
		as := func(user string) api.Client {
			return api.Client{HTTP: n.API.HTTP, URL: strings.Replace(n.API.URL, "//", "//"+user+":tide@", 1)}
		}
		viewer, operator := as("Harbour"), as("ann")
		n.API = operator
		stream, err := viewer.HTTP.Get(viewer.URL + "/api/v1/events")
		testkit.Check(t, err)
		defer stream.Body.Close()
		id := openBeacon(t, n, 972011234)
		var event string
		for lines := bufio.NewScanner(stream.Body); !strings.HasPrefix(event, "data:") && lines.Scan(); {
			event = lines.Text()
		}
		if strings.Contains(event, phone) || !strings.Contains(event, `"ships"`) {
			t.Errorf("the viewer's event: %q", event)
		}
		stream.Body.Close()

		for _, action := range []string{"/incidents/" + id + "/ack", "/incidents/" + id + "/close", "/incidents/" + id + "/notes", "/drills"} {
			if _, err := api.Post[api.Detail](context.Background(), viewer, action, api.Request{By: "ann", Reason: "r", Text: "t"}); err == nil {
				t.Errorf("the viewer posted to %s", action)
			}
		}
		seenOnlyByOperators := func(routes ...string) {
			for _, route := range routes {
				if strings.Contains(testkit.Must(download(viewer, route)), phone) || !strings.Contains(testkit.Must(download(operator, route)), phone) {
					t.Errorf("%s must have the phone number for an operator only", route)
				}
			}
		}
		seenOnlyByOperators("/incidents", "/incidents/"+id, "/incidents/"+id+"/sitrep", "/incidents/"+id+"/report", "/identities/972011234")
		n.Close(id, "Ann", "recovered")
		seenOnlyByOperators("/incidents?state=closed")
		response, err := viewer.HTTP.Get(viewer.URL + "/api/v1/backup")
		testkit.Check(t, err)
		defer response.Body.Close()
		if response.StatusCode != http.StatusForbidden {
			t.Errorf("the viewer's backup: %s", response.Status)
		}
		status := testkit.Must(api.Get[api.Status](context.Background(), viewer, "/status"))
		notices := strings.Join(status.Notices, "\n")
		if !status.Viewer || n.Station.Status().Viewer || !strings.Contains(notices, `"habour"`) || strings.Contains(notices, `"harbour"`) {
			t.Errorf("%+v", status)
		}
	})
}

func TestLookUpFindsAVesselByItsNameOnAIS(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, n *daemontest.Needles) {
		n.Start(pagetest.NewNtfy(t, n.Memory).Sink("crew", ""))
		n.Hear(sim.Report{MMSI: 232001234, At: offTheNeedles}.String(), sim.Voyage(232001234, "RED FALCON", "MAAA").String())
		for _, typed := range []string{"red%20falcon", "Falcon", "maaa"} {
			found := testkit.Must(api.Get[api.Identity](context.Background(), n.API, "/identities/"+typed))
			if len(found.Heard) != 1 || found.Heard[0].MMSI != 232001234 || found.Heard[0].Position == nil {
				t.Errorf("%s: %+v", typed, found)
			}
		}
	})
}
