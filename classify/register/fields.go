package register

import (
	"strconv"
	"strings"

	"github.com/shorewatch/shorewatch/classify"
)

// The numbers of the fields that the code names. Beacons is our own.
const (
	fieldAction           = 0
	fieldName             = 1
	fieldCallsign         = 2
	fieldMMSI             = 4
	fieldAdministration   = 7
	fieldOwner            = 20
	fieldFormerName       = 21
	fieldFormerCallsign   = 22
	fieldVesselID         = 24
	fieldEmergencyContact = 26
	fieldEmergencyPhone   = 27
	fieldEmail            = 28
	fieldPhone24h         = 29
	fieldPersons          = 30
	fieldHexIDs           = 32
	fieldCraft            = 33
	fieldHandhelds        = 34
	fieldBeacons          = 35
	fieldCount            = 36
)

// field is a column of ITU's form (circular letter CM/24).
type field struct {
	name string
	// maxLength is in characters, for each of a cell's maxValues values.
	maxLength, maxValues int
	// clean undoes what typing and spreadsheets do to a cell. Nil leaves free text alone.
	clean func(string) string
	rule  rule
	// keys yields the identifiers in one value.
	keys  func(value string, yield func(key))
	store func(*Ship, string)
}

func list(cell string) []string { return strings.Split(cell, ",") }

// count gives 0 for a cell that is no number. That has its finding.
func count(cell string) int {
	n, _ := strconv.Atoi(cell)
	return max(n, 0)
}

const maxBeacons = 1000

