package watch

import (
	"cmp"
	"regexp"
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

	pins, inDistress, suspected marks
}

var (
	_ alert.Traffic = (*surroundings)(nil)
	_ alert.Waters  = (*surroundings)(nil)
)

func newSurroundings(settings Settings) *surroundings {
	return &surroundings{Settings: settings, heard: traffic.NewTable(traffic.MaxTransmitters), pins: marks{}, inDistress: marks{}, suspected: marks{}}
}

func (s *surroundings) Parents(mmsi classify.MMSI, deviceIDs []string, hexID string) []register.Ship {
	return s.Register.Parents(mmsi, deviceIDs, hexID)
}

func (s *surroundings) LastHeard(mmsi classify.MMSI) (alert.Vessel, *alert.Position) {
	vessel, latest := s.heard.LastHeard(mmsi)
	return vessel, cmp.Or(s.heard.BeforeJamming(mmsi), latest)
}

func (s *surroundings) HeardWithCallsign(callsign string) alert.Vessel {
	return s.heard.WithCallsign(callsign)
}

func (s *surroundings) Around(at alert.Point, casualty *classify.MMSI) (nearby []alert.Nearby, fromHome *alert.Offset) {
	if s.Home != nil {
		fromHome = new(traffic.OffsetOf(*s.Home, at))
	}
	return s.nearby(at, casualty, s.now), fromHome
}

// pin keeps an open incident's casualty and parent ships in the table of transmitters, and marks a ship that is in distress.
func (s *surroundings) pin(record *alert.Record) {
	var pinned, inDistress, suspected []classify.MMSI
	in := &record.Incident
	if record.Stage == alert.Live && in.State != alert.Closed && in.MMSI != nil {
		if !in.Identity.Class.IsBeacon() && in.Identity.Class != classify.Unknown {
			pinned = append(pinned, *in.MMSI)
		}
		pinned = append(pinned, owners(in)...)
		if in.Level == alert.Distress {
			inDistress = shipsInDistress(in)
		} else if maySayMayday(in) {
			suspected = shipsInDistress(in)
		}
	}
	s.pins.set(in.ID, pinned, s.heard.Pin)
	s.inDistress.set(in.ID, inDistress, s.heard.MarkInDistress)
	s.suspected.set(in.ID, suspected, s.heard.MarkSuspected)
}

// marks holds the transmitters that each incident has marked in the table.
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

// trackLead is how much of a likely parent vessel's track is shown from before it passed.
const trackLead = 10 * time.Minute

func (s *surroundings) CameFrom(in *alert.Incident, firstFix alert.Position, firstHeard time.Time) []alert.Origin {
	return s.heard.CameFrom(traffic.Beacon{FirstFix: firstFix, FirstHeard: firstHeard, Drift: in.Drift, Owners: owners(in)}, s.now)
}

func (s *surroundings) FollowUp(origin alert.Origin) alert.Origin {
	return s.heard.FollowUp(origin, s.now)
}

func (s *surroundings) TrackOf(origin alert.Origin, after time.Time) []alert.Position {
	if after.IsZero() {
		after = origin.Time.Add(-trackLead)
	}
	return s.heard.Track(origin, after)
}

func (s *surroundings) MovingWith(fixes []alert.Position) *alert.Companion {
	return s.heard.MovingWith(fixes, s.now)
}

// owners gives the ships that the register, or an EPIRB's hex identity, names for a casualty.
func owners(in *alert.Incident) (ships []classify.MMSI) {
	for _, ship := range in.Ships {
		if parsed, err := classify.Parse(ship.MMSI); err == nil {
			ships = append(ships, parsed.MMSI)
		}
	}
	if len(ships) == 0 && in.CodedShip != nil && in.CodedShip.MMSI != nil {
		ships = append(ships, *in.CodedShip.MMSI)
	}
	return ships
}

// shipsInDistress gives the ship, if any, that an open incident shows to be in no state to help.
// One that has lost a person overboard is that person's nearest help.
func shipsInDistress(in *alert.Incident) []classify.MMSI {
	switch {
	case in.State == alert.Cancelled || in.Drill:
		return nil
	case in.Kind == alert.KindMOB || in.Nature == "man_overboard":
		return nil
	case !in.Identity.Class.IsBeacon():
		return []classify.MMSI{*in.MMSI}
	}
	if ships := owners(in); len(ships) == 1 {
		return ships
	}
	return nil
}

var (
	maydayWords    = regexp.MustCompile(`MAY ?DAY`)
	urgencyWords   = regexp.MustCompile(`\bPAN[ -]?PAN\b`)
	overboardWords = regexp.MustCompile(`OVER ?BOARD|\bMOB\b`)
)

// maySayMayday reports whether an incident is a ship's unconfirmed distress, and not urgency or a person overboard.
func maySayMayday(in *alert.Incident) bool {
	if in.Level != alert.Suspect || in.Identity.Class.IsBeacon() || overboardWords.MatchString(in.Text) {
		return false
	}
	isUrgency := in.Urgency || urgencyWords.MatchString(in.Text)
	return !isUrgency || maydayWords.MatchString(in.Text)
}
