package sink_test

import (
	"context"
	"log/slog"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/sink"
)

func TestTheExampleRunsInAnotherModule(t *testing.T) {
	const module = "github.com/shorewatch/shorewatch"
	read := func(name ...string) string { return string(testkit.Must(os.ReadFile(testkit.Root(name...)))) }
	folder := t.TempDir()
	// With the same requirements, nothing has to be downloaded.
	requirements := strings.Replace(read("go.mod"), "module "+module, "module example.org/outside", 1)
	testkit.Write(t, folder, "go.mod", requirements+"require "+module+" v0.0.0\nreplace "+module+" => \""+testkit.Root()+"\"\n")
	testkit.Write(t, folder, "go.sum", read("go.sum"))
	testkit.Write(t, folder, "example_test.go", read("sink", "example_test.go"))

	command := exec.Command("go", "test", "-v", ".")
	command.Dir = folder
	output, err := command.CombinedOutput()
	if err != nil || !strings.Contains(string(output), "--- PASS: Example") {
		t.Fatalf("%v\n%s", err, output)
	}
}

type summaries struct {
	printer
	testkit.Recorder[string]
}

func (s *summaries) SendEvent(_ context.Context, event *alert.Event) error {
	s.Add(event.Data.Summary)
	return nil
}

func TestAJournalDeliversAfterARestartWhatItCouldNotBefore(t *testing.T) {
	folder, quiet := t.TempDir(), slog.New(slog.DiscardHandler)
	named := func(name string) sink.EventOptions { return sink.EventOptions{Options: sink.Options{Name: name}} }

	journal := testkit.Must(sink.OpenJournal(folder, quiet))
	journal.NewSink(named("old"), printer{}) // it is never started, like one whose link is down
	tracker := alert.NewTracker(alert.Config{Changed: journal.Save})
	tracker.Advance(time.Now(), 0)
	tracker.Hear(testkit.Messages(sim.Beacon(972011234, nil), time.Now())[0])
	testkit.Check(t, journal.Close())

	journal = testkit.Must(sink.OpenJournal(folder, quiet))
	defer journal.Close()
	if records := journal.Records(); len(records) != 1 || journal.Err() != nil {
		t.Fatalf("restored %d incidents; %v", len(records), journal.Err())
	}
	for _, name := range []string{"old", "new"} {
		var got summaries
		out := journal.NewSink(named(name), &got)
		testkit.Check(t, journal.Sync(t.Context()))
		out.Start()
		out.Stop(testkit.Patience)
		if all := got.All(); len(all) != 1 || !strings.Contains(all[0], "972011234") {
			t.Errorf("the %s sink got %q", name, all)
		}
	}
}
