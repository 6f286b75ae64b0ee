// Package areas holds the waters that an operator has named: circles, and the polygons of GeoJSON files.
package areas

import (
	"cmp"
	"slices"
	"strings"

	"github.com/shorewatch/shorewatch/internal/base/geo"
)

// Area is one entry of the configuration's areas.
type Area struct {
	Name     string     `yaml:"name"`
	Position *geo.Point `yaml:"position"`
	RadiusNM float64    `yaml:"radius_nm"`
	GeoJSON  string     `yaml:"geojson"`
	Stations []string   `yaml:"stations"`

	drawing drawing
}

// Polygons gives what the area's file holds. A circle has none.
func (a *Area) Polygons() []Polygon { return a.drawing.polygons }

// Reaches reports whether any of the area lies within some miles of a place.
func (a *Area) Reaches(at geo.Point, miles float64) bool {
	if a.Position != nil {
		return a.Position.Range(at) <= a.RadiusNM+miles
	}
	return slices.ContainsFunc(a.drawing.polygons, func(p Polygon) bool { return p.reaches(at, miles) })
}

func (a *Area) lists(station string) bool {
	return slices.ContainsFunc(a.Stations, func(listed string) bool { return strings.EqualFold(listed, station) })
}

// Chart is all of a station's areas. The zero value has none.
type Chart struct {
	Areas []Area
	// Station is our own name, under which an area may list all our own inputs.
	Station string
}

// AreaNames gives the name of every area.
func (c Chart) AreaNames() []string { return c.namesWhere(func(*Area) bool { return true }) }

// AreasNear names the areas that lie within some miles of a place.
func (c Chart) AreasNear(at geo.Point, miles float64) []string {
	return c.namesWhere(func(a *Area) bool { return a.Reaches(at, miles) })
}

// AreasOfReceiver names the areas that a receiver listens for. Either of its names may be empty.
// An area with no stations takes every receiver, and a receiver that no area lists counts for all.
func (c Chart) AreasOfReceiver(input, station string) []string {
	listsIt := func(a *Area) bool { return a.lists(input) || a.lists(cmp.Or(station, c.Station)) }
	isUnlisted := len(c.namesWhere(listsIt)) == 0
	return c.namesWhere(func(a *Area) bool { return isUnlisted || len(a.Stations) == 0 || listsIt(a) })
}

func (c Chart) namesWhere(holds func(*Area) bool) (names []string) {
	for i := range c.Areas {
		if holds(&c.Areas[i]) {
			names = append(names, c.Areas[i].Name)
		}
	}
	return names
}

// Overlap reports whether two lists of areas have one in common.
func Overlap(some, others []string) bool {
	return slices.ContainsFunc(some, func(name string) bool { return slices.Contains(others, name) })
}

// Covers reports whether a sink's areas take in something that is in others. A sink without areas takes everything.
func Covers(sinks, others []string) bool { return len(sinks) == 0 || Overlap(sinks, others) }
