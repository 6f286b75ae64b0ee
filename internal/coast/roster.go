package coast

import (
	"cmp"
	"slices"
	"sync"
	"time"
)

const (
	// MaxStations are listed. Signals from further ones still alert.
	MaxStations = 2000
	// QuietAfter is how long a station may miss its heartbeats.
	QuietAfter  = 45 * time.Second
	forgetAfter = 7 * 24 * time.Hour

	maxProblems, longestProblem = 8, 300
)

// Station is what a hub knows of one station.
type Station struct {
	Name string `json:"name"`
	// Up is unset when the station has gone quiet.
	Up        bool      `json:"up"`
	LastHeard time.Time `json:"last_heard"`
	Heartbeat
}

// Roster is a hub's stations. The zero value is ready, and safe for concurrent use.
type Roster struct {
	mu       sync.Mutex
	stations map[string]Station
}

// Heard takes a heartbeat, and reports whether there was room for its station.
func (r *Roster) Heard(name string, beat Heartbeat, at time.Time) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	known, listed := r.stations[name]
	if !listed && len(r.stations) == MaxStations {
		return false
	}
	if r.stations == nil {
		r.stations = map[string]Station{}
	}
	var problems []string
	for _, problem := range beat.Problems[:min(len(beat.Problems), maxProblems)] {
		problems = append(problems, string([]rune(problem[:min(len(problem), longestProblem)])))
	}
	if beat.Problems = problems; !at.Before(known.LastHeard) {
		r.stations[name] = Station{Name: name, LastHeard: at, Heartbeat: beat}
	}
	return true
}

// List gives the stations by name, and forgets those that have been quiet for a week.
func (r *Roster) List(now time.Time) (list []Station) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for name, station := range r.stations {
		quiet := now.Sub(station.LastHeard)
		if quiet > forgetAfter {
			delete(r.stations, name)
			continue
		}
		station.Up, station.LastHeard = quiet < QuietAfter, station.LastHeard.UTC()
		list = append(list, station)
	}
	slices.SortFunc(list, func(a, b Station) int { return cmp.Compare(a.Name, b.Name) })
	return list
}
