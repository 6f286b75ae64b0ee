package watch

import (
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/classify/register"
	"github.com/shorewatch/shorewatch/internal/app/traffic"
)

// surroundings is the tracker's view of the register and the traffic.
type surroundings struct {
	Settings
	heard *traffic.Table
	now   time.Time

	pins, inDistress marks
}

func newSurroundings(settings Settings) *surroundings {
	return &surroundings{Settings: settings, heard: traffic.NewTable(traffic.MaxStations), pins: marks{}, inDistress: marks{}}
}

func (s *surroundings) Parents(mmsi classify.MMSI, deviceIDs []string, hexID string) []register.Ship {
	return s.Register.Parents(mmsi, deviceIDs, hexID)
}

func (s *surroundings) LastHeard(mmsi classify.MMSI) (alert.Vessel, *alert.Position) {
	return s.heard.LastHeard(mmsi)
}

func (s *surroundings) HeardWithCallsign(callsign string) alert.Vessel {
	return s.heard.WithCallsign(callsign)
}

func (s *surroundings) Around(at alert.Point, casualty *classify.MMSI) (nearby []alert.Nearby, fromHome *alert.Offset) {
	if s.Home != nil {
		fromHome = new(traffic.OffsetOf(*s.Home, at))
	}
	return s.heard.Nearby(at, casualty, s.now), fromHome
}

// pin keeps an open incident's casualty and parent ships in the table of stations, and marks a ship that is in distress.
func (s *surroundings) pin(record *alert.Record) {
	var pinned, inDistress []classify.MMSI
	in := &record.Incident
	if record.Stage == alert.Live && in.State != alert.Closed && in.MMSI != nil {
		if !in.Identity.Class.IsBeacon() {
			pinned = append(pinned, *in.MMSI)
		}
		pinned = append(pinned, owners(in)...)
		inDistress = shipsInDistress(in)
	}
	s.pins.set(in.ID, pinned, s.heard.Pin)
	s.inDistress.set(in.ID, inDistress, s.heard.MarkInDistress)
}

// marks holds the stations that each incident has marked in the table.
type marks map[string][]classify.MMSI

func (m marks) set(incident string, wanted []classify.MMSI, mark func(mmsi classify.MMSI, by int)) {
	if slices.Equal(wanted, m[incident]) {
		return
	}
	for _, mmsi := range wanted {
		mark(mmsi, 1)
	}
	for _, mmsi := range m[incident] {
		mark(mmsi, -1)
	}
	m[incident] = wanted
	if len(wanted) == 0 {
		delete(m, incident)
	}
}
