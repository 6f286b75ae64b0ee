// Package judge holds a station to its promises. It knows what really happened, and of the station it sees only what people
// see: pages, the status, and each incident's delivery. It imports none of the product's rules.
package judge

import (
	"time"

	"github.com/shorewatch/shorewatch/internal/base/geo"
)

// Time counts from the start of the story. No clock of the station's can change it.
type Time = time.Duration

// Loudness is how hard a page tries to wake somebody, or how hard a signal deserves to.
type Loudness int

// The steps of loudness.
const (
	Quiet Loudness = iota
	Warning
	Loud
)

func (l Loudness) String() string { return [...]string{"quiet", "warning", "loud"}[l] }

// Record is everything that the judge is given. Each list is in the order of time.
type Record struct {
	End Time
	// CameToRest is set if every fault ended long before the end, and somebody then took a last look.
	CameToRest bool
	// Repeat and Expiry are what the keeper configured: how often to page again, and for how long an unheard casualty is kept.
	Repeat time.Duration
	Expiry map[Loudness]time.Duration
	// Home is the station's position, and Areas are those that the keeper has named.
	Home  geo.Point
	Areas []*Area

	// What really happened.
	Casualties []*Casualty
	Receivers  []*Receiver
	Actions    []Action
	Contests   []Contest
	Stopped    Spans
	Reloaded   Spans
	DiskFailed Spans
	// ClockJumped has the moments at which the wall clock did. ClocksDiffer is set if only some receivers stamp their own time.
	ClockJumped  Spans
	ClocksDiffer bool

	// What people saw.
	Routes []*Route
	Looks  []Look
	Drills []Drill
}

// Casualty is somebody who sent signals, in earnest or as a test.
type Casualty struct {
	// Name is the number by which a page can name it: its own, or else that of the station that relayed its call.
	Name string
	// IsUnnamed is set in the second case. After a silence, nobody can tell whether such a call is about the same casualty.
	IsUnnamed bool
	// Sort is the same for casualties that a page could count together.
	Sort string
	// Signals are those that reached the running daemon.
	Signals []Signal
}

// Signal is one transmission as the station heard it.
type Signal struct {
	Sent, Heard Time
	// Emergency is the same for all signals about one piece of trouble.
	Emergency int
	// Nature is a word that a page about this emergency would have, or "".
	Nature string
	// Loudness is Quiet for a test and for a cancel.
	Loudness Loudness
	Cancel   bool
	Relayed  bool
	// Garbled is set if it came with a bad checksum. Its place is then wrong.
	Garbled bool
	// Place is what the signal said, and Accuracy is how many miles its rounding may have cost.
	Place    *geo.Point
	Accuracy float64
	// Rounded is the place in whole minutes, if it gave that first.
	Rounded *geo.Point
}

// Receiver is one input.
type Receiver struct {
	Name string
	// Deaf is when it could pass nothing on, in a way that the station could notice.
	Deaf Spans
	// Troubles has one span for each spell of deafness, however often the receiver came and went in it.
	Troubles Spans
	// Dead is when it heard nothing, though it may have been connected.
	Dead Spans
	// HalfDeaf is when it heard only its harbour, after days of hearing far.
	HalfDeaf Spans
}

// Route is one sink that pages, with the phone at its end.
type Route struct {
	Name string
	// After and Updates are as configured.
	After, Updates time.Duration
	Waters
	TakesFaults  bool
	TakesAnswers bool
	// OneSound is set if the phone cannot tell a warning from a loud page. Both are then recorded as loud.
	OneSound bool
	// ReplacesPages is set if a newer page takes the place of an older one, which can then no longer be answered.
	ReplacesPages bool
	// ForgetsAnswers is set if the service drops an answer that the station does not fetch within minutes.
	ForgetsAnswers bool
	// TestsItself is set if the station can find the route broken without sending a page.
	TestsItself bool

	// Broken is when it could take no page that sounds. Resting adds the time for which its service then wants to be left alone.
	Broken, Resting Spans
	Pages           []Page
}

// Page is what a person had before their eyes: a page on a phone, or an incident on the console.
type Page struct {
	At         Time
	Text       string
	Loudness   Loudness
	Answerable bool
	// RingsUntil is set if the service itself sounds the page again and again.
	RingsUntil Time
}

// Action is an answer, a closing or a mute.
type Action struct {
	At Time
	// Route is nil at the console.
	Route      *Route
	Saw        Page
	Closes     bool
	MutedUntil Time
}

// Look is what the console showed at one moment.
type Look struct {
	At        Time
	Ready     bool
	Problems  []string
	Incidents []Incident
}

// Incident is an open incident on the console.
type Incident struct {
	Summary      string
	Acknowledged bool
	Deliveries   []Delivery
}

// Delivery is what the console says of one route.
type Delivery struct {
	Route, State, Reason string
}

// Drill is a drill, and whether the station said that it went well.
type Drill struct {
	Span
	Passed bool
}
