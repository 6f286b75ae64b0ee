package daemon

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/internal/app/watch"
	"github.com/shorewatch/shorewatch/internal/paging"
)

// faults is the one list of what is wrong with this daemon. Each makes it not ready, and is paged if it lasts.
// A fault's key must stay the same for as long as it lasts, even if its text changes.
func (d *Daemon) faults(s *api.Status, w *wiring, census watch.Census) (faults []paging.Fault) {
	add := func(key, format string, args ...any) {
		faults = append(faults, paging.Fault{Key: key, Text: fmt.Sprintf(format, args...)})
	}
	if stuck := d.Healthy(); stuck != nil {
		add("stuck", "%v", stuck)
	}
	for _, in := range s.Inputs {
		if !in.Up {
			add("input "+in.Name, "input %s is down: %s", in.Name, in.Reason)
		}
	}
	for i, out := range s.Sinks {
		if !out.Up {
			key := w.sinks[i].key()
			faults = append(faults, paging.Fault{Key: "sink " + key, Text: fmt.Sprintf("sink %s is down: %s", key, out.Reason), Sink: key})
		}
	}
	if d.roster.HasHubNamesake(time.Now()) {
		add("name", "another hub is also named %q, so the two split the traffic and share no actions: give each its own station name", s.Station)
	}
	if !s.Store.Up {
		add("store", "the store is failing: %s", s.Store.Reason)
	}
	if s.Store.RecentLoss {
		add("store loss", "%s", s.Store.Notice)
	}
	if census.Flooded {
		add("flood", "a flood: the limit of %d open incidents in memory is reached, and %d more are on disk only", alert.MaxOpen, census.Shelved)
	}
	if s.Drills != nil && s.Drills.Unanswered {
		add("drill", "nobody answered the regular drill: find out why, then run a drill and answer it")
	}
	if w.fault != nil {
		add("files", "the register or the MID file is not loaded: %v", w.fault)
	}
	return faults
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
		case slices.ContainsFunc(station.Problems, isAboutAnInput):
			// Its DSC radio can be up while its AIS antenna is down.
			fault.Text = fmt.Sprintf("station %s has an input down: %s", station.Name, strings.Join(station.Problems, "; "))
		default:
			fault.Mended = true
		}
		faults = append(faults, fault)
	}
	return faults
}

func isAboutAnInput(problem string) bool { return strings.HasPrefix(problem, "input ") }
