// Package api holds the records of the HTTP routes, and a client for them.
package api

import (
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/app/drills"
	"github.com/shorewatch/shorewatch/internal/app/heartbeat"
	"github.com/shorewatch/shorewatch/internal/app/lookup"
	"github.com/shorewatch/shorewatch/internal/app/traffic"
	"github.com/shorewatch/shorewatch/internal/coast"
	"github.com/shorewatch/shorewatch/internal/store"
	"github.com/shorewatch/shorewatch/sink"
)

// Status is how the daemon fares.
type Status struct {
	Station  string       `json:"station"`
	Version  string       `json:"version"`
	Time     time.Time    `json:"time"`
	Started  time.Time    `json:"started"`
	Position *alert.Point `json:"position,omitempty"`
	// Ready is set when there are no Problems. Notices are worth a look, but stop nothing.
	Ready    bool     `json:"ready"`
	Problems []string `json:"problems,omitempty"`
	Notices  []string `json:"notices,omitempty"`
	// ProblemKeys has a key for each of Problems, in the same order.
	ProblemKeys []coast.ProblemKey `json:"problem_keys,omitempty"`
	// ReloadRefused is set while the files on disk are not the ones in use. A notice says why.
	ReloadRefused bool `json:"reload_refused,omitempty"`
	// FalsePositions is set while vessels' positions are being jammed or spoofed. A notice says so in words.
	FalsePositions *FalsePositions `json:"false_positions,omitempty"`

	Inputs   []ingest.InputStatus `json:"inputs"`
	Sinks    []sink.Status        `json:"sinks"`
	Stations []coast.Station      `json:"stations,omitempty"`
	Store    store.Health         `json:"store"`

	// Viewer is set if the user who asked may only look.
	Viewer bool `json:"viewer,omitempty"`

	// ReachesPerson is set if a sink is set up to page people about a distress.
	ReachesPerson bool `json:"reaches_person"`
	// Heartbeat and Drills are nil unless they are configured.
	Heartbeat *heartbeat.Status `json:"heartbeat,omitempty"`
	Drills    *drills.Status    `json:"drills,omitempty"`

	OpenIncidents int    `json:"open_incidents"`
	Mutes         []Mute `json:"mutes,omitempty"`
	RegisterShips int    `json:"register_ships"`
}

// FalsePositions is a place to which several vessels have jumped together. Of several, it is the one that has lasted longest.
type FalsePositions struct {
	Position alert.Point `json:"position"`
	// RadiusNM is how far from Position a report is taken to be false.
	RadiusNM float64   `json:"radius_nm"`
	Vessels  int       `json:"vessels"`
	Since    time.Time `json:"since"`
}

// Mute is a closed incident whose casualty's signals are only counted.
type Mute struct {
	Incident string    `json:"incident"`
	MMSI     string    `json:"mmsi"`
	Until    time.Time `json:"until"`
	Signals  int       `json:"signals"`
	Reason   string    `json:"reason"`
	// LastHeard is unset until a signal has come during the mute.
	LastHeard time.Time `json:"last_heard,omitzero"`
}

// MuteOf describes a muted incident.
func MuteOf(in *alert.Incident) Mute {
	mute := Mute{Incident: in.ID, MMSI: in.MMSI.String(), Until: in.MutedUntil, Signals: in.MutedSignals, Reason: in.Closed.Reason}
	if in.MutedSignals > 0 {
		mute.LastHeard = in.LastHeard
	}
	return mute
}

// Detail is an incident with its history.
type Detail struct {
	alert.Incident
	Seq int `json:"seq"`
	// ListenedSeconds is how long AIS has been listened to without a break. Nearby can say nothing of the
	// time before that. It is set for an open incident with a position.
	ListenedSeconds *int64 `json:"listened_seconds,omitempty"`
	// Meaning explains the casualty's identity.
	Meaning string           `json:"meaning,omitempty"`
	Track   []alert.Position `json:"track,omitempty"`
	// CameFromTrack is the track of the vessel that a beacon most likely came from.
	CameFromTrack []alert.Position `json:"came_from_track,omitempty"`
	Timeline      []alert.Moment   `json:"timeline,omitempty"`
	Delivery      []sink.Delivery  `json:"delivery,omitempty"`
	// TimelineDropped counts the entries that a full timeline has lost.
	TimelineDropped int          `json:"timeline_dropped,omitempty"`
	Notes           []alert.Note `json:"notes,omitempty"`
}

// Request is the optional body of an operator's action.
type Request struct {
	By     string `json:"by,omitempty"`
	Reason string `json:"reason,omitempty"`
	// Alarm is the alarm that the operator saw. Without it, the action covers the present one.
	Alarm *int `json:"alarm,omitempty"`
	// Mute is a duration, such as 24h or 7d.
	Mute string `json:"mute,omitempty"`
	// User is who the server knows the client to be. A client cannot set it.
	User string `json:"-"`
	// Text is a note's.
	Text string `json:"text,omitempty"`
}

// Who gives the typed name and the checked one together, for a record that has room for one text.
func (r Request) Who() string { return alert.Action{By: r.By, User: r.User}.Who() }

// Drill is how each link of the chain fared.
type Drill struct {
	Incident alert.Incident `json:"incident"`
	OK       bool           `json:"ok"`
	// ReachesPerson is as in [Status].
	ReachesPerson bool `json:"reaches_person"`
	// Links holds the store, then each sink.
	Links []sink.Delivery `json:"links"`
}

// Identity is a lookup, with what this daemon has heard.
type Identity struct {
	lookup.Result
	Vessel   alert.Vessel     `json:"vessel,omitzero"`
	Position *alert.Position  `json:"position,omitempty"`
	Invalid  *traffic.Invalid `json:"invalid,omitempty"`
	// Heard has the vessels that give the query as their name or call sign on AIS.
	Heard []traffic.Named `json:"heard,omitempty"`
}

// Error is the body of every refusal.
type Error struct {
	Text string `json:"error"`
}

func (e *Error) Error() string { return e.Text }
