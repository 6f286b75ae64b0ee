package coast

import (
	"cmp"
	"slices"
	"sync"
	"time"

	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/base/plaintext"
)

const (
	// MaxStations is how many stations a hub lists. Signals from any further ones still raise alarms.
	MaxStations = 2000
	// LargeCoast is the number of stations over which their backlogs could never be carried beside new traffic.
	LargeCoast = 200
	// QuietAfter is how long after its last heartbeat a station counts as quiet.
	QuietAfter  = 45 * time.Second
	forgetAfter = 7 * 24 * time.Hour

	// These limit what is kept of a heartbeat.
	maxProblems     = 8
	maxProblemBytes = 300
	maxRunBytes     = 32
	maxFormerRuns   = 16

	// hubNamesakeFor is how long another hub of the same name counts as present after it was last seen.
	hubNamesakeFor = 5 * time.Second
	sharedName     = "two stations have this name, so one could fail unnoticed: give each its own"
)

// Station is what a hub knows of one station.
type Station struct {
	Name string `json:"name"`
	// Up is unset when the station has gone quiet.
	Up        bool      `json:"up"`
	LastHeard time.Time `json:"last_heard"`
	// SharedName is set while two stations report under this name.
	SharedName bool `json:"shared_name,omitempty"`
	Heartbeat

	formerRuns []string
	// alternated is when a heartbeat last came from a former run. A restart never goes back to one, so two stations share the name.
	alternated time.Time
}

// Roster is a hub's stations. The zero value is ready, and safe for concurrent use.
type Roster struct {
	mu       sync.Mutex
	stations map[string]Station
	// hubNamesake is when another hub of this one's name was last seen.
	hubNamesake time.Time
}

// SawHubNamesake records that another hub is reading under this hub's name.
func (r *Roster) SawHubNamesake(at time.Time) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.hubNamesake = at
}

// HasHubNamesake reports whether another hub of the same name has just been seen.
func (r *Roster) HasHubNamesake(now time.Time) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return now.Sub(r.hubNamesake) < hubNamesakeFor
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
	if at.Before(known.LastHeard) {
		return true
	}
	beat.limitProblems()
	beat.Run = plaintext.Cut(beat.Run, maxRunBytes)
	if listed && beat.Run != known.Run {
		if slices.Contains(known.formerRuns, beat.Run) {
			known.alternated = at
		}
		known.formerRuns = append(known.formerRuns, known.Run)
		known.formerRuns = known.formerRuns[max(0, len(known.formerRuns)-maxFormerRuns):]
	}
	known.Name = name
	known.LastHeard = at
	known.Heartbeat = beat
	r.stations[name] = known
	return true
}

// Has reports whether a station of this name is listed.
func (r *Roster) Has(name string) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	_, listed := r.stations[name]
	return listed
}

// IsLarge reports whether it lists more than [LargeCoast] stations.
func (r *Roster) IsLarge() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return len(r.stations) > LargeCoast
}

// Antenna gives a station's position, if it has said so and hears only within VHF range.
func (r *Roster) Antenna(name string) *geo.Point {
	r.mu.Lock()
	defer r.mu.Unlock()
	if station := r.stations[name]; !station.LongRange {
		return station.Position
	}
	return nil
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
		station.Run = "" // of no use to a reader
		station.SharedName = now.Sub(station.alternated) < QuietAfter
		if station.SharedName {
			station.Problems = append([]string{sharedName}, station.Problems...)
			station.ProblemKeys = append([]ProblemKey{{Kind: NameProblem}}, station.ProblemKeys...)
		}
		list = append(list, station)
	}
	slices.SortFunc(list, func(a, b Station) int { return cmp.Compare(a.Name, b.Name) })
	return list
}
