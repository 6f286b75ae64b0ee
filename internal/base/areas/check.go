package areas

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/base/plaintext"
	"github.com/shorewatch/shorewatch/internal/base/settings"
)

// MaxAreas is the most that a configuration may describe.
const MaxAreas = 256

// Check applies the defaults, reads the files, and tells c what is wrong. home is the station's position, or nil.
func Check(c *settings.Checker, all []Area, home *geo.Point) {
	defer c.Enter(nil)
	if len(all) > MaxAreas {
		c.Wrong(&all[MaxAreas], "more than the limit of %d areas", MaxAreas)
		return
	}
	// Most swapped coordinates are still somewhere on earth, so only a place that was typed can show them up.
	var known []geo.Point
	if home != nil {
		known = append(known, *home)
	}
	for _, a := range all {
		if a.Position != nil {
			known = append(known, *a.Position)
		}
	}
	for i := range all {
		a := &all[i]
		c.Enter(a)
		a.checkName(c, all[:i])
		if a.GeoJSON == "" {
			a.checkCircle(c, home)
		} else {
			a.checkDrawing(c, known)
		}
		if slices.Contains(a.Stations, "") {
			c.Wrong(&a.Stations, "one of stations has no name")
		}
	}
}

func (a *Area) checkName(c *settings.Checker, earlier []Area) {
	c.Name(&a.Name, "name")
	switch {
	case a.Name == "":
		c.Wrong(&a.Name, "an area needs a name")
	case strings.Contains(a.Name, ","):
		c.Wrong(&a.Name, "an area's name cannot hold a comma")
	case slices.ContainsFunc(earlier, func(other Area) bool { return strings.EqualFold(other.Name, a.Name) }):
		c.Wrong(&a.Name, "two areas are named %s: give each its own name", a.Name)
	}
}

func (a *Area) checkCircle(c *settings.Checker, home *geo.Point) {
	if a.RadiusNM <= 0 {
		c.Wrong(&a.RadiusNM, "area %s needs radius_nm above 0, or a file as geojson", a.Name)
		return
	}
	switch {
	case a.Position != nil:
		CheckPosition(c, &a.Position)
	case home != nil:
		a.Position = home
	default:
		c.Wrong(&a.Position, "area %s needs position, since the station has none", a.Name)
	}
}

// CheckPosition checks a key "position" that is set.
func CheckPosition(c *settings.Checker, field **geo.Point) {
	p := *field
	if !c.Given(&p.Lat) || !c.Given(&p.Lon) || !geo.IsOnEarth(*p) {
		c.Wrong(field, "position needs lat from -90 to 90 and lon from -180 to 180, as in {lat: 50.6, lon: -1.3}")
	}
}

func (a *Area) checkDrawing(c *settings.Checker, known []geo.Point) {
	if a.Position != nil || c.Given(&a.RadiusNM) {
		c.Wrong(&a.GeoJSON, "area %s is a circle or a file: set geojson, or position and radius_nm, not both", a.Name)
		return
	}
	typed := a.GeoJSON
	c.Paths(&a.GeoJSON)
	var err error
	if a.drawing, err = readDrawing(a.GeoJSON); err == nil && a.drawing.looksSwapped(known) {
		err = errSwapped
	}
	if err != nil {
		c.Wrong(&a.GeoJSON, "area %s cannot use %s: %v", a.Name, typed, err)
	}
}

// Notices implements [settings.Advisor].
func (a *Area) Notices() []string {
	if a.drawing.others == 0 {
		return nil
	}
	return []string{fmt.Sprintf("leaves out its file's points and lines (%d), since only a polygon encloses anything", a.drawing.others)}
}

// String says where a checked area lies, so that a mistake can be seen.
func (a *Area) String() string {
	if a.Position != nil {
		return fmt.Sprintf("within %g nm of %s", a.RadiusNM, a.Position)
	}
	middle := a.drawing.polygons[0][0].middle()
	middle.Lon = math.Remainder(middle.Lon, 360)
	if count := len(a.drawing.polygons); count > 1 {
		return fmt.Sprintf("%s, the first around %s", plaintext.Counted(count, "polygon"), middle)
	}
	return "a polygon around " + middle.String()
}
