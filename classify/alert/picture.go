package alert

import (
	"fmt"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/classify"
)

// Origin is a vessel whose track passed where and when a beacon can have entered the water. It is only a hint.
type Origin struct {
	MMSI classify.MMSI `json:"mmsi"`
	Name string        `json:"name,omitempty"`
	// Time is when the beacon most likely left the vessel, which was then DistanceM from the beacon's first fix.
	DistanceM int       `json:"distance_m"`
	Time      time.Time `json:"time"`
	// Position, Speed and Course are the vessel's at that time.
	Position Point    `json:"position"`
	Speed    float64  `json:"speed"`
	Course   int      `json:"course"`
	Since    Progress `json:"since"`
	// InvalidIdentity is set if other vessels may have the same number.
	InvalidIdentity bool `json:"invalid_identity,omitempty"`
}

// Progress is what a vessel has done since it passed a casualty.
type Progress string

// The sorts of progress.
const (
	SailedOn Progress = "sailed_on"
	Turned   Progress = "turned"
	Stopped  Progress = "stopped"
	Unheard  Progress = "unheard"
	// TooSoon is for a vessel that has had no time to react, or to report it.
	TooSoon Progress = "too_soon"
)

func (p Progress) words() string {
	switch p {
	case SailedOn:
		return "has sailed on, so its crew may not know"
	case Turned:
		return "has since turned"
	case Stopped:
		return "is now stopped"
	case TooSoon:
		return "may still be close by"
	default:
		return "has not been heard lately"
	}
}

// String gives words that can follow "may have come from".
func (o Origin) String() string {
	const format = "%s, which was %d m away at %s and %s"
	name := nameAndNumber(o.Name, o.MMSI)
	if o.InvalidIdentity {
		name += " (invalid identity)"
	}
	return fmt.Sprintf(format, name, o.DistanceM, o.Time.UTC().Format("15:04 UTC"), o.Since.words())
}

// Drift is how a casualty moves over the ground, in knots and true degrees.
type Drift struct {
	Speed  float64 `json:"speed"`
	Course int     `json:"course"`
}

func (d Drift) String() string { return fmt.Sprintf("%.1f kn towards %03d°", d.Speed, d.Course) }

// Estimate is where a silent casualty's drift would have taken it by Time. It is never a fix.
type Estimate struct {
	Point
	RadiusNM float64   `json:"radius_nm"`
	Time     time.Time `json:"time"`
}

func (e Estimate) String() string {
	return fmt.Sprintf("within %.1f nm of %s at %s (an estimate, not a fix)", e.RadiusNM, e.Point, e.Time.UTC().Format("15:04 UTC"))
}

// Companion is the vessel that a beacon keeps pace with.
type Companion struct {
	MMSI classify.MMSI `json:"mmsi"`
	Name string        `json:"name,omitempty"`
}

// String gives words that can follow "moving with".
func (c Companion) String() string {
	return nameAndNumber(c.Name, c.MMSI) + ": the casualty may have been recovered, or the beacon was set off aboard"
}

func nameAndNumber(name string, mmsi classify.MMSI) string {
	return strings.TrimSpace(name + " " + mmsi.String())
}
