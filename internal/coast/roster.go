package coast

import (
	"cmp"
	"slices"
	"sync"
	"time"
)

const (
	// MaxStations is how many stations a hub lists. Signals from any further ones still raise alarms.
	MaxStations = 2000
	// QuietAfter is how long after its last heartbeat a station counts as quiet.
	QuietAfter  = 45 * time.Second
	forgetAfter = 7 * 24 * time.Hour

	// These limit what is kept of a heartbeat.
	maxProblems     = 8
	maxProblemBytes = 300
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
	if !at.Before(known.LastHeard) {
		beat.Problems = shortened(beat.Problems)
		r.stations[name] = Station{Name: name, LastHeard: at, Heartbeat: beat}
	}
	return true
}

// shortened copies a station's problems, within the limits.
func shortened(problems []string) (kept []string) {
	for _, problem := range problems[:min(len(problems), maxProblems)] {
		cut := problem[:min(len(problem), maxProblemBytes)]
		// Going through runes copies the text, and replaces a character that was cut in half.
		kept = append(kept, string([]rune(cut)))
	}
	return kept
}

// List gives the stations in order of name, and forgets those that have been quiet for a week.
func (r *Roster) List(now time.Time) (list []Station) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for name, station := range r.stations {
		quiet := now.Sub(station.LastHeard)
		if quiet > forgetAfter {
			delete(r.stations, name)
			continue
		}
		station.Up = quiet < QuietAfter
		station.LastHeard = station.LastHeard.UTC()
		list = append(list, station)
	}
	slices.SortFunc(list, func(a, b Station) int { return cmp.Compare(a.Name, b.Name) })
	return list
}
