// Package lookup explains an identifier from the M.585 table and the register.
package lookup

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"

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
	// Hint suggests what may have been meant.
	Hint string `json:"hint,omitempty"`
	// Error is set when the text is no identifier at all.
	Error string `json:"error,omitempty"`
}

// HasProblem reports whether the identifier is invalid or unreadable.
func (r *Result) HasProblem() bool {
	return r.Error != "" || (r.Identity != nil && r.Identity.Problem != classify.NoProblem)
}

// Explain reads what was typed. With inmarsat, nine digits are an Inmarsat number.
func Explain(typed string, inmarsat bool, table *classify.Table, ships *register.Register) Result {
	result := Result{Query: typed}
	if ids := Split([]string{typed}, ships); len(ids) == 1 {
		typed = ids[0]
	}
	result.Readings, result.Ships = table.Readings(typed), ships.Search(typed)
	if reading, ok := table.InmarsatReading(typed); ok && inmarsat {
		if len(result.Ships) > 0 {
			reading = registeredInmarsat(result.Ships[0])
		}
		result.Readings = []classify.Reading{reading}
	}
	for _, reading := range result.Readings {
		if reading.MMSI != nil && result.MMSI == nil {
			result.MMSI = reading.MMSI
			result.Identity = new(table.Lookup(*reading.MMSI))
			result.DeviceID = reading.DeviceID
		}
		if len(result.Ships) == 0 && reading.Parent != "" {
			result.Ships = ships.Search(reading.Parent)
		}
	}
	if result.MMSI == nil {
		result.findByName(typed, ships)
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
	if len(result.Ships) == 0 {
		result.Hint = hint(classify.Normalize(typed), table, ships)
	}
	return result
}

// findByName looks for part of a name if nothing else was found.
func (r *Result) findByName(typed string, ships *register.Register) {
	text := classify.Normalize(typed)
	if len(r.Ships) == 0 {
		found, total := ships.SearchNames(typed)
		if total == 0 {
			return
		}
		r.Ships = found
		meaning := "part of a name in the register"
		if total > len(found) {
			meaning += fmt.Sprintf(": these are the first %d of %d ships", len(found), total)
		}
		r.Readings = append(r.Readings, classify.Reading{Kind: "register", Meaning: meaning})
	}
	// Most short names have the form of some call sign. That reading is kept only if it is likely to be a ship's.
	country, _ := classify.CallSignCountry(text)
	isCallSign := country != "" || strings.ContainsAny(text, "0123456789") ||
		slices.ContainsFunc(r.Ships, func(ship register.Ship) bool { return ship.Callsign == text || ship.FormerCallsign == text })
	if !isCallSign {
		r.Readings = slices.DeleteFunc(r.Readings, func(reading classify.Reading) bool { return reading.Kind == "call_sign" })
	}
}

// otherNumbers says why a ship was found that the identity does not belong to.
func otherNumbers(found, owners []register.Ship) (readings []classify.Reading) {
	for _, ship := range found {
		if !slices.ContainsFunc(owners, func(owner register.Ship) bool { return reflect.DeepEqual(owner, ship) }) {
			readings = append(readings, classify.Reading{
				Kind:    "register",
				Meaning: "also the Inmarsat or vessel number of " + nameOf(ship) + ", which is not the station above",
			})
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
