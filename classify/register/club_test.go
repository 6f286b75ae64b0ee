package register

import (
	"archive/zip"
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/xuri/excelize/v2"
)

func TestAClubsOwnHeadings(t *testing.T) {
	const header = "Boat Name,Callsign,MMSI No.,Skipper,Mobile,Next of kin,NOK phone,POB,Phone,MOB beacon,MOB beacon 2\n"
	register, findings := parse(t, header+`Petrel,mzza2,232 999 001,Ann Example,+44 (0)7700 900123,Bo Example,"07700 900456
01632 960009",4,+44 (0)1632 960001,972011234 / 972011235,972011236
`+header+"Tern,n/a,232999002,,,,,,,none,-\n")
	want := []Ship{{
		Name: "Petrel", Callsign: "MZZA2", MMSI: "232999001", PersonsOnBoard: 4, Beacons: []string{"972011234", "972011235", "972011236"},
		Contacts: Contacts{
			Owner: "Ann Example", Phone24h: "+44 (0)7700 900123 / +44 (0)1632 960001",
			EmergencyContact: "Bo Example", EmergencyPhone: "07700 900456 / 01632 960009",
		},
	}}
	if diff := cmp.Diff(want, register.Parents(972011235, nil, "")); diff != "" || register.Len() != 2 {
		t.Error(register.Len(), diff)
	}
	if findings != nil || register.Warnings() != nil {
		t.Error(findings, register.Warnings())
	}
}

func TestHeadingsAsPeopleWriteThem(t *testing.T) {
	for field, headings := range map[int]string{
		fieldName:             "Boat|YACHT NAME|Name of vessel|Boat's name|Vessel name",
		fieldMMSI:             "MMSI #|MMSI Number|Boat MMSI|MMSI (9 digits)|mmsi_nr",
		fieldCallsign:         "Call Sign|Radio call-sign|C/S",
		fieldOwner:            "Owner's name|Skipper/Owner|Member|Master",
		fieldPhone24h:         "Tel.|Mobile No|Skipper's mobile|Phone (home)|Contact number|Cell phone|Phone 2",
		fieldEmergencyContact: "NOK|Next-of-Kin name|Shore contact|ICE",
		fieldEmergencyPhone:   "Next of kin tel|NOK mobile|Emergency contact number|Phone (next of kin)|NOK No.",
		fieldPersons:          "P.O.B.|Max POB|People on board",
		fieldBeacons:          "AIS MOB|MOB MMSI|MOB beacons|SART|MOB device ID",
		fieldHexIDs:           "EPIRB Hex ID|PLB UIN|Hex ID",
		fieldEmail:            "E-mail|Email address",
		-1:                    "Sail number|Boat number|Member No.|Boat type|Berth|Notes|Mobile home|Insurance phone",
	} {
		for heading := range strings.SplitSeq(headings, "|") {
			if got, known := fieldFor(heading); known != (field >= 0) || known && got != field {
				t.Errorf("%s: got field %d, %v, want %d", heading, got, known, field)
			}
		}
	}
}

func TestHeadingsThatDependOnTheRest(t *testing.T) {
	register, _ := parse(t, "Name,Phone,Boat,MMSI,Next of kin,Phone,Mob\nAnn,1,Petrel,232999001,Bo,2,07700 900123\nCy,,Tern,232999002,,,972011234\n")
	want := []Ship{
		{Name: "Petrel", MMSI: "232999001", Contacts: Contacts{Owner: "Ann", Phone24h: "1 / 07700 900123", EmergencyContact: "Bo", EmergencyPhone: "2"}},
		{Name: "Tern", MMSI: "232999002", Beacons: []string{"972011234"}, Contacts: Contacts{Owner: "Cy"}},
	}
	if diff := cmp.Diff(want, append(register.Search("petrel"), register.Search("972011234")...)); diff != "" {
		t.Error(diff)
	}
}

