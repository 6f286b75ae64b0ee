package paging

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/shorewatch/shorewatch/classify/alert"
)

// oldPositionSeconds is the age from which a page says how old a vessel's position is.
const oldPositionSeconds = 300

// whoCanCome gives a line for the vessel that can arrive soonest. Lines for the nearest lifeboat or
// rescue aircraft and for the nearest vessel follow, where those are others.
func whoCanCome(in *alert.Incident) (lines []string) {
	helpers := slices.DeleteFunc(in.SoonestFirst(), func(vessel alert.Nearby) bool { return vessel.InDistress })
	if len(helpers) == 0 {
		return nil
	}
	soonest := helpers[0]
	nearest := slices.MinFunc(helpers, func(a, b alert.Nearby) int { return cmp.Compare(a.RangeNM, b.RangeNM) })
	if soonest == nearest {
		lines = append(lines, helperLine("Nearest vessel", soonest))
	} else {
		lines = append(lines, helperLine("Nearest in time, under way", soonest))
	}
	rescuer := slices.IndexFunc(helpers, func(vessel alert.Nearby) bool { return vessel.Lifeboat || vessel.Aircraft })
	if rescuer > 0 && helpers[rescuer] != nearest {
		lines = append(lines, helperLine("Nearest rescue craft", helpers[rescuer]))
	}
	if soonest != nearest {
		lines = append(lines, helperLine("Nearest vessel", nearest))
	}
	return lines
}

func helperLine(label string, vessel alert.Nearby) string {
	name := strings.TrimSpace(vessel.Name + " " + vessel.MMSI.String())
	if vessel.InvalidIdentity {
		name += " (invalid identity)"
	}
	line := fmt.Sprintf("%s: %s, %s from the casualty.", label, name, offset(vessel.Offset))
	if sort := vessel.Description(); sort != "" {
		line += " Type: " + sort + "."
	}
	if vessel.IsStopped() {
		line += " It is stopped."
	} else if vessel.CourseToSteer != nil {
		line += fmt.Sprintf(" Its course to steer is %03d°.", *vessel.CourseToSteer)
	}
	if vessel.MinutesAway != nil {
		line += fmt.Sprintf(" It is %d min away at its present speed.", *vessel.MinutesAway)
	}
	if vessel.AgeSeconds >= oldPositionSeconds {
		line += fmt.Sprintf(" Its position is %d min old.", vessel.AgeSeconds/60)
	}
	return line
}
