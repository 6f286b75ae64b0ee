package daemon

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/internal/app/watch"
	"github.com/shorewatch/shorewatch/internal/base/areas"
	"github.com/shorewatch/shorewatch/internal/coast"
	"github.com/shorewatch/shorewatch/internal/paging"
)

// addProblems is the one list of what is wrong with this daemon. Each makes it not ready, and is paged if it lasts.
func (d *Daemon) addProblems(s *api.Status, w *wiring, census watch.Census) {
	add := func(kind coast.ProblemKind, name, format string, args ...any) {
		s.Problems = append(s.Problems, fmt.Sprintf(format, args...))
		s.ProblemKeys = append(s.ProblemKeys, coast.ProblemKey{Kind: kind, Name: name})
	}
	if stuck := d.Healthy(); stuck != nil {
		add(coast.StuckProblem, "", "%v", stuck)
	}
	for i, in := range s.Inputs {
		switch past := d.inputHealth.historyOf(w.inputs[i].receiver); {
		case !in.Up:
			add(coast.InputProblem, in.Name, "input %s is down: %s", in.Name, in.Reason)
		case past.keepsFailing():
			add(coast.InputProblem, in.Name, "input %s keeps failing: %s", in.Name, past.failures())
		}
		// It has a key of its own, so that people who know of it are still told when the input goes down.
		if loss := d.inputRanges.lossOf(w.inputs[i], w); loss != "" {
			add(coast.InputProblem, in.Name+" range", "input %s has lost its range: %s", in.Name, loss)
		}
	}
	for i, out := range s.Sinks {
		if key := w.sinks[i].key(); !out.Up {
			add(coast.SinkProblem, key, "sink %s is down: %s", key, out.Reason)
		}
	}
	if d.roster.HasHubNamesake(time.Now()) {
		add(coast.NameProblem, "", "another hub is also named %q, so the two split the traffic and share no actions: give each its own station name", s.Station)
	}
	if !s.Store.Up {
		add(coast.StoreProblem, "", "the store is failing: %s", s.Store.Reason)
	}
	if s.Store.RecentLoss {
		add(coast.StoreProblem, "loss", "%s", s.Store.Notice)
	}
	if census.Flooded {
		add(coast.FloodProblem, "", "a flood: the limit of %d open incidents in memory is reached, and %d more are on disk only", alert.MaxOpen, census.Shelved)
	}
	if s.Drills != nil && s.Drills.Unanswered {
		add(coast.DrillProblem, "", "nobody answered the regular drill: find out why, then run a drill and answer it")
	}
	if w.config.StandsInFor != nil {
		add(coast.FilesProblem, "configuration", "%s", standInProblem(w.config))
	}
	if w.fault != nil {
		add(coast.FilesProblem, "", "the register or the MID file is not loaded: %v", w.fault)
	}
}

// faultsToPage gives the daemon's own problems, and the faults that leave it ready.
func faultsToPage(s *api.Status, chart areas.Chart) (faults []paging.Fault) {
	for i, key := range s.ProblemKeys {
		fault := paging.Fault{Key: key.String(), Text: s.Problems[i]}
		if key.Kind == coast.SinkProblem {
			fault.Sink = key.Name
		}
		if key.Kind == coast.InputProblem {
			fault.Intermittent = slices.ContainsFunc(s.Inputs, func(in ingest.InputStatus) bool { return in.Name == key.Name && in.Up })
		}
		faults = append(faults, fault)
	}
	ofStations := stationFaults(s)
	for i, station := range s.Stations {
		ofStations[i].Areas = chart.AreasOfReceiver("", station.Name)
	}
	return slices.Concat(faults, ofStations, heartbeatFaults(s))
}

// stationFaults tells of each of a hub's stations whether it would pass on a distress. One that would not is paged, but leaves the hub ready.
func stationFaults(s *api.Status) (faults []paging.Fault) {
	for _, station := range s.Stations {
		fault := paging.Fault{Key: "station " + station.Name, Remote: true}
		switch {
		case !station.Up:
			fault.Text = fmt.Sprintf("station %s has gone quiet", station.Name)
		case !station.Listening:
			fault.Text = fmt.Sprintf("station %s hears nothing: %s", station.Name, strings.Join(station.Problems, "; "))
		case station.SharedName:
			fault.Text = fmt.Sprintf("two stations are named %s, so one could fail unnoticed", station.Name)
		case station.MayMissSignals():
			// Its DSC radio can be up while its AIS antenna is down.
			fault.Text = fmt.Sprintf("station %s has an input down: %s", station.Name, strings.Join(station.Problems, "; "))
		default:
			fault.Mended = true
		}
		faults = append(faults, fault)
	}
	return faults
}