func TestAMobileIsNotTheNextOfKinsWhenThatHasItsOwnColumn(t *testing.T) {
	register, _ := parse(t, "MMSI,NOK phone,Next of kin,Mobile,POB,Boat\n232999001,1,Bo,2,４,Petrel\n")
	if ship := register.Search("petrel")[0]; ship.EmergencyPhone != "1" || ship.Phone24h != "2" || ship.PersonsOnBoard != 4 {
		t.Errorf("%+v", ship)
	}
}

func TestWarningsNameAllThatIsLostAndNoCell(t *testing.T) {
	path := filepath.Join(t.TempDir(), "ships.csv")
	text := "Above,232999009\nBoat,MMSI,Berth,# Paid,,MMSI\nÆØÅ \xff,232999001,B4,yes,x\nShifted,SECRET PERSON\nNo radio,,B5\n"
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	register, err := Load(path, Options{})
	if err != nil {
		t.Fatal(err)
	}
	warnings := strings.Join(register.Warnings(), "\n")
	for _, want := range []string{`ignores 3 columns: "Berth"; "MMSI"; column 5`, "leaves out 2 rows: line 1; line 5", "line 3, column 1 (ship name)", "line 4, column 2 (mmsi)"} {
		if !strings.Contains(warnings, want) {
			t.Errorf("no %s in:\n%s", want, warnings)
		}
	}
	if strings.Contains(warnings, "SECRET") || strings.Contains(warnings, "Paid") {
		t.Error(warnings)
	}
}

func TestAHexIdentityFindsTheShipCodedInIt(t *testing.T) {
	register, _ := parse(t, "name,call sign,mmsi,epirb hex ids\nSOLD IT,,257506153,\nBOUGHT IT,,257999000,2024F72524FFBFF\nBY CALL SIGN,VM2214,,\n")
	for hexID, want := range map[string]string{"2024F72524FFBFF": "BOUGHT IT SOLD IT", "BEEAF9D965D28D1": "BY CALL SIGN", "1D0E4E9142FFBFF": ""} {
		if got := names(register.Parents(974000001, nil, hexID)); got != want || names(register.Search(hexID)) != want {
			t.Errorf("%s: got %q, want %q", hexID, got, want)
		}
	}
}

func TestSearchNames(t *testing.T) {
	register, _ := parse(t, "action,name,mmsi,former name\n,Havørn II,257999000,\n,L'Étoile,227999000,Sea Tern\n,Gone Tern,232999001,\nS,,232999001,\n")
	for part, want := range map[string]string{"havorn": "Havørn II", "letoi": "L'Étoile", "TERN": "L'Étoile", "ii": "", "???": ""} {
		if ships, total := register.SearchNames(part); names(ships) != want || total != len(ships) {
			t.Errorf("%s: got %q of %d, want %q", part, names(ships), total, want)
		}
	}
}

func must(t testing.TB, errs ...error) {
	t.Helper()
	for _, err := range errs {
		if err != nil {
			t.Fatal(err)
		}
	}
}

