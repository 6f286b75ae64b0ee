package areas

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/base/textfile"
)

const (
	maxFileBytes = 16 << 20
	// maxCorners bounds the time for which one position holds up the tracker.
	maxCorners = 50_000
	// A web map that was dragged round the world saves longitudes past 180, but not as far as this.
	furthestLongitude = 720
)

var errSwapped = errors.New("latitude and longitude are swapped: GeoJSON gives the longitude first, as in [-1.33, 50.75]")

// drawing is what a GeoJSON file holds.
type drawing struct {
	polygons []Polygon
	corners  int
	// others counts the points and lines, which enclose nothing.
	others int
}

// object is any GeoJSON object (RFC 7946).
type object struct {
	Type        string          `json:"type"`
	Features    []object        `json:"features"`
	Geometry    *object         `json:"geometry"`
	Geometries  []object        `json:"geometries"`
	Coordinates json.RawMessage `json:"coordinates"`
}

func readDrawing(path string) (drawing, error) {
	text, _, err := textfile.ReadFile(path, maxFileBytes, "")
	if err != nil {
		return drawing{}, err
	}
	return parseDrawing(text)
}

// parseDrawing also takes one object after another, as QGIS saves "newline delimited" GeoJSON.
func parseDrawing(text string) (d drawing, err error) {
	decoder := json.NewDecoder(strings.NewReader(text))
	for decoder.More() {
		var top object
		if err := decoder.Decode(&top); err != nil {
			return d, notGeoJSON(text, err)
		}
		if err := d.add(&top); err != nil {
			return d, err
		}
	}
	if len(d.polygons) == 0 {
		return d, errors.New("it holds no polygon: draw the area as a polygon or a rectangle, not as a line or a marker")
	}
	return d, nil
}

func notGeoJSON(text string, err error) error {
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		line := 1 + strings.Count(text[:min(int(syntax.Offset), len(text))], "\n")
		return fmt.Errorf("it is not GeoJSON, at its line %d: save or export it as GeoJSON again", line)
	}
	return errors.New("it is not GeoJSON, or is cut short: save or export it as GeoJSON again")
}

func (d *drawing) add(o *object) error {
	var polygons [][][][]*float64
	var err error
	switch o.Type {
	case "Feature":
		if o.Geometry == nil {
			return nil
		}
		return d.add(o.Geometry)
	case "FeatureCollection", "GeometryCollection":
		for _, member := range append(o.Features, o.Geometries...) {
			if err := d.add(&member); err != nil {
				return err
			}
		}
	case "Point", "MultiPoint", "LineString", "MultiLineString":
		d.others++
	case "Polygon":
		polygons = make([][][][]*float64, 1)
		err = json.Unmarshal(o.Coordinates, &polygons[0])
	case "MultiPolygon":
		err = json.Unmarshal(o.Coordinates, &polygons)
	default:
		return fmt.Errorf("it is not GeoJSON, which has no type %.40q: save or export it as GeoJSON again", o.Type)
	}
	if err != nil {
		return fmt.Errorf("the coordinates of a %s must be rings of [longitude, latitude], in numbers", o.Type)
	}
	for _, rings := range polygons {
		if err := d.addPolygon(rings); err != nil {
			return err
		}
	}
	return nil
}

func (d *drawing) addPolygon(rings [][][]*float64) error {
	var polygon Polygon
	for _, ring := range rings {
		if len(ring) < 3 {
			return errors.New("a polygon has fewer than three corners")
		}
		if d.corners += len(ring); d.corners > maxCorners {
			return fmt.Errorf("it has more than the limit of %d corners: simplify it", maxCorners)
		}
		corners := make([]geo.Point, len(ring))
		for i, numbers := range ring {
			var err error
			if corners[i], err = cornerOf(numbers); err != nil {
				return err
			}
		}
		polygon = append(polygon, newRing(corners))
	}
	if len(polygon) > 0 {
		d.polygons = append(d.polygons, polygon)
	}
	return nil
}

// cornerOf takes pointers, since JSON's null would otherwise be read as 0.
func cornerOf(numbers []*float64) (geo.Point, error) {
	if len(numbers) < 2 || numbers[0] == nil || numbers[1] == nil {
		return geo.Point{}, errors.New("a corner lacks its longitude or its latitude")
	}
	lon, lat := *numbers[0], *numbers[1]
	switch {
	case math.Abs(lat) <= 90 && math.Abs(lon) <= furthestLongitude:
		return geo.Point{Lat: lat, Lon: lon}, nil
	case math.Abs(lon) <= 90 && math.Abs(lat) <= 360:
		return geo.Point{}, errSwapped
	}
	return geo.Point{}, fmt.Errorf("its coordinates, such as [%.0f, %.0f], are in metres and not degrees: export it with the CRS EPSG:4326 (WGS 84)", lon, lat)
}

// looksSwapped reports whether a drawing is far from every known place, but would be near one with latitude and longitude swapped.
func (d *drawing) looksSwapped(known []geo.Point) (swapped bool) {
	const nearMiles, farMiles = 150, 300
	for _, polygon := range d.polygons {
		for _, place := range known {
			if polygon.reaches(place, farMiles) {
				return false
			}
			swapped = swapped || polygon.reaches(geo.Point{Lat: place.Lon, Lon: place.Lat}, nearMiles)
		}
	}
	return swapped
}
