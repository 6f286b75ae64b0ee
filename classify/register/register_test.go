package register

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

func parse(t *testing.T, text string) (*Register, []string) {
	t.Helper()
	var findings []string
	register, err := Parse(text, Options{Report: func(f Finding) {
		if !f.Notice {
			findings = append(findings, f.String())
		}
	}})
	if err != nil {
		t.Fatal(err)
	}
	return register, findings
}

func names(ships []Ship) string {
	var names []string
	for _, ship := range ships {
		names = append(names, ship.Name)
	}
	return strings.Join(names, " ")
}

func TestEveryFieldAndIdentifier(t *testing.T) {
	header := "AC"
	for number := 1; number <= 34; number++ {
		header += fmt.Sprint(";", number)
	}
	register, findings := parse(t, header+";beacons\nA;Petrel;mzza2;S12345,T54321;232999001;426456788-90, 326456788/793;12345;G;GIB;2;BE;FV;CHR,PH;CP,CR;CP;H24;SX;TV;GB01;GB02;"+
		"Owner;Old Name;MOLD2;232MZZA2;IMO 9134270;1,250;Contact;+1;a@example.org;+2;6;VHF;1D0E4E9142FFBFF,A02D34D34D34D350123ABCD;982329901;823299901 823299902;970011234,97201A015678")
	type everyField Ship // so that the fields need no names
	want := []Ship{Ship(everyField{
		"Petrel", "MZZA2", []string{"S12345", "T54321"}, "232999001", []string{"426456788-90", "326456788/793"}, "12345", "G", "GIB", 2, "BE", "FV",
		[]string{"CHR", "PH"}, []string{"CP", "CR"}, "CP", "H24", "SX", "TV", "GB01", "GB02", "Old Name", "MOLD2", "232MZZA2", "9134270", 1250, 6, "VHF",
		[]string{"1D0E4E9142FFBFF", "A02D34D34D34D350123ABCD"}, []string{"982329901"}, []string{"823299901", "823299902"}, []string{"970011234", "97201A015678"},
		Contacts{Owner: "Owner", EmergencyContact: "Contact", EmergencyPhone: "+1", EmergencyFaxOrEmail: "a@example.org", Phone24h: "+2"},
	})}
	if findings != nil {
		t.Error(findings)
	}
	for _, typed := range []string{
		"232 999 001", "2329990010", "mzza2", "12345", "T54321", "426456789", "326456793", "IMO 9134270", "1d0e4 e9142 ffbff", "A02D34D34D34D35",
		"A02D34D34D34D350123ABCD", "982329901", "823299902", "970011234", "97001B021234", "97201A015678", "972015678", "petrel", "old name", "MOLD2", "232MZZA2",
	} {
		if diff := cmp.Diff(want, register.Search(typed)); diff != "" {
			t.Errorf("%s: %s", typed, diff)
		}
	}
	for what, ships := range map[string][]Ship{
		"outside the pair":             register.Search("326456790"),
		"an Inmarsat number as MMSI":   register.Parents(426456788, nil, ""),
		"another device of the number": register.Parents(972015678, []string{"97201B025678"}, ""),
	} {
		if ships != nil {
			t.Errorf("%s found a ship", what)
		}
	}
	if names(register.Parents(974000001, nil, "1D0E4E9142FFBFF")) != "Petrel" || names(register.Parents(972015678, nil, "")) != "Petrel" {
		t.Error("a beacon did not lead to its ship")
	}
}

func TestAsSpreadsheetsSaveIt(t *testing.T) {
	const plain = "ship name,mmsi,handhelds\nHAVØRN,257999000,\"825799901,825799902\"\n"
	in := func(e encoding.Encoding, text string) string {
		encoded, _ := e.NewEncoder().String(text)
		return encoded
	}
	for name, c := range map[string]struct{ text, codePage string }{
		"a mark and CR LF": {text: "\uFEFF" + strings.ReplaceAll(plain, "\n", "\r\n")},
		"CR alone":         {text: strings.ReplaceAll(plain, "\n", "\r")},
		"UTF-16 with tabs": {text: in(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "Ship Name\tMMSI\tHandhelds\r\nHAVØRN\t257999000\t825799901,825799902\r\n")},
		"UTF-16, no mark":  {text: in(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), plain)},
		"Windows-1252":     {text: in(charmap.Windows1252, plain)},
		"a stray byte":     {text: "ÆØÅ \xff\n" + plain},
		"code page 850":    {in(charmap.CodePage850, plain), "cp850"},
		"a title":          {text: "sep=;\nOur ships, 2026;;\n;;\n\nHANDHELDS;notes;Ship_Name;4\n;;;\n825799901, 825799902;x; HAVØRN ;257 999 000\n;;;\n"},
		"number formats":   {text: "ship name;mmsi;handhelds\nHAVØRN;257.999.000,00;'825799901,825799902\n"},
		"two header rows":  {text: "1,4,34\n" + strings.Replace(plain, "257999000", `="257999000"`, 1)},
	} {
		path := filepath.Join(t.TempDir(), "ships.csv")
		if err := os.WriteFile(path, []byte(c.text), 0o600); err != nil {
			t.Fatal(err)
		}
		register, err := Load(path, Options{Encoding: c.codePage, Report: func(f Finding) {
			if !f.Notice {
				t.Errorf("%s: %v", name, f)
			}
		}})
		if ships := register.Parents(825799902, nil, ""); err != nil || register.Len() != 1 || names(ships) != "HAVØRN" || ships[0].MMSI != "257999000" {
			t.Errorf("%s: %v, %+v", name, err, ships)
		}
	}
}

