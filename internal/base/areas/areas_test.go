package areas

import (
	"strings"
	"testing"

	"github.com/shorewatch/shorewatch/internal/base/geo"
)

func polygon(rings string) string { return `{"type":"Polygon","coordinates":[` + rings + `]}` }

const (
	box  = `[[-2,50],[-1,50],[-1,51],[-2,51],[-2,50]]`
	hole = `[[-1.8,50.2],[-1.2,50.2],[-1.2,50.8],[-1.8,50.8],[-1.8,50.2]]`
)

func TestAFileReachesWhatItEnclosesAndWhatIsWithinTheError(t *testing.T) {
	type probe struct {
		lat, lon, miles float64
		reached         bool
	}
	overTheMeridian := []probe{{-17, 179.5, 0, true}, {-17, -179.5, 0, true}, {-17, 180, 0, true}, {-17, 0, 0, false}, {-17, -178.9, 4, false}, {-17, -178.9, 7, true}}
	for name, c := range map[string]struct {
		file   string
		probes []probe
	}{
		"a hole": {polygon(box + "," + hole), []probe{
			{50.1, -1.5, 0, true}, {50.5, -1.5, 0, false}, {50.5, -1.5, 10, false}, {50.5, -1.5, 12, true},
			{50, -1.5, 0, true}, {49.9, -1.5, 5.9, false}, {49.9, -1.5, 6.1, true},
		}},
		"QGIS, with heights and an empty feature": {
			`{"type":"FeatureCollection","crs":{"type":"name"},"features":[{"type":"Feature","geometry":null},` +
				`{"type":"Feature","geometry":{"type":"MultiPolygon","coordinates":[[[[-2,50,0],[-1,50,0],[-1,51,0]]]]}}]}`,
			[]probe{{50.1, -1.1, 0, true}, {50.9, -1.9, 0, false}},
		},
		"a jump over 180":  {polygon(`[[179,-18],[-179,-18],[-179,-16],[179,-16],[179,-18]]`), overTheMeridian},
		"running past 180": {polygon(`[[179,-18],[181,-18],[181,-16],[179,-16],[179,-18]]`), overTheMeridian},
		"dragged west":     {polygon(`[[-181,-18],[-179,-18],[-179,-16],[-181,-16],[-181,-18]]`), overTheMeridian},
		"cut at 180":       {polygon(`[[179,-18],[180,-18],[180,-16],[179,-16]]`) + "\n" + polygon(`[[-180,-18],[-179,-18],[-179,-16],[-180,-16]]`), overTheMeridian},
		"a band":           {polygon(`[[-180,60],[180,60],[180,90],[-180,90],[-180,60]]`), []probe{{70, 10, 0, true}, {70, -179, 0, true}, {50, 10, 0, false}}},
	} {
		d, err := parseDrawing(c.file)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		for _, p := range c.probes {
			if area := (Area{drawing: d}); area.Reaches(geo.Point{Lat: p.lat, Lon: p.lon}, p.miles) != p.reached {
				t.Errorf("%s: wrong for %+v", name, p)
			}
		}
	}
}

func TestABadFileNamesItsCause(t *testing.T) {
	for file, want := range map[string]string{
		polygon(`[[-33,151],[-34,151],[-34,152]]`):                         "swapped",
		polygon(`[[430000,90000],[440000,90000],[440000,99000]]`):          "in metres",
		polygon(`[[-148055,6577190],[-140000,6577190],[-140000,6580000]]`): "in metres",
		polygon(`[[-2,null],[-1,50],[-1,51]]`):                             "lacks",
		polygon(`[[-2,50],[-1,50]]`):                                       "three corners",
		polygon(`[["-2","50"]]`):                                           "in numbers",
		`{"type":"LineString","coordinates":` + box + `}`:                  "no polygon",
		"<kml>":                "not GeoJSON, at its line 1",
		polygon(box)[:40]:      "cut short",
		`{"type": "Topology"}`: `no type "Topology"`,
	} {
		if _, err := parseDrawing(file); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", file, err, want)
		}
	}
}

func TestASwapThatIsStillOnEarthShowsAgainstAKnownPlace(t *testing.T) {
	needles := []geo.Point{{Lat: 50.66, Lon: -1.59}}
	for file, want := range map[string]bool{
		polygon(box): false, polygon(`[[50,-2],[50,-1],[51,-1],[51,-2]]`): true, polygon(`[[151,-33],[151,-34],[152,-34]]`): false,
	} {
		if d, err := parseDrawing(file); err != nil || d.looksSwapped(needles) != want {
			t.Errorf("%s: %v, want swapped: %t", file, err, want)
		}
	}
}
