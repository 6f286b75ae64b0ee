package alert

import "time"

// A real test is one burst, with a TEST text. A beacon that goes on and on with the test status may be in earnest.
const (
	endlessAfter = 10 * time.Minute
	// A pause this long ends a run.
	testPause    = 5 * time.Minute
	endlessDoubt = "a beacon that has sent the test status for ten minutes, with no TEST text"
)

// testRun is an unbroken run of a beacon's reports with the test status.
type testRun struct {
	Running bool          `json:"running,omitempty"`
	BeganAt time.Duration `json:"began_at,omitempty"`
	HeardAt time.Duration `json:"heard_at,omitempty"`
}

// after gives the run with one more report.
func (run testRun) after(r *report, clock time.Duration) testRun {
	switch {
	case r.Level == Cancel, r.Level == Test && !r.testStatus:
		return testRun{}
	case !r.testStatus:
		return run
	case !run.Running, !run.isEndless() && clock-run.HeardAt > testPause:
		return testRun{Running: true, BeganAt: clock, HeardAt: clock}
	}
	run.HeardAt = clock
	return run
}

func (run testRun) isEndless() bool { return run.Running && run.HeardAt-run.BeganAt >= endlessAfter }

// raiseEndlessTest gives the report as a suspect, if it is part of a test that does not end.
func raiseEndlessTest(record *Record, r *report, clock time.Duration) *report {
	if !r.testStatus || record.Incident.Level == Distress || !record.Memory.TestRun.after(r, clock).isEndless() {
		return r
	}
	raised := *r
	raised.Level, raised.doubt = Suspect, endlessDoubt
	return &raised
}
