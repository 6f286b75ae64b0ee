package metrics

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/prometheus/client_golang/prometheus/testutil/promlint"

	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/internal/app/coverage"
	"github.com/shorewatch/shorewatch/internal/app/drills"
	"github.com/shorewatch/shorewatch/internal/app/heartbeat"
	"github.com/shorewatch/shorewatch/internal/app/watch"
	"github.com/shorewatch/shorewatch/internal/coast"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/sink"
)

func TestTheManualAndTheShippedQueriesNameTheMetricsThatThereAre(t *testing.T) {
	m := New(func() Snapshot {
		return Snapshot{
			Status: api.Status{Inputs: []ingest.InputStatus{{Audio: &ingest.AudioStatus{LevelDBFS: new(0.0)}}}, Sinks: make([]sink.Status, 1), Stations: make([]coast.Station, 1),
				Heartbeat: new(heartbeat.Status), Drills: new(drills.Status), ProblemKeys: []coast.ProblemKey{{Kind: coast.NameProblem}}},
			Census: watch.Census{Newest: make([]watch.Brief, 1)}, Inputs: []Input{{"", new(ingest.Counts), new(Traffic)}}, Orphans: map[string]int{"": 1},
			Coverage: []coverage.Report{{ReachNM: new(0.0)}},
		}
	})
	m.Delivery("")
	families, inCode := testkit.Must(m.registry.Gather()), map[string]string{}
	for _, family := range families {
		if name, ours := strings.CutPrefix(family.GetName(), "shorewatch_"); ours {
			var labels []string
			for _, label := range family.GetMetric()[0].GetLabel() {
				labels = append(labels, label.GetName())
			}
			inCode[name] = strings.Join(labels, " ")
		}
	}
	if problems := testkit.Must(promlint.NewWithMetricFamilies(families).Lint()); len(problems) > 0 {
		t.Error(problems)
	}

	read := func(parts ...string) string { return string(testkit.Must(os.ReadFile(testkit.Root(parts...)))) }
	listed := map[string]string{}
	for _, row := range testkit.ReferenceRows(t, "Metric") {
		labels := regexp.MustCompile(`[a-z]+`).FindAllString(row[1], -1)
		slices.Sort(labels)
		listed[strings.Trim(row[0], " `")] = strings.Join(labels, " ")
	}
	if diff := cmp.Diff(inCode, listed); diff != "" {
		t.Errorf("the code against the manual:\n%s", diff)
	}
	for _, used := range regexp.MustCompile(`shorewatch_([a-z_]+)`).FindAllStringSubmatch(read("deploy", "prometheus", "rules.yml")+read("deploy", "grafana", "shorewatch.json"), -1) {
		if _, exists := inCode[regexp.MustCompile(`_(bucket|sum|count)$`).ReplaceAllString(used[1], "")]; !exists {
			t.Errorf("%s is queried, but there is no such metric", used[0])
		}
	}
}
