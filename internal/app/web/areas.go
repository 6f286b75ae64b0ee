package web

import (
	"net/http"

	"github.com/shorewatch/shorewatch/internal/base/areas"
	"github.com/shorewatch/shorewatch/internal/base/geo"
)

// areaShape is an area as the console draws it: a circle, or polygons that are each an outline and then its holes.
type areaShape struct {
	Name     string          `json:"name"`
	Position *geo.Point      `json:"position,omitempty"`
	RadiusNM float64         `json:"radius_nm,omitempty"`
	Polygons [][][]geo.Point `json:"polygons,omitempty"`
}

func answerAreas(w http.ResponseWriter, all []areas.Area) {
	shapes := []areaShape{}
	for _, area := range all {
		shape := areaShape{Name: area.Name, Position: area.Position, RadiusNM: area.RadiusNM}
		for _, polygon := range area.Polygons() {
			var rings [][]geo.Point
			for _, ring := range polygon {
				rings = append(rings, ring.Corners)
			}
			shape.Polygons = append(shape.Polygons, rings)
		}
		shapes = append(shapes, shape)
	}
	answer(w, shapes)
}
