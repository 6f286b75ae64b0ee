// Package ship is one entry of the register, for code that shows ships and has no need to load them.
package ship

import "github.com/shorewatch/shorewatch/internal/base/plaintext"

// Ship has the fields of ITU's notification form.
type Ship struct {
	Name              string   `json:"name,omitempty"`
	Callsign          string   `json:"callsign,omitempty"`
	SelectiveCalls    []string `json:"selective_calls,omitempty"`
	MMSI              string   `json:"mmsi,omitempty"`
	Inmarsat          []string `json:"inmarsat,omitempty"`
	NTLX              string   `json:"ntlx,omitempty"`
	Administration    string   `json:"administration,omitempty"`
	Territory         string   `json:"territory,omitempty"`
	Lifeboats         int      `json:"lifeboats,omitempty"`
	EPIRBs            string   `json:"epirbs,omitempty"`
	GeneralClass      string   `json:"general_class,omitempty"`
	IndividualClass   []string `json:"individual_class,omitempty"`
	NatureOfService   []string `json:"nature_of_service,omitempty"`
	Services          string   `json:"services,omitempty"`
	Hours             string   `json:"hours,omitempty"`
	TelegraphBands    string   `json:"telegraph_bands,omitempty"`
	TelephoneBands    string   `json:"telephone_bands,omitempty"`
	AAIC              string   `json:"aaic,omitempty"`
	InmarsatAAIC      string   `json:"inmarsat_aaic,omitempty"`
	FormerName        string   `json:"former_name,omitempty"`
	FormerCallsign    string   `json:"former_callsign,omitempty"`
	EPIRBID           string   `json:"epirb_id,omitempty"`
	VesselID          string   `json:"vessel_id,omitempty"`
	GrossTonnage      int      `json:"gross_tonnage,omitempty"`
	PersonsOnBoard    int      `json:"persons_on_board,omitempty"`
	RadioInstallation string   `json:"radio_installation,omitempty"`
	EPIRBHexIDs       []string `json:"epirb_hex_ids,omitempty"`
	AssociatedCraft   []string `json:"associated_craft,omitempty"`
	Handhelds         []string `json:"handhelds,omitempty"`
	Beacons           []string `json:"beacons,omitempty"`
	Contacts
}

// Contacts are a ship's personal fields.
type Contacts struct {
	Owner               string `json:"owner,omitempty"`
	EmergencyContact    string `json:"emergency_contact,omitempty"`
	EmergencyPhone      string `json:"emergency_phone,omitempty"`
	EmergencyFaxOrEmail string `json:"emergency_fax_or_email,omitempty"`
	Phone24h            string `json:"phone_24h,omitempty"`
	// Wearer is who carries the beacon or radio by which the ship was found.
	Wearer string `json:"wearer,omitempty"`
}

// WhomToRing gives the contacts in words that say whose each number is. The one ashore comes first.
func (c Contacts) WhomToRing() string {
	var shore, owner, phone string
	if words := plaintext.Join(", ", c.EmergencyContact, c.EmergencyPhone); words != "" {
		shore = "shore contact " + words
	}
	if c.Owner != "" {
		owner = "owner " + c.Owner
	}
	if c.Phone24h != "" {
		phone = "24 h phone " + c.Phone24h + " (may be the skipper's own, who may be the casualty)"
	}
	return plaintext.Join("; ", shore, plaintext.Join(", ", owner, phone), c.EmergencyFaxOrEmail)
}
