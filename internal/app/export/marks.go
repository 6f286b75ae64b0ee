package export

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/base/plaintext"
)

// role says what a waypoint or a track stands for.
type role string

const (
	roleCasualty      role = "casualty"
	roleOtherPosition role = "other_position"
	roleShip          role = "ship"
	roleEstimate      role = "estimate"
	roleCameFrom      role = "came_from"
	roleTrack         role = "track"
	roleCameFromTrack role = "came_from_track"
)

// mark is a waypoint or a track. A plotter may show only the start of its name, so any warning comes first.
type mark struct {
	role        role
	name        string
	description string
	points      []alert.Position
}

func (c *Case) markName(parts ...string) string {
	return plaintext.Join(" ", c.Caveat(), plaintext.Join(" ", parts...))
}

func (c *Case) casualtyName() string {
	return strings.ToUpper(c.Kind.String()) + " " + cmp.Or(mmsiText(c.MMSI), unknown)
}

// waypoints gives the casualty's own position first.
func (c *Case) waypoints() (marks []mark) {
	add := func(role role, name, description string, at alert.Position) {
		marks = append(marks, mark{role: role, name: name, description: description, points: []alert.Position{at}})
	}
	if c.Position != nil {
		var warning string
		if c.PositionDoubt != "" {
			warning = "DOUBTFUL"
		}
		add(roleCasualty, c.markName(warning, c.casualtyName()), plaintext.Join(" ", c.Summary, positionCaveat(c.Position)), *c.Position)
	}
	if other := c.OtherPosition; other != nil {
		description := fmt.Sprintf("The less likely of two positions: %v. The first is doubted because %s.", other, c.PositionDoubt)
		add(roleOtherPosition, c.markName("OTHER POSITION", mmsiText(c.MMSI)), description, *other)
	}
	if c.ShipPosition != nil {
		add(roleShip, c.markName("SHIP", mmsiText(c.MMSI)), "The ship's latest position. The person is not here.", *c.ShipPosition)
	}
	if e := c.Estimate; e != nil {
		add(roleEstimate, c.markName("ESTIMATE", mmsiText(c.MMSI)), "Perhaps "+e.String(), alert.Position{Point: e.Point, Time: e.Time})
	}
	for _, origin := range c.CameFrom {
		name := c.markName("HINT", nameAndNumber(origin.Name, origin.MMSI))
		add(roleCameFrom, name, "A hint: the casualty may have come from "+origin.String(), alert.Position{Point: origin.Position, Time: origin.Time})
	}
	return marks
}

func (c *Case) tracks() (marks []mark) {
	if len(c.Track) > 0 {
		description := "The casualty's positions."
		if c.Drift != nil {
			description += fmt.Sprintf(" Its estimated drift is %v.", c.Drift)
		}
		if c.MovingWith != nil {
			description += fmt.Sprintf(" A hint: it is moving with %v.", c.MovingWith)
		}
		marks = append(marks, mark{role: roleTrack, name: c.markName(c.casualtyName(), "track"), description: description, points: c.Track})
	}
	if len(c.CameFrom) > 0 && len(c.CameFromTrack) > 0 {
		origin := c.CameFrom[0]
		marks = append(marks, mark{
			role:        roleCameFromTrack,
			name:        c.markName("HINT", nameAndNumber(origin.Name, origin.MMSI), "track"),
			description: "A hint: the track of the vessel that the casualty may have come from.",
			points:      c.CameFromTrack,
		})
	}
	return marks
}
