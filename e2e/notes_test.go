//go:build linux

package e2e

import (
	"strings"
	"syscall"
	"testing"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

func (s *station) notes(id string) []alert.Note {
	var detail api.Detail
	testkit.GetJSON(s.url+"/api/v1/incidents/"+id, &detail)
	return detail.Notes
}

func TestNotesOutlastAClosingAndACrash(t *testing.T) {
	t.Parallel()
	s := start(t, "")
	s.send(beacon(mob))
	id := s.incident(mob).ID
	route := "/api/v1/incidents/" + id + "/notes"
	for body, want := range map[string]int{
		`{"text": " \n "}`: 400,
		`{"text": 5}`:      400,
		`{"text": "` + strings.Repeat("é", 1001) + `"}`:           400,
		`{"text": "<b>Launched</b>\r\n4\u001bcrew", "by": "Åsa"}`: 200,
	} {
		if status, text := s.request("POST", route, body); status != want {
			t.Errorf("%.40s gave %d: %s", body, status, text)
		}
	}
	if status, _ := s.request("POST", "/api/v1/incidents/1-2-3/notes", `{"text": "x"}`); status != 404 {
		t.Errorf("an unknown incident gave %d", status)
	}
	s.cli(0, "incidents", "close", id, "--reason", "recovered")
	contains(t, s.cli(0, "incidents", "note", id, "Safe", "ashore", "--by", "Bo"), "2 notes")
	contains(t, s.cli(2, "incidents", "note", id), "give the note")
	s.Stop(syscall.SIGKILL)

	notes := s.up().notes(id)
	if len(notes) != 2 || notes[0].Text != "<b>Launched</b>\n4 crew" || notes[0].By != "Åsa" || notes[0].Time.IsZero() {
		t.Errorf("the notes are %+v", notes)
	}
	contains(t, s.cli(0, "incidents", "show", id), "note by Bo: Safe ashore")
}

func TestNotesReachAHubThatWasDownAndChangeNothingOnAReleasedOne(t *testing.T) {
	t.Parallel()
	url := startNATS(t, "").URL
	a, b, s := startHub(t, "a", url, ""), startHub(t, "b", url, ""), start(t, stationConfig("north", url, ""))
	old := newStation(t, releasedBinary(t), hubConfig("old", url, "")).up()
	old.await(`input_up{input="coast"}`, 1)
	b.Stop(syscall.SIGTERM)

	s.send(beacon(mob))
	idA := a.incident(mob).ID
	a.cli(0, "incidents", "note", idA, "Lifeboat launched", "--by", "Ann")
	idB := b.up().incident(mob).ID
	b.cli(0, "incidents", "note", idB, "--text", "Helicopter tasked")
	testkit.Eventually(t, "both hubs have both notes", func() bool { return len(a.notes(idA)) == 2 && len(b.notes(idB)) == 2 })
	if first := b.notes(idB)[0]; first.By != "Ann" || first.Text != "Lifeboat launched" || first.Station != "a" {
		t.Errorf("the first note is %+v", first)
	}

	s.send(beacon(mob)) // it follows the notes in the stream
	if in := old.incident(mob, hasSignals(2)); in.Acknowledged != nil || in.State != alert.Active {
		t.Errorf("the released hub has %+v", in)
	}
}
