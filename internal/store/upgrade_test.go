package store_test

import (
	"encoding/json"
	"log/slog"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/internal/app/silence"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/store"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/daemontest"
	"github.com/shorewatch/shorewatch/internal/testkit/pagetest"
)

// What release 59cca1e left in its store. It had made-up traffic, and paged a fake at the address of a network's first one.
const (
	muted      = "974019999-20261219-4157q4sd"
	answered   = "232999004-20261219-itmu6kv4"
	unanswered = "972011234-20261219-ecbsdokf"
	// oldButton is on the page about the unanswered one.
	oldButton   = unanswered + ".1.mmfczz4w07McxGwjBJrR3A"
	learnedLull = 8004833892 * time.Nanosecond
)

// upgraded is under a minute after the last page.
var upgraded = time.Date(2026, 12, 19, 22, 55, 0, 0, time.UTC)

func TestAnUpgradeForgetsNothingAndPagesNobodyAnew(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		crew := pagetest.NewNtfy(t, s)
		testkit.Write(t, s.DataDir(), store.FileName, string(store.Unzip("testdata/release-59cca1e.db.gz")))
		s.StepWallClock(upgraded.Sub(s.WallClock()))
		s.Station.Start("station: Needles\ninputs:\n" + s.Roof.Input("") + "sinks:\n" + crew.Sink("crew", ""))

		s.Hear(sim.SafetyText(974019999, "EPIRB ACTIVE"))
		s.Pass(4 * time.Minute)
		crew.Expect()
		if status := s.Station.Status(); !status.Ready || status.OpenIncidents != 2 || len(status.Mutes) != 1 {
			t.Errorf("%+v", status)
		}
		for id, want := range map[string]string{muted: "Found in a locker.", answered: "Lifeboat launched, Åsa at the helm."} {
			if notes := s.Incident(id).Notes; len(notes) != 1 || notes[0].Text != want {
				t.Errorf("%s has the notes %+v", id, notes)
			}
		}

		s.Pass(time.Minute)
		crew.Expect(pagetest.Loud("Still unanswered", "972011234"))
		crew.Answer(pagetest.Page{Token: oldButton}, "")
		s.Pass(time.Hour)
		crew.Expect(pagetest.Quiet("Acknowledged", "972011234"))

		s.Stop()
		left := testkit.Must(store.Open(s.DataDir(), slog.New(slog.DiscardHandler)))
		defer left.Close()
		var learned map[string]silence.Learner
		testkit.Check(t, json.Unmarshal(left.Memo("usual traffic"), &learned))
		if days := learned["tcp 127.0.0.2:10110"].Days; len(days) != 1 || days[0].LongestLull != learnedLull {
			t.Errorf("the inputs have learned %+v", learned)
		}
	})
}
