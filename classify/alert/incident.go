package alert

import (
	"slices"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/register/ship"
	"github.com/shorewatch/shorewatch/internal/base/geo"
)

// Point is a place: Lat and Lon in degrees, north and east positive.
type Point = geo.Point

// State is where an incident stands. Every state but Closed is open.
type State string

// The states.
const (
	Active    State = "active"
	Silent    State = "silent"
	Cancelled State = "cancelled"
	Closed    State = "closed"
)

// Incident is one casualty, however many receivers, relays and protocols tell of it.
// The tracker never changes what a copy points to.
type Incident struct {
	ID string `json:"id"`
	// MMSI and Identity are nil when the casualty is unknown.
	MMSI     *classify.MMSI     `json:"mmsi,omitempty"`
	Identity *classify.Identity `json:"identity,omitempty"`
	Kind     Kind               `json:"kind"`
	Level    Level              `json:"level"`
	State    State              `json:"state"`
	// Alarm counts, from 1, the emergencies that this incident has had. An operator's action covers one of them.
	Alarm int `json:"alarm"`
	// AlarmReason says what raised the present alarm, from the second on.
	AlarmReason string `json:"alarm_reason,omitempty"`
	Drill       bool   `json:"drill,omitempty"`
	Summary     string `json:"summary"`
	// Doubt says why a suspect incident is no more than that.
	Doubt string `json:"doubt,omitempty"`
	// Urgency is set while a suspect incident is a DSC urgency call.
	Urgency bool `json:"urgency,omitempty"`
	// CallKey tells the incident from others where its MMSI cannot. It never changes.
	CallKey string `json:"call_key,omitempty"`
	// Reopened counts the incidents of this casualty that were closed, one after the other, just before this one.
	Reopened int `json:"reopened,omitempty"`

	Opened    time.Time `json:"opened,omitzero"`
	LastHeard time.Time `json:"last_heard,omitzero"`
	// Late is set while even the newest signal arrived long after LastSent, its own time.
	Late     bool      `json:"late,omitempty"`
	LastSent time.Time `json:"last_sent,omitzero"`
	Signals  int       `json:"signals"`

	Position *Position `json:"position,omitempty"`
	// PositionDoubt says in plain words why Position may be wrong. OtherPosition is where else the casualty may be.
	// There can be a doubt with no other position, but never the reverse.
	PositionDoubt string    `json:"position_doubt,omitempty"`
	OtherPosition *Position `json:"other_position,omitempty"`
	// ShipPosition is set after a man overboard: Position then stays where the person went in.
	ShipPosition *Position `json:"ship_position,omitempty"`
	Nature       string    `json:"nature,omitempty"`
	Persons      int       `json:"persons,omitempty"`
	Text         string    `json:"text,omitempty"`
	DeviceIDs    []string  `json:"device_ids,omitempty"`
	HexID        string    `json:"hex_id,omitempty"`
	// CodedShip is what HexID says. Vessel is then that ship, as heard on AIS.
	CodedShip *CodedShip `json:"coded_ship,omitempty"`

	// Areas names the operator's areas that the casualty may be in, or may have been in. PlacedIn names those of them that
	// a position puts it in, and not only the station that heard it. Entered has the time for each that came after the opening.
	Areas    []string             `json:"areas,omitempty"`
	PlacedIn []string             `json:"placed_in,omitempty"`
	Entered  map[string]time.Time `json:"entered,omitempty"`
	// CoastOnly is set while all that is known comes from coast stations' relays and acknowledgements, and ships' answers to them.
	CoastOnly bool `json:"coast_only,omitempty"`

	HeardBy    []string        `json:"heard_by,omitempty"`
	RelayedBy  []classify.MMSI `json:"relayed_by,omitempty"`
	AckedBy    []classify.MMSI `json:"acked_by,omitempty"`
	ReportedBy []classify.MMSI `json:"reported_by,omitempty"`
	// NamedCallers are those of the three lists above that the register names.
	NamedCallers []Caller `json:"named_callers,omitempty"`
	// Secondhand is set while only other stations' DSC calls have told of the distress.
	Secondhand bool `json:"secondhand,omitempty"`

	Vessel      Vessel      `json:"vessel,omitzero"`
	Ships       []ship.Ship `json:"ships,omitempty"`
	Nearby      []Nearby    `json:"nearby,omitempty"`
	FromStation *Offset     `json:"from_station,omitempty"`

	// CameFrom and MovingWith are hints about a beacon. Ships, where the register has an answer, comes before them.
	CameFrom   []Origin   `json:"came_from,omitempty"`
	MovingWith *Companion `json:"moving_with,omitempty"`
	// Drift is fitted to the casualty's own fixes. Estimate projects it while the casualty is silent.
	Drift    *Drift    `json:"drift,omitempty"`
	Estimate *Estimate `json:"estimate,omitempty"`

	Acknowledged *Action  `json:"acknowledged,omitempty"`
	Closed       *Closing `json:"closed,omitempty"`
	// MutedUntil is set while signals from a closed incident's casualty open nothing.
	MutedUntil   time.Time `json:"muted_until,omitzero"`
	MutedSignals int       `json:"muted_signals,omitempty"`
}

