package export

import (
	"encoding/json"
	"io"
	"math"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/base/plaintext"
)

type featureCollection struct {
	Type     string    `json:"type"`
	Features []feature `json:"features"`
}

type feature struct {
	Type string `json:"type"`
	// Geometry is null for a casualty whose position is not known.
	Geometry   json.RawMessage `json:"geometry"`
	Properties properties      `json:"properties"`
}

type properties struct {
	Role        role    `json:"role"`
	Name        string  `json:"name"`
	Description string  `json:"description"`
	Incident    string  `json:"incident"`
	Time        string  `json:"time,omitempty"`
	RadiusNM    float64 `json:"radius_nm,omitempty"`
}

// coordinates are longitude, then latitude.
type coordinates [2]float64

type geometry[T any] struct {
	Type        string `json:"type"`
	Coordinates T      `json:"coordinates"`
}

func encodeGeometry[T any](kind string, value T) json.RawMessage {
	encoded, _ := json.Marshal(geometry[T]{Type: kind, Coordinates: value}) // every position is finite
	return encoded
}

func writeGeoJSON(out io.Writer, c *Case) error {
	newFeature := func(m mark, shape json.RawMessage) feature {
		about := properties{Role: m.role, Name: m.name, Description: m.description, Incident: c.ID}
		if len(m.points) > 0 {
			last := m.points[len(m.points)-1]
			about.Time, about.RadiusNM = plaintext.Stamp(last.Time), last.AccuracyNM
		}
		if m.role == roleEstimate {
			about.RadiusNM = c.Estimate.RadiusNM
		}
		return feature{Type: "Feature", Geometry: shape, Properties: about}
	}
	var features []feature
	if c.Position == nil {
		features = append(features, newFeature(mark{role: roleCasualty, name: c.markName(c.casualtyName()), description: c.Summary}, nil))
	}
	for _, m := range c.waypoints() {
		features = append(features, newFeature(m, encodeGeometry("Point", coordinates{m.points[0].Lon, m.points[0].Lat})))
	}
	for _, m := range c.tracks() {
		if len(m.points) > 1 { // a line needs two
			features = append(features, newFeature(m, lineGeometry(m.points)))
		}
	}
	return json.NewEncoder(out).Encode(featureCollection{Type: "FeatureCollection", Features: features})
}

// lineGeometry cuts a track where it crosses longitude 180, or a map would draw it right round the world.
func lineGeometry(track []alert.Position) json.RawMessage {
	var lines [][]coordinates
	var line []coordinates
	for i, p := range track {
		if i > 0 && math.Abs(p.Lon-track[i-1].Lon) > 180 {
			from := track[i-1]
			edge, lat := math.Copysign(180, from.Lon), from.Lat
			if span := p.Lon + 2*edge - from.Lon; span != 0 {
				lat += (p.Lat - from.Lat) * (edge - from.Lon) / span
			}
			lines = append(lines, append(line, coordinates{edge, lat}))
			line = []coordinates{{-edge, lat}}
		}
		line = append(line, coordinates{p.Lon, p.Lat})
	}
	if len(lines) == 0 {
		return encodeGeometry("LineString", line)
	}
	return encodeGeometry("MultiLineString", append(lines, line))
}
