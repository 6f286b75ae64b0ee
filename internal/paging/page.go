package paging

import (
	"slices"
	"strings"

	"github.com/shorewatch/shorewatch/classify/alert"
)

// Loudness is how hard a page tries to wake somebody.
type Loudness int

// The steps of loudness.
const (
	// Quiet makes no sound.
	Quiet Loudness = iota + 1
	// Warning sounds once.
	Warning
	// Loud is the most that the service has.
	Loud
)

func (l Loudness) String() string {
	return [...]string{Quiet: "quiet", Warning: "warning", Loud: "loud"}[l]
}

// Reason is why a page is sent.
type Reason string

// The reasons.
const (
	ForAlarm Reason = "alarm"
	// ForPosition is a first, corrected or newly doubted position, and ForUpdate one that has drifted or is no longer doubted.
	ForPosition Reason = "position"
	ForUpdate   Reason = "update"
	ForPersons  Reason = "persons"
	ForRepeat   Reason = "repeat"
	// ForMissed is an incident that expired unanswered before its page could be sent.
	ForMissed       Reason = "missed"
	ForAcknowledged Reason = "acknowledged"
	ForCancelled    Reason = "cancelled"
	ForClosed       Reason = "closed"
	ForFlood        Reason = "flood"
	ForFault        Reason = "fault"
	ForFaultOver    Reason = "fault_over"
)

// Page is one message to a person. Its text is plain, and a service must keep it so.
type Page struct {
	Reason   Reason
	Loudness Loudness
	Station  string
	// Title is a few words and the station's name. It holds no text from the air.
	Title string
	// Lines hold no control characters. The first stands by itself: what, who, where and when.
	Lines []string
	// Map and Console are links, or "".
	Map, Console string
	// Position is set when the page calls people to a place that is not in doubt.
	Position *alert.Point
	// Token is what an answer must bring back: at most 64 ASCII bytes. It is "" if the page takes no answer.
	Token string
	// Event is the incident's latest, or in a flood the first incident's. It is nil for a fault.
	Event *alert.Event
	// Thread is the id of the one incident that the page is about, or "".
	Thread string
	// OpensThread is set on the sink's first page about that incident.
	OpensThread bool
}

// MaxText is the most characters in [Page.Text]. It fits the smallest limit of any service.
const MaxText = 1000

// Text gives the lines, then the links.
func (p *Page) Text() string { return strings.Join(slices.Concat(p.Lines, p.links()), "\n") }

func (p *Page) links() (links []string) {
	if p.Map != "" {
		links = append(links, "Map: "+p.Map)
	}
	if p.Console != "" {
		links = append(links, "Console: "+p.Console)
	}
	return links
}