// WithoutContacts gives a copy with the register's personal fields left out.
func (in Incident) WithoutContacts() Incident {
	in.Ships = slices.Clone(in.Ships)
	for i := range in.Ships {
		in.Ships[i].Contacts = ship.Contacts{}
	}
	return in
}

// Position is where a casualty was at the time of a fix.
type Position struct {
	Point
	Time time.Time `json:"time,omitzero"`
	// Stale is set when the sender has lost its fix, or gave an old one.
	Stale  bool           `json:"stale,omitempty"`
	Source PositionSource `json:"source,omitempty"`
	// AccuracyNM is how far off a coarse position can be, such as one in whole minutes. It is zero for an exact one.
	AccuracyNM float64 `json:"accuracy_nm,omitempty"`
}

// PositionSource says who gave a position.
type PositionSource string

// The sources of a position.
const (
	FromCasualty    PositionSource = "casualty"
	FromRelay       PositionSource = "relay"
	FromBadChecksum PositionSource = "bad_checksum"
)

// Vessel is how a station names itself on AIS.
type Vessel struct {
	Name     string `json:"name,omitempty"`
	Callsign string `json:"callsign,omitempty"`
}

// Caller is a station that has spoken of a casualty.
type Caller struct {
	MMSI classify.MMSI `json:"mmsi"`
	Name string        `json:"name"`
}

// CodedShip is what an EPIRB's hex identity says of its ship. A beacon that was sold or lent may still name its old one.
type CodedShip struct {
	MMSI     *classify.MMSI `json:"mmsi,omitempty"`
	Callsign string         `json:"callsign,omitempty"`
	// Country is an ISO 3166 alpha-2 code, and Flag its name.
	Country string `json:"country,omitempty"`
	Flag    string `json:"flag,omitempty"`
}

// Offset is the way from one place to another.
type Offset struct {
	RangeNM float64 `json:"range_nm"`
	Bearing int     `json:"bearing"`
}

// Nearby is a vessel near a casualty. Its offset is from the casualty.
type Nearby struct {
	MMSI classify.MMSI `json:"mmsi"`
	Vessel
	Offset
	Position Point    `json:"position"`
	Speed    *float64 `json:"speed,omitempty"`
	Course   *float64 `json:"course,omitempty"`
	// AgeSeconds is negative if it is not known, as in a log without times.
	AgeSeconds int `json:"age_seconds"`
	// CourseToSteer leads to the casualty. MinutesAway is at the vessel's present speed, if it is under way.
	CourseToSteer *int `json:"course_to_steer,omitempty"`
	MinutesAway   *int `json:"minutes_away,omitempty"`
	// ShipType is in plain words.
	ShipType string `json:"ship_type,omitempty"`
	// Lifeboat is set for a search and rescue vessel, and Aircraft for a search and rescue aircraft.
	Lifeboat bool `json:"lifeboat,omitempty"`
	Aircraft bool `json:"aircraft,omitempty"`
	// InDistress is set for a vessel that needs help itself. It has no course to steer.
	InDistress bool `json:"in_distress,omitempty"`
	// DistressUnconfirmed is set with InDistress if the vessel's own incident is only suspect.
	DistressUnconfirmed bool `json:"distress_unconfirmed,omitempty"`
	// InvalidIdentity is set if other vessels may have the same number, so that a DSC call may not reach this one.
	InvalidIdentity bool `json:"invalid_identity,omitempty"`
}

