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
	name          string
	longest, most int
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
	0:  {"action", 1, 1, cleanCode, oneOf("A M S"), nil, func(*Ship, string) {}},
	1:  {"ship name", 50, 1, nil, rule{}, nameKey, func(s *Ship, v string) { s.Name = v }},
	2:  {"call sign", 7, 1, classify.Normalize, callSign, keyOf(otherKey), func(s *Ship, v string) { s.Callsign = v }},
	3:  {"selective call numbers", 6, 2, cleanCodes, selectiveCall, selectiveCallKeys, func(s *Ship, v string) { s.SelectiveCalls = list(v) }},
	4:  {"mmsi", 9, 1, cleanIdentities, identityOf("a ship's identity, MIDXXXXXX", classify.Ship), keyOf(stationKey), func(s *Ship, v string) { s.MMSI = v }},
	5:  {"inmarsat numbers", 13, 8, cleanInmarsat, inmarsatNumber, inmarsatKeys, func(s *Ship, v string) { s.Inmarsat = list(v) }},
	6:  {"ntlx", 5, 1, cleanCode, rule{}, nil, func(s *Ship, v string) { s.NTLX = v }},
	7:  {"administration", 3, 1, cleanCode, rule{}, nil, func(s *Ship, v string) { s.Administration = v }},
	8:  {"territory", 3, 1, cleanCode, rule{}, nil, func(s *Ship, v string) { s.Territory = v }},
	9:  {"lifeboats", 2, 1, cleanNumber, wholeNumber, nil, func(s *Ship, v string) { s.Lifeboats = count(v) }},
	10: {"epirbs", 9, 1, cleanCode, epirbLetters, nil, func(s *Ship, v string) { s.EPIRBs = v }},
	11: {"general class", 2, 1, cleanCode, oneOf("FV GV MM NF NS OF PL SV XX"), nil, func(s *Ship, v string) { s.GeneralClass = v }},
	12: {"individual class", 3, 2, cleanCodes, rule{}, nil, func(s *Ship, v string) { s.IndividualClass = list(v) }},
	13: {"nature of service", 2, 2, cleanCodes, oneOf("CO CP CR CV OT"), nil, func(s *Ship, v string) { s.NatureOfService = list(v) }},
	14: {"services", 5, 1, cleanCode, lettersOf("CDOPR"), nil, func(s *Ship, v string) { s.Services = v }},
	15: {"hours", 3, 1, cleanCode, oneOf("H24 H16 H8 HX HJ HN"), nil, func(s *Ship, v string) { s.Hours = v }},
	16: {"telegraph bands", 5, 1, cleanCode, lettersOf("SWXYZ"), nil, func(s *Ship, v string) { s.TelegraphBands = v }},
	17: {"telephone bands", 4, 1, cleanCode, lettersOf("STUV"), nil, func(s *Ship, v string) { s.TelephoneBands = v }},
	18: {"aaic", 4, 1, cleanCode, rule{}, nil, func(s *Ship, v string) { s.AAIC = v }},
	19: {"inmarsat aaic", 4, 1, cleanCode, rule{}, nil, func(s *Ship, v string) { s.InmarsatAAIC = v }},
	20: {"owner", 200, 1, nil, rule{}, nil, func(s *Ship, v string) { s.Owner = v }},
	21: {"former name", 50, 1, nil, rule{}, nameKey, func(s *Ship, v string) { s.FormerName = v }},
	22: {"former call sign", 7, 1, classify.Normalize, callSign, keyOf(looseKey), func(s *Ship, v string) { s.FormerCallsign = v }},
	23: {"epirb id", 10, 1, cleanNumber, epirbID, keyOf(stationKey), func(s *Ship, v string) { s.EPIRBID = v }},
	24: {"vessel id", 7, 1, cleanVesselID, rule{}, keyOf(otherKey), func(s *Ship, v string) { s.VesselID = v }},
	25: {"gross tonnage", 7, 1, cleanNumber, wholeNumber, nil, func(s *Ship, v string) { s.GrossTonnage = count(v) }},
	26: {"emergency contact", 200, 1, nil, rule{}, nil, func(s *Ship, v string) { s.EmergencyContact = v }},
	27: {"emergency phone", 30, 1, nil, rule{}, nil, func(s *Ship, v string) { s.EmergencyPhone = v }},
	28: {"emergency fax or email", 30, 1, nil, rule{}, nil, func(s *Ship, v string) { s.EmergencyFaxOrEmail = v }},
	29: {"24h phone", 30, 1, nil, rule{}, nil, func(s *Ship, v string) { s.Phone24h = v }},
	30: {"persons on board", 4, 1, cleanNumber, wholeNumber, nil, func(s *Ship, v string) { s.PersonsOnBoard = count(v) }},
	31: {"radio installation", 100, 1, nil, rule{}, nil, func(s *Ship, v string) { s.RadioInstallation = v }},
	32: {"epirb hex ids", 23, 15, cleanHexIDs, hexID, hexKeys, func(s *Ship, v string) { s.EPIRBHexIDs = list(v) }},
	33: {"associated craft", 9, 10, cleanIdentities, identityOf("a craft's identity, 98MIDXXXX", classify.Craft), keyOf(stationKey), func(s *Ship, v string) { s.AssociatedCraft = list(v) }},
	34: {"handhelds", 9, 10, cleanIdentities, identityOf("a handheld's identity, 8MIDXXXXX", classify.Handheld), keyOf(stationKey), func(s *Ship, v string) { s.Handhelds = list(v) }},
	35: {"beacons", 12, maxBeacons, cleanIdentities, identityOf("a 970, 972 or 974 identity", classify.SART, classify.MOB, classify.EPIRB), beaconKeys, func(s *Ship, v string) { s.Beacons = list(v) }},
}
