package register

import (
	"strconv"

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
	keys func(value string, yield func(key))
}

// count gives 0 for a cell that is no number. That has its finding.
func count(cell string) int {
	n, _ := strconv.Atoi(cell)
	return max(n, 0)
}

const maxBeacons = 1000

var fields = [fieldCount]field{
	0:  {name: "action", maxLength: 1, maxValues: 1, clean: cleanCode, rule: oneOf("A M S")},
	1:  {name: "ship name", maxLength: 50, maxValues: 1, keys: nameKey},
	2:  {name: "call sign", maxLength: 7, maxValues: 1, clean: classify.Normalize, rule: callSign, keys: keyOf(otherKey)},
	3:  {name: "selective call numbers", maxLength: 6, maxValues: 2, clean: cleanCodes, rule: selectiveCall, keys: selectiveCallKeys},
	4:  {name: "mmsi", maxLength: 9, maxValues: 1, clean: cleanIdentities, rule: shipIdentity, keys: keyOf(stationKey)},
	5:  {name: "inmarsat numbers", maxLength: 13, maxValues: 8, clean: cleanInmarsat, rule: inmarsatNumber, keys: inmarsatKeys},
	6:  {name: "ntlx", maxLength: 5, maxValues: 1, clean: cleanCode},
	7:  {name: "administration", maxLength: 3, maxValues: 1, clean: cleanCode},
	8:  {name: "territory", maxLength: 3, maxValues: 1, clean: cleanCode},
	9:  {name: "lifeboats", maxLength: 2, maxValues: 1, clean: cleanNumber, rule: wholeNumber},
	10: {name: "epirbs", maxLength: 9, maxValues: 1, clean: cleanCode, rule: epirbLetters},
	11: {name: "general class", maxLength: 2, maxValues: 1, clean: cleanCode, rule: oneOf("FV GV MM NF NS OF PL SV XX")},
	12: {name: "individual class", maxLength: 3, maxValues: 2, clean: cleanCodes},
	13: {name: "nature of service", maxLength: 2, maxValues: 2, clean: cleanCodes, rule: oneOf("CO CP CR CV OT")},
	14: {name: "services", maxLength: 5, maxValues: 1, clean: cleanCode, rule: lettersOf("CDOPR")},
	15: {name: "hours", maxLength: 3, maxValues: 1, clean: cleanCode, rule: oneOf("H24 H16 H8 HX HJ HN")},
	16: {name: "telegraph bands", maxLength: 5, maxValues: 1, clean: cleanCode, rule: lettersOf("SWXYZ")},
	17: {name: "telephone bands", maxLength: 4, maxValues: 1, clean: cleanCode, rule: lettersOf("STUV")},
	18: {name: "aaic", maxLength: 4, maxValues: 1, clean: cleanCode},
	19: {name: "inmarsat aaic", maxLength: 4, maxValues: 1, clean: cleanCode},
	20: {name: "owner", maxLength: 200, maxValues: 1},
	21: {name: "former name", maxLength: 50, maxValues: 1, keys: nameKey},
	22: {name: "former call sign", maxLength: 7, maxValues: 1, clean: classify.Normalize, rule: callSign, keys: keyOf(looseKey)},
	23: {name: "epirb id", maxLength: 10, maxValues: 1, clean: cleanNumber, rule: epirbID, keys: keyOf(stationKey)},
	24: {name: "vessel id", maxLength: 7, maxValues: 1, clean: cleanVesselID, keys: keyOf(otherKey)},
	25: {name: "gross tonnage", maxLength: 7, maxValues: 1, clean: cleanNumber, rule: wholeNumber},
	26: {name: "emergency contact", maxLength: 200, maxValues: 1},
	27: {name: "emergency phone", maxLength: 30, maxValues: 1},
	28: {name: "emergency fax or email", maxLength: 30, maxValues: 1},
	29: {name: "24h phone", maxLength: 30, maxValues: 1},
	30: {name: "persons on board", maxLength: 4, maxValues: 1, clean: cleanNumber, rule: wholeNumber},
	31: {name: "radio installation", maxLength: 100, maxValues: 1},
	32: {name: "epirb hex ids", maxLength: 23, maxValues: 15, clean: withWearers(cleanHexIDs), rule: hexID, keys: hexKeys},
	33: {name: "associated craft", maxLength: 9, maxValues: 10, clean: cleanIdentities, rule: craftIdentity, keys: keyOf(stationKey)},
	34: {name: "handhelds", maxLength: 9, maxValues: 10, clean: withWearers(cleanIdentities), rule: handheldIdentity, keys: keyOf(stationKey)},
	35: {name: "beacons", maxLength: 12, maxValues: maxBeacons, clean: withWearers(cleanIdentities), rule: beaconIdentity, keys: beaconKeys},
}

// ship gives a row's cells their types.
func (r *row) ship() (s Ship) {
	byNumber := [fieldCount]any{
		1: &s.Name, 2: &s.Callsign, 3: &s.SelectiveCalls, 4: &s.MMSI, 5: &s.Inmarsat,
		6: &s.NTLX, 7: &s.Administration, 8: &s.Territory, 9: &s.Lifeboats, 10: &s.EPIRBs,
		11: &s.GeneralClass, 12: &s.IndividualClass, 13: &s.NatureOfService, 14: &s.Services, 15: &s.Hours,
		16: &s.TelegraphBands, 17: &s.TelephoneBands, 18: &s.AAIC, 19: &s.InmarsatAAIC, 20: &s.Owner,
		21: &s.FormerName, 22: &s.FormerCallsign, 23: &s.EPIRBID, 24: &s.VesselID, 25: &s.GrossTonnage,
		26: &s.EmergencyContact, 27: &s.EmergencyPhone, 28: &s.EmergencyFaxOrEmail, 29: &s.Phone24h, 30: &s.PersonsOnBoard,
		31: &s.RadioInstallation, 32: &s.EPIRBHexIDs, 33: &s.AssociatedCraft, 34: &s.Handhelds, 35: &s.Beacons,
	}
	for number, cell := range r {
		if cell == "" {
			continue
		}
		switch target := byNumber[number].(type) {
		case *string:
			*target = cell
		case *[]string:
			eachValue(number, cell, func(value string) { *target = append(*target, value) })
		case *int:
			*target = count(cell)
		}
	}
	return s
}