var fields = [fieldCount]field{
	0: {
		name: "action", maxLength: 1, maxValues: 1, clean: cleanCode, rule: oneOf("A M S"),
		store: func(*Ship, string) {},
	},
	1: {
		name: "ship name", maxLength: 50, maxValues: 1, keys: nameKey,
		store: func(s *Ship, v string) { s.Name = v },
	},
	2: {
		name: "call sign", maxLength: 7, maxValues: 1, clean: classify.Normalize, rule: callSign, keys: keyOf(otherKey),
		store: func(s *Ship, v string) { s.Callsign = v },
	},
	3: {
		name: "selective call numbers", maxLength: 6, maxValues: 2, clean: cleanCodes, rule: selectiveCall, keys: selectiveCallKeys,
		store: func(s *Ship, v string) { s.SelectiveCalls = list(v) },
	},
	4: {
		name: "mmsi", maxLength: 9, maxValues: 1, clean: cleanIdentities, rule: shipIdentity, keys: keyOf(stationKey),
		store: func(s *Ship, v string) { s.MMSI = v },
	},
	5: {
		name: "inmarsat numbers", maxLength: 13, maxValues: 8, clean: cleanInmarsat, rule: inmarsatNumber, keys: inmarsatKeys,
		store: func(s *Ship, v string) { s.Inmarsat = list(v) },
	},
	6: {
		name: "ntlx", maxLength: 5, maxValues: 1, clean: cleanCode,
		store: func(s *Ship, v string) { s.NTLX = v },
	},
	7: {
		name: "administration", maxLength: 3, maxValues: 1, clean: cleanCode,
		store: func(s *Ship, v string) { s.Administration = v },
	},
	8: {
		name: "territory", maxLength: 3, maxValues: 1, clean: cleanCode,
		store: func(s *Ship, v string) { s.Territory = v },
	},
	9: {
		name: "lifeboats", maxLength: 2, maxValues: 1, clean: cleanNumber, rule: wholeNumber,
		store: func(s *Ship, v string) { s.Lifeboats = count(v) },
	},
	10: {
		name: "epirbs", maxLength: 9, maxValues: 1, clean: cleanCode, rule: epirbLetters,
		store: func(s *Ship, v string) { s.EPIRBs = v },
	},
	11: {
		name: "general class", maxLength: 2, maxValues: 1, clean: cleanCode, rule: oneOf("FV GV MM NF NS OF PL SV XX"),
		store: func(s *Ship, v string) { s.GeneralClass = v },
	},
	12: {
		name: "individual class", maxLength: 3, maxValues: 2, clean: cleanCodes,
		store: func(s *Ship, v string) { s.IndividualClass = list(v) },
	},
	13: {
		name: "nature of service", maxLength: 2, maxValues: 2, clean: cleanCodes, rule: oneOf("CO CP CR CV OT"),
		store: func(s *Ship, v string) { s.NatureOfService = list(v) },
	},
	14: {
		name: "services", maxLength: 5, maxValues: 1, clean: cleanCode, rule: lettersOf("CDOPR"),
		store: func(s *Ship, v string) { s.Services = v },
	},
	15: {
		name: "hours", maxLength: 3, maxValues: 1, clean: cleanCode, rule: oneOf("H24 H16 H8 HX HJ HN"),
		store: func(s *Ship, v string) { s.Hours = v },
	},
	16: {
		name: "telegraph bands", maxLength: 5, maxValues: 1, clean: cleanCode, rule: lettersOf("SWXYZ"),
		store: func(s *Ship, v string) { s.TelegraphBands = v },
	},
	17: {
		name: "telephone bands", maxLength: 4, maxValues: 1, clean: cleanCode, rule: lettersOf("STUV"),
		store: func(s *Ship, v string) { s.TelephoneBands = v },
	},
	18: {
		name: "aaic", maxLength: 4, maxValues: 1, clean: cleanCode,
		store: func(s *Ship, v string) { s.AAIC = v },
	},
	19: {
		name: "inmarsat aaic", maxLength: 4, maxValues: 1, clean: cleanCode,
		store: func(s *Ship, v string) { s.InmarsatAAIC = v },
	},
	20: {
		name: "owner", maxLength: 200, maxValues: 1,
		store: func(s *Ship, v string) { s.Owner = v },
	},
	21: {
		name: "former name", maxLength: 50, maxValues: 1, keys: nameKey,
		store: func(s *Ship, v string) { s.FormerName = v },
	},
	22: {
		name: "former call sign", maxLength: 7, maxValues: 1, clean: classify.Normalize, rule: callSign, keys: keyOf(looseKey),
		store: func(s *Ship, v string) { s.FormerCallsign = v },
	},
	23: {
		name: "epirb id", maxLength: 10, maxValues: 1, clean: cleanNumber, rule: epirbID, keys: keyOf(stationKey),
		store: func(s *Ship, v string) { s.EPIRBID = v },
	},
	24: {
		name: "vessel id", maxLength: 7, maxValues: 1, clean: cleanVesselID, keys: keyOf(otherKey),
		store: func(s *Ship, v string) { s.VesselID = v },
	},
	25: {
		name: "gross tonnage", maxLength: 7, maxValues: 1, clean: cleanNumber, rule: wholeNumber,
		store: func(s *Ship, v string) { s.GrossTonnage = count(v) },
	},
	26: {
		name: "emergency contact", maxLength: 200, maxValues: 1,
		store: func(s *Ship, v string) { s.EmergencyContact = v },
	},
	27: {
		name: "emergency phone", maxLength: 30, maxValues: 1,
		store: func(s *Ship, v string) { s.EmergencyPhone = v },
	},
	28: {
		name: "emergency fax or email", maxLength: 30, maxValues: 1,
		store: func(s *Ship, v string) { s.EmergencyFaxOrEmail = v },
	},
	29: {
		name: "24h phone", maxLength: 30, maxValues: 1,
		store: func(s *Ship, v string) { s.Phone24h = v },
	},
	30: {
		name: "persons on board", maxLength: 4, maxValues: 1, clean: cleanNumber, rule: wholeNumber,
		store: func(s *Ship, v string) { s.PersonsOnBoard = count(v) },
	},
	31: {
		name: "radio installation", maxLength: 100, maxValues: 1,
		store: func(s *Ship, v string) { s.RadioInstallation = v },
	},
	32: {
		name: "epirb hex ids", maxLength: 23, maxValues: 15, clean: cleanHexIDs, rule: hexID, keys: hexKeys,
		store: func(s *Ship, v string) { s.EPIRBHexIDs = list(v) },
	},
	33: {
		name: "associated craft", maxLength: 9, maxValues: 10, clean: cleanIdentities, rule: craftIdentity, keys: keyOf(stationKey),
		store: func(s *Ship, v string) { s.AssociatedCraft = list(v) },
	},
	34: {
		name: "handhelds", maxLength: 9, maxValues: 10, clean: cleanIdentities, rule: handheldIdentity, keys: keyOf(stationKey),
		store: func(s *Ship, v string) { s.Handhelds = list(v) },
	},
	35: {
		name: "beacons", maxLength: 12, maxValues: maxBeacons, clean: cleanIdentities, rule: beaconIdentity, keys: beaconKeys,
		store: func(s *Ship, v string) { s.Beacons = list(v) },
	},
}
