// Package export writes an incident in the forms in which an officer hands it on.
package export

import (
	"io"
	"time"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/internal/base/plaintext"
)

// Case is an incident as one station knows it at one time.
type Case struct {
	api.Detail
	Station string
	Now     time.Time
}

// Form is one way to write a case.
type Form struct {
	// Name ends the form's route.
	Name        string
	ContentType string
	// IsFile is set for a form that a browser should save, with Name as its extension.
	IsFile bool
	// ContentPolicy is set for a page that needs its own.
	ContentPolicy string
	Write         func(io.Writer, *Case) error
}

// Forms lists every form.
func Forms() []Form {
	return []Form{
		{Name: "sitrep", ContentType: "text/plain; charset=utf-8", Write: writeSitrep},
		{Name: "gpx", ContentType: "application/gpx+xml", IsFile: true, Write: writeGPX},
		{Name: "geojson", ContentType: "application/geo+json", IsFile: true, Write: writeGeoJSON},
		{Name: "report", ContentType: "text/html; charset=utf-8", ContentPolicy: reportPolicy(), Write: writeReport},
	}
}

func nameAndNumber(name string, mmsi classify.MMSI) string {
	return plaintext.Join(" ", name, mmsi.String())
}
