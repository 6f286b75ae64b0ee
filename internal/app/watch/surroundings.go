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
	pins  map[string][]classify.MMSI // by incident
}

func newSurroundings(settings Settings) *surroundings {
	return &surroundings{Settings: settings, heard: traffic.NewTable(traffic.MaxStations), pins: map[string][]classify.MMSI{}}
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

// pin keeps an open incident's casualty and parent ships in the table of stations.
func (s *surroundings) pin(record *alert.Record) {
	var wanted []classify.MMSI
	in := &record.Incident
	if record.Stage == alert.Live && in.State != alert.Closed && in.MMSI != nil {
		if !in.Identity.Class.IsBeacon() {
			wanted = append(wanted, *in.MMSI)
		}
		for _, ship := range in.Ships {
			if parsed, err := classify.Parse(ship.MMSI); err == nil {
				wanted = append(wanted, parsed.MMSI)
			}
		}
	}
	if slices.Equal(wanted, s.pins[in.ID]) {
		return
	}
	for _, mmsi := range wanted {
		s.heard.Pin(mmsi, 1)
	}
	for _, mmsi := range s.pins[in.ID] {
		s.heard.Pin(mmsi, -1)
	}
	if s.pins[in.ID] = wanted; wanted == nil {
		delete(s.pins, in.ID)
	}
}