// Description says what sort of craft it is, or nothing if that is not known.
func (n Nearby) Description() string {
	switch {
	case n.Aircraft:
		return "rescue aircraft"
	case n.Lifeboat:
		return "lifeboat"
	}
	return n.ShipType
}

// Action is something that an operator did.
type Action struct {
	Time   time.Time `json:"time,omitzero"`
	By     string    `json:"by,omitempty"`
	Reason string    `json:"reason,omitempty"`
	// Alarm is the [Incident.Alarm] that the operator saw. If it is zero, the action covers the present one.
	Alarm int `json:"alarm,omitempty"`
	// User is the name that the server checked, by password or certificate. By is only what was typed.
	User string `json:"user,omitempty"`
	// Station names the hub or station where it was done. It is empty if that was here.
	Station string `json:"station,omitempty"`
}

// Closing is how an incident ended.
type Closing struct {
	Action
	// Expired is set when the tracker closed it. That is no word of a rescue.
	Expired bool `json:"expired,omitempty"`
	// SameAs is set if it expired because it proved to be this other incident's casualty.
	SameAs string `json:"same_as,omitempty"`
}

// EventType is the kind of change that an event reports.
type EventType string

// The types of event.
const (
	EventOpened       EventType = "incident.opened"
	EventUpdated      EventType = "incident.updated"
	EventSilent       EventType = "incident.silent"
	EventCancelled    EventType = "incident.cancelled"
	EventAcknowledged EventType = "incident.acknowledged"
	EventClosed       EventType = "incident.closed"
)

// Event is one change of an incident, with the incident as it then stood.
type Event struct {
	ID        string    `json:"id"`
	Seq       int       `json:"seq"`
	Type      EventType `json:"type"`
	Timestamp time.Time `json:"timestamp,omitzero"`
	Data      Incident  `json:"data"`
	// Previous is for formats that refer back to, or must withdraw, what they last said.
	Previous Step `json:"-"`
	// FormerLabels is set when the event is repeated for a sink whose labels have changed from these.
	FormerLabels map[string]string `json:"-"`
}

// Step is what is remembered of an incident's event. It is zero before the first.
type Step struct {
	ID    string    `json:"id"`
	Seq   int       `json:"seq"`
	Time  time.Time `json:"time"`
	Kind  Kind      `json:"kind"`
	Level Level     `json:"level"`
	State State     `json:"state"`
	Alarm int       `json:"alarm"`
	// Located is set if the incident had a position.
	Located bool `json:"located,omitempty"`
	// Levels holds every level that the incident has had.
	Levels Levels `json:"levels"`
}

// Levels gives every level that the incident has had, so that whoever was told of it is also told how it ends.
func (e *Event) Levels() Levels { return e.Previous.Levels | LevelsOf(e.Data.Level) }

// isFromOverboardSystem tells a crew-overboard system's incident from a man-overboard beacon's.
func (in *Incident) isFromOverboardSystem() bool {
	return in.Kind == KindMOB && (in.Identity == nil || !in.Identity.Class.IsBeacon())
}

// callers gives the other stations that have spoken of the casualty.
func (in *Incident) callers() []classify.MMSI {
	return slices.Concat(in.RelayedBy, in.AckedBy, in.ReportedBy)
}

// CallerWords gives the numbers of stations that have spoken of the casualty, each after its name if the register has one.
func (in *Incident) CallerWords(callers ...classify.MMSI) string {
	words := make([]string, len(callers))
	for i, mmsi := range callers {
		words[i] = nameAndNumber(in.callerName(mmsi), mmsi)
	}
	return strings.Join(words, ", ")
}

func (in *Incident) callerName(mmsi classify.MMSI) string {
	for _, caller := range in.NamedCallers {
		if caller.MMSI == mmsi {
			return caller.Name
		}
	}
	return ""
}