func TestABadRowCostsNoOther(t *testing.T) {
	register, findings := parse(t, `ship name,call sign,mmsi,hours,24h phone
RUINED,MAAA,2.57E+08,,4.41633E+11
LOST,,2.57E+08
"UNCLOSED,MBBB,232000002
TWIN,MCCC,232000002,always

"TWO
LINES",MDDD,970011234,,,spilt
,MEEE
`)
	want := []string{
		"line 2, column 3 (mmsi): 2.57E+08 was ruined", "line 2, column 5 (24h phone): the number was ruined",
		"line 3, column 3 (mmsi): 2.57E+08 was ruined", "line 3, column 3 (mmsi): the row has no usable identifier",
		"line 4: a quotation mark", `line 5, column 4 (hours): "ALWAYS" is not one of H24`, "line 7, column 6: more cells",
		`line 7, column 3 (mmsi): "970011234" is not a ship's`, "line 9, column 1 (ship name): a ship name is required",
		"line 5, column 3 (mmsi): the ship on line 4 has this identifier too",
	}
	if !cmp.Equal(want, findings, cmp.Comparer(func(a, b string) bool { return strings.HasPrefix(a, b) || strings.HasPrefix(b, a) })) {
		t.Errorf("findings:\n%s", strings.Join(findings, "\n"))
	}
	if register.Len() != 5 || names(register.Search("232000002")) != "UNCLOSED TWIN" || names(register.Search("MDDD")) != "TWO LINES" {
		t.Errorf("%d ships; %+v", register.Len(), register.Search("232000002"))
	}
}

func TestActionCodes(t *testing.T) {
	register, findings := parse(t, `action,ship name,call sign,mmsi,handhelds
A,ALPHA,MAAA,232000001,823200001
A,BRAVO,MBBB,232000002,823200002
m,ALPHA II,MAAA,232000003,
S,,,232000002,
S,,MZZZ,,
M,CHARLIE,MCCC,232000002,
`)
	for typed, want := range map[string]string{"823200001": "ALPHA II", "232000003": "ALPHA II", "232000001": "", "823200002": "", "232000002": "CHARLIE"} {
		if got := names(register.Search(typed)); got != want {
			t.Errorf("%s: got %q, want %q", typed, got, want)
		}
	}
	if len(findings) != 2 || register.Len() != 2 {
		t.Errorf("%d ships; %q", register.Len(), findings)
	}
}

func TestAFileWithoutAHeaderIsRefused(t *testing.T) {
	for text, want := range map[string]string{"": "no header", "ALPHA,MAAA,232000001,4,2\n": "no header", "PK\x03\x04": "save it as CSV"} {
		if _, err := Parse(text, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v", text, err)
		}
	}
}

// FuzzRegister holds that no rows, however broken, cost the ship that follows them.
func FuzzRegister(f *testing.F) {
	for _, seed := range []string{"A,B,232000001,426456788-98,\"1,2\"", "M,\"x\n\"y\",2.5E+8,,\x1f", "S,,232000001\n\n\"", "A,a\"b,'1,426456788/1,97001A011234"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, rows string) {
		if strings.Contains(rows, "\r") {
			t.Skip("Load has turned these into LF")
		}
		register, _ := parse(t, "action,ship name,mmsi,inmarsat numbers,beacons\n"+rows+"\nA,LAST,257314159,,\n")
		if ships := register.Parents(257314159, nil, ""); len(ships) < maxMatches && !strings.HasSuffix(names(ships), "LAST") {
			t.Errorf("got %+v", ships)
		}
		register.Search(rows)
	})
}

func BenchmarkLoad500000Ships(b *testing.B) {
	var text strings.Builder
	text.WriteString("action,ship name,call sign,mmsi,administration,general class,persons on board,owner,emergency contact,emergency phone,inmarsat numbers,epirb hex ids,associated craft,handhelds\n")
	for i := range 500_000 {
		fmt.Fprintf(&text, "A,EXAMPLE %d,M%06d,232%06d,G,FV,12,Example Owner %d,\"Harbour office, %d Example Quay\",+44 1632 960001,4232%05d,1D0E4E914%06X,98232%04d,\"8232%05d,8233%05d\"\n",
			i, i, i, i, i, i%100_000, i, i%10_000, i%100_000, i%100_000)
	}
	text.WriteString("M,RENAMED,M000007\nS,,M000008\nA,ONE MORE,MZZZ,,G\n")
	path := filepath.Join(b.TempDir(), "ships.csv")
	if err := os.WriteFile(path, []byte(text.String()), 0o600); err != nil {
		b.Fatal(err)
	}
	for b.Loop() {
		if register, err := Load(path, Options{}); err != nil || register.Len() != 500_000 {
			b.Fatal(register.Len(), err)
		}
	}
}
