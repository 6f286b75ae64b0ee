package export

import (
	"encoding/xml"
	"io"
	"strconv"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/base/plaintext"
)

// The fields of these types are in the order that GPX 1.1 requires.
type gpxFile struct {
	XMLName     xml.Name   `xml:"http://www.topografix.com/GPX/1/1 gpx"`
	Version     string     `xml:"version,attr"`
	Creator     string     `xml:"creator,attr"`
	Name        string     `xml:"metadata>name"`
	Description string     `xml:"metadata>desc"`
	Time        string     `xml:"metadata>time"`
	Waypoints   []gpxPoint `xml:"wpt"`
	Tracks      []gpxTrack `xml:"trk"`
}

type gpxPoint struct {
	Lat         string `xml:"lat,attr"`
	Lon         string `xml:"lon,attr"`
	Time        string `xml:"time,omitempty"`
	Name        string `xml:"name,omitempty"`
	Description string `xml:"desc,omitempty"`
	Type        role   `xml:"type,omitempty"`
}

type gpxTrack struct {
	Name        string     `xml:"name"`
	Description string     `xml:"desc"`
	Type        role       `xml:"type"`
	Points      []gpxPoint `xml:"trkseg>trkpt"`
}

func writeGPX(out io.Writer, c *Case) error {
	file := gpxFile{Version: "1.1", Creator: "Shorewatch", Name: c.ID, Description: c.Summary, Time: plaintext.Stamp(c.Now)}
	for _, m := range c.waypoints() {
		point := newGPXPoint(m.points[0])
		point.Name, point.Description, point.Type = m.name, m.description, m.role
		file.Waypoints = append(file.Waypoints, point)
	}
	for _, m := range c.tracks() {
		track := gpxTrack{Name: m.name, Description: m.description, Type: m.role}
		for _, p := range m.points {
			track.Points = append(track.Points, newGPXPoint(p))
		}
		file.Tracks = append(file.Tracks, track)
	}
	text, err := xml.MarshalIndent(file, "", "  ")
	if err != nil {
		return err
	}
	_, err = io.WriteString(out, xml.Header+string(text)+"\n")
	return err
}

func newGPXPoint(p alert.Position) gpxPoint {
	// GPX allows no exponent, and no longitude of +180.
	degrees := func(angle float64) string { return strconv.FormatFloat(angle, 'f', 6, 64) }
	lon := degrees(p.Lon)
	if lon == degrees(180) {
		lon = degrees(-180)
	}
	return gpxPoint{Lat: degrees(p.Lat), Lon: lon, Time: plaintext.Stamp(p.Time)}
}