func clubWorkbook(t testing.TB) []byte {
	book := excelize.NewFile()
	scientific, err1 := book.NewStyle(&excelize.Style{NumFmt: 11})
	telephone, err2 := book.NewStyle(&excelize.Style{CustomNumFmt: new("00000 000000")})
	must(t, err1, err2, book.SetSheetName("Sheet1", "Read me"), book.SetCellValue("Read me", "A1", "Ask the secretary"))
	for _, name := range []string{"Yachts", "Motor boats", "Left", "# Fees", "Empty"} {
		_, err := book.NewSheet(name)
		must(t, err)
	}
	must(t,
		book.SetSheetRow("Yachts", "A1", &[]any{"Our boats"}),
		book.SetSheetRow("Yachts", "B3", &[]any{"Boat Name", "Callsign", "MMSI No.", "Mobile", "POB", "Hex ID"}),
		book.SetSheetRow("Yachts", "B5", &[]any{"Havørn", "3E2345", 257000001, 7700900123, 4, nil, "no heading"}),
		book.SetCellDefault("Yachts", "G5", "1.23456789012345E+22"),
		book.SetCellStyle("Yachts", "D5", "D5", scientific),
		book.SetCellStyle("Yachts", "E5", "E5", telephone),
		book.SetSheetRow("Motor boats", "A1", &[]any{"MMSI", "Boat"}),
		book.SetCellDefault("Motor boats", "A2", "2.32999002E8"), // as Google Sheets stores it
		book.SetCellValue("Motor boats", "B2", 1066),
		book.SetSheetRow("Left", "A1", &[]any{"MMSI", "Boat"}),
		book.SetSheetRow("Left", "A2", &[]any{232999003, "Gone"}),
		book.SetSheetVisible("Left", false),
		book.SetCellValue("# Fees", "A1", 120),
	)
	saved, err := book.WriteToBuffer()
	must(t, err)
	return saved.Bytes()
}

func loadBytes(t testing.TB, data []byte, options Options) (*Register, error) {
	path := filepath.Join(t.TempDir(), "ships")
	must(t, os.WriteFile(path, data, 0o600))
	return Load(path, options)
}

func TestAWorkbook(t *testing.T) {
	var findings []string
	register, err := loadBytes(t, clubWorkbook(t), Options{Report: func(f Finding) {
		if !f.Notice {
			findings = append(findings, f.String())
		}
	}})
	must(t, err)
	want := []Ship{
		{Name: "Havørn", Callsign: "3E2345", MMSI: "257000001", PersonsOnBoard: 4, Contacts: Contacts{Phone24h: "07700 900123"}},
		{Name: "1066", MMSI: "232999002"},
	}
	if diff := cmp.Diff(want, append(register.Search("257000001"), register.Search("232999002")...)); diff != "" || register.Len() != 2 {
		t.Error(register.Len(), diff)
	}
	if len(findings) != 1 || !strings.HasPrefix(findings[0], `sheet "Yachts", line 5, column 7 (epirb hex ids): 1.23456789012345E+22 was ruined`) {
		t.Error(findings)
	}
	warnings := strings.Join(register.Warnings(), "\n")
	for _, want := range []string{`sheet "Read me": it has no header`, `sheet "Left": it is hidden`, "column 8, which has no heading"} {
		if !strings.Contains(warnings, want) {
			t.Errorf("no %s in:\n%s", want, warnings)
		}
	}
	if strings.Contains(warnings, "Fees") || strings.Contains(warnings, "Empty") {
		t.Error(warnings)
	}
}

func TestWhatIsNoWholeWorkbookIsRefused(t *testing.T) {
	zipOf := func(name string, size int) []byte {
		var packed bytes.Buffer
		archive := zip.NewWriter(&packed)
		part, err := archive.CreateRaw(&zip.FileHeader{Name: name, UncompressedSize64: uint64(size)})
		must(t, err)
		_, err = part.Write(nil)
		must(t, err, archive.Close())
		return packed.Bytes()
	}
	whole := clubWorkbook(t)
	damaged := bytes.Clone(whole)
	damaged[bytes.Index(damaged, []byte("xl/worksheets/sheet2.xml"))+200] ^= 0xff
	for what, data := range map[string][]byte{
		"damaged":     damaged,
		"half copied": whole[:len(whole)/2],
		".ods":        zipOf("content.xml", 0),
		".xls":        []byte("\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + strings.Repeat("\x00", 600)),
		"too large":   zipOf("xl/worksheets/sheet1.xml", maxWorkbookBytes+1),
	} {
		if _, err := loadBytes(t, data, Options{}); err == nil || !strings.Contains(err.Error(), "save it as CSV") {
			t.Errorf("%s: %v", what, err)
		}
	}
}
