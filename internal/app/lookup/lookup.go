// Package lookup explains an identifier from the M.585 table and the register.
package lookup

import (
	"cmp"
	"reflect"
	"slices"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/register"
)

// Result is all that is known of one identifier.
type Result struct {
	Query string `json:"query"`
	// MMSI, Identity and DeviceID are those of the first reading that leads to an identity.
	MMSI     *classify.MMSI     `json:"mmsi,omitempty"`
	Identity *classify.Identity `json:"identity,omitempty"`
	DeviceID string             `json:"device_id,omitempty"`
	Readings []classify.Reading `json:"readings,omitempty"`
	Ships    []register.Ship    `json:"ships,omitempty"`
	// Error is set when the text is no identifier at all.
	Error string `json:"error,omitempty"`
}

// HasProblem reports whether the identifier is invalid or unreadable.
func (r *Result) HasProblem() bool {
	return r.Error != "" || r.Identity != nil && r.Identity.Problem != classify.NoProblem
}

// Explain reads what was typed. With inmarsat, nine digits are an Inmarsat number.
func Explain(typed string, inmarsat bool, table *classify.Table, ships *register.Register) Result {
	result := Result{Query: typed, Readings: table.Readings(typed), Ships: ships.Search(typed)}
	if reading, ok := table.InmarsatReading(typed); ok && inmarsat {
		if result.Readings = []classify.Reading{reading}; len(result.Ships) > 0 {
			result.Readings[0] = registeredInmarsat(result.Ships[0])
		}
	}
	for _, reading := range result.Readings {
		if reading.MMSI != nil && result.MMSI == nil {
			result.MMSI, result.Identity, result.DeviceID = reading.MMSI, new(table.Lookup(*reading.MMSI)), reading.DeviceID
		}
		if len(result.Ships) == 0 && reading.Parent != "" {
			result.Ships = ships.Search(reading.Parent)
		}
	}
	switch {
	case result.MMSI != nil && len(result.Ships) == 0 && result.DeviceID == "":
		result.Ships = ships.Parents(*result.MMSI, nil, "")
	case result.HasProblem() && len(result.Ships) > 0 && len(classify.Normalize(typed)) < 9:
		// A vessel number is not an identity that has lost its zeros.
		result.MMSI, result.Identity, result.Readings = nil, nil, nil
	case len(result.Readings)+len(result.Ships) == 0:
		result.Error = "not an identifier that Shorewatch knows: " + classify.ErrNotIdentity.Error()
	}
	if result.MMSI != nil && result.DeviceID == "" && result.Readings[0].Kind == "mmsi" {
		result.Readings = append(result.Readings, otherNumbers(result.Ships, ships.Parents(*result.MMSI, nil, ""))...)
	}
	return result
}

// otherNumbers says why a ship was found that the identity does not belong to.
func otherNumbers(found, owners []register.Ship) (readings []classify.Reading) {
	for _, ship := range found {
		if !slices.ContainsFunc(owners, func(owner register.Ship) bool { return reflect.DeepEqual(owner, ship) }) {
			readings = append(readings, classify.Reading{Kind: "register", Meaning: "also the Inmarsat or vessel number of " + nameOf(ship) + ", which is not the station above"})
		}
	}
	return readings
}

func nameOf(ship register.Ship) string { return cmp.Or(ship.Name, ship.Callsign, ship.MMSI) }

// registeredInmarsat lets the register win over what the digits suggest.
func registeredInmarsat(ship register.Ship) classify.Reading {
	reading := classify.Reading{Kind: "inmarsat", Meaning: "Inmarsat number, registered to " + nameOf(ship)}
	if parsed, err := classify.Parse(ship.MMSI); err == nil {
		reading.MMSI = &parsed.MMSI
	}
	return reading
}
