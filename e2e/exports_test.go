//go:build linux

package e2e

import "testing"

func TestAnIncidentIsHandedOnInEachForm(t *testing.T) {
	t.Parallel()
	s := start(t, "station: north")
	s.send(beacon(mob))
	id := s.incident(mob).ID
	s.cli(0, "incidents", "note", id, "Lifeboat launched")
	for form, want := range map[string]string{"sitrep": "FROM: north", "gpx": "<wpt ", "geojson": `"Point"`, "report": "Lifeboat launched"} {
		_, text := s.request("GET", "/api/v1/incidents/"+id+"/"+form, "")
		contains(t, text, want)
		contains(t, s.cli(0, "incidents", "show", id, "--"+form), want)
		contains(t, s.cli(1, "incidents", "show", "1-2-3", "--"+form), "no such incident")
	}
	s.cli(2, "incidents", "show", id, "--gpx", "--sitrep")
	s.cli(2, "incidents", "show", id, "--gpx", "--json")

	p := openPage(t, s.url+"/api/v1/incidents/"+id+"/report")
	p.sees(".note", "Lifeboat launched")
	p.await("getComputedStyle(document.querySelector('.note')).whiteSpace == 'pre-wrap' && !complaints.length")
}
