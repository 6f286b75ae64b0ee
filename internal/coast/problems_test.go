package coast

import (
	"encoding/json"
	"slices"
	"testing"
	"time"
)

func TestAHubGoesByKeysAndStillUnderstandsAStationThatSendsNone(t *testing.T) {
	for sent, want := range map[string][]ProblemKey{
		`{"problems": ["l'entrée roof est en panne"], "problem_keys": [{"kind": "input", "name": "roof"}]}`: {{InputProblem, "roof"}},
		`{"problems": ["input of the archive fails"], "problem_keys": [{"kind": "sink", "name": "a"}]}`:     {{SinkProblem, "a"}},
		`{"problems": ["sink a is down: full", "input roof is down: it is gone"]}`:                          {{OtherProblem, ""}, {InputProblem, "roof"}},
		`{"problems": ["input roof is stuck"], "problem_keys": [{}, {}]}`:                                   {{InputProblem, "roof"}},
		`{"problem_keys": [{"kind": "input"}]}`:                                                             nil,
	} {
		var beat Heartbeat
		if err := json.Unmarshal([]byte(sent), &beat); err != nil {
			t.Fatal(err)
		}
		var roster Roster
		roster.Heard("north", beat, time.Now())
		station := roster.List(time.Now())[0]
		hasInputDown := slices.Contains(want, ProblemKey{InputProblem, "roof"})
		if !slices.Equal(station.ProblemKeys, want) || station.MayMissSignals() != hasInputDown {
			t.Errorf("%s gives %+v", sent, station)
		}
	}
}
