package e2e

import (
	"encoding/json"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/pagetest"
)

func TestAcceptanceOverboard(t *testing.T) {
	t.Parallel()
	score, python := testkit.Shared(t, "acceptance/overboard"), testkit.Program(t, "python3")
	for _, capture := range []string{"san-francisco-bay", "amsa-australia"} {
		t.Log(run(t, 0, python, score, plainBinary(), testkit.Shared(t, "captures/"+capture+".nmea")))
	}
}

func TestTheVesselThatABeaconCameFromIsShownEverywhere(t *testing.T) {
	t.Parallel()
	phone := pagetest.NewNtfy(t, pagetest.Loopback{})
	s := start(t, "sinks:\n"+phone.Sink("crew", ""))
	const yacht = 232001234
	s.send(sim.VoyageOfType(yacht, "SEA BREEZE", "", 36).String())
	for ago := 200; ago >= 20; ago -= 30 {
		at := solent.Step(90, 6*float64(80-ago)/3600)
		s.send(sim.Tag("north", time.Now().Add(-time.Duration(ago)*time.Second)) + sim.Report{MMSI: yacht, At: &at, Speed: 6, Course: 90}.String())
	}
	s.send(beacon(mob))
	id := s.incident(mob).ID

	contains(t, awaitPage(t, phone.Service, "DISTRESS").Text, "May have come from SEA BREEZE 232001234", "may not know", "Type: sailing", "course to steer is 270°")
	contains(t, s.cli(0, "incidents", "show", id), "possibly SEA BREEZE 232001234", "sailing, steer 270°, 1 min away")
	var detail api.Detail
	_, body := s.request("GET", "/api/v1/incidents/"+id, "")
	testkit.Check(t, json.Unmarshal([]byte(body), &detail))
	if len(detail.CameFromTrack) != 7 || detail.CameFrom[0].Since != alert.SailedOn {
		t.Error(body)
	}
}

// sendShipWithBeacon sends a ship that sails east with a beacon aboard, as they were some seconds before a time.
func (s *station) sendShipWithBeacon(began time.Time, ago int) {
	tag, at := sim.Tag("north", began.Add(-time.Duration(ago)*time.Second)), solent.Step(270, 6*float64(ago)/3600)
	s.send(tag+sim.Report{MMSI: 232001234, At: &at, Speed: 6, Course: 90}.String(), tag+sim.Beacon(mob, &at))
}

func TestAHintPagesNobody(t *testing.T) {
	t.Parallel()
	phone := pagetest.NewNtfy(t, pagetest.Loopback{})
	s := start(t, "sinks:\n"+phone.Sink("crew", ""))
	began := time.Now()
	for ago := 110; ago >= 0; ago -= 55 {
		s.sendShipWithBeacon(began, ago)
		awaitPage(t, phone.Service, "DISTRESS")
	}
	in := s.incident(mob, func(in *alert.Incident) bool { return in.MovingWith != nil })
	s.cli(0, "incidents", "close", in.ID, "--reason", "aboard")
	awaitPage(t, phone.Service, "Closed")
	if pages := phone.Pages(); len(pages) != 2 || in.Alarm != 1 {
		t.Errorf("alarm %d: %+v", in.Alarm, pages)
	}
}

func TestTheConsoleSaysThatABeaconMovesWithAVessel(t *testing.T) {
	t.Parallel()
	s := start(t, "")
	p := openChart(t, s)
	began := time.Now()
	for ago := 110; ago >= 0; ago -= 55 {
		s.sendShipWithBeacon(began, ago)
	}
	p.sees("#hints", "Ask the vessel before you close")
	p.sees("#unacknowledged", "DISTRESS")
}

func TestVesselsAreListedForAChart(t *testing.T) {
	t.Parallel()
	s := start(t, "")
	if _, body := s.request("GET", "/api/v1/vessels", ""); body != "[]\n" {
		t.Errorf("an empty sea: %q", body)
	}
	var reports strings.Builder
	for n := range 2500 {
		reports.WriteString(sim.Report{MMSI: uint32(232000000 + n), At: &alert.Point{Lat: float64(n) / 100}}.String())
	}
	s.play(strings.Lines(reports.String()))
	list := func(query string) (count int, compressed bool) {
		response, err := http.Get(s.url + "/api/v1/vessels" + query)
		testkit.Check(t, err)
		defer response.Body.Close()
		var vessels []alert.Point
		testkit.Check(t, json.NewDecoder(response.Body).Decode(&vessels))
		return len(vessels), response.Uncompressed
	}
	testkit.Eventually(t, "all are listed, compressed", func() bool {
		count, compressed := list("")
		return count == 2500 && compressed
	})
	if count, compressed := list("?bbox=-1,24.9,1,30"); count != 10 || compressed {
		t.Errorf("%d in the box, compressed: %t", count, compressed)
	}
	if status, body := s.request("GET", "/api/v1/vessels?bbox=1,2,3", ""); status != http.StatusBadRequest || !strings.Contains(body, "west,south,east,north") {
		t.Errorf("%d %s", status, body)
	}
}
