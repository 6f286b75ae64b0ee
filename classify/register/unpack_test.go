package register_test

import (
	"archive/zip"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/shorewatch/shorewatch/classify/register"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

const headerRow = `<row><c t="inlineStr"><is><t>ship name</t></is></c><c t="inlineStr"><is><t>mmsi</t></is></c></row>`

// handMade writes a workbook whose sheets all lead to one part.
func handMade(t testing.TB, sheets int, texts, rows string) string {
	const relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	const main = ` xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`
	var listed string
	for n := range sheets {
		listed += fmt.Sprintf(`<sheet name="s%d" sheetId="%[1]d" r:id="r1"/>`, n+1)
	}
	related := func(kind, target string) string {
		return fmt.Sprintf(`<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"><Relationship Id="r1" Type="%s/%s" Target=%q/></Relationships>`, relations, kind, target)
	}
	path := filepath.Join(t.TempDir(), "ships.xlsx")
	file := testkit.Must(os.Create(path))
	defer file.Close()
	archive := zip.NewWriter(file)
	for name, text := range map[string]string{
		"[Content_Types].xml":        `<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types"/>`,
		"_rels/.rels":                related("officeDocument", "xl/workbook.xml"),
		"xl/_rels/workbook.xml.rels": related("worksheet", "worksheets/sheet1.xml"),
		"xl/workbook.xml":            `<workbook` + main + ` xmlns:r="` + relations + `"><sheets>` + listed + `</sheets></workbook>`,
		"xl/sharedStrings.xml":       `<sst` + main + `>` + texts + `</sst>`,
		"xl/worksheets/sheet1.xml":   `<worksheet` + main + `><sheetData>` + headerRow + rows + `</sheetData></worksheet>`,
	} {
		testkit.Must(io.WriteString(testkit.Must(archive.Create(name)), text))
	}
	testkit.Check(t, archive.Close())
	return path
}

const shipRow = `<row><c t="s"><v>0</v></c><c><v>232001234</v></c></row>`

func TestASmallWorkbookThatWouldSwellIsRefusedWithItsCause(t *testing.T) {
	const name = "<si><t>SEA BREEZE</t></si>"
	if ships := testkit.Must(register.Load(handMade(t, 1, name, shipRow), register.Options{})); ships.Len() != 1 {
		t.Fatalf("the sound workbook has %d ships", ships.Len())
	}
	long := "<si><t>" + strings.Repeat("A", 30_000) + "</t></si>"
	var wide strings.Builder
	for n := range 520 {
		fmt.Fprintf(&wide, `<row r="%d"><c r="XFD%[1]d"><v>1</v></c></row>`, n+2)
	}
	for cause, path := range map[string]string{
		"repeats a long text":    handMade(t, 1, long, "<row>"+strings.Repeat(`<c t="s"><v>0</v></c>`, 16_000)+"</row>"),
		"in too many cells":      handMade(t, 1, long, strings.Repeat(shipRow, 3000)),
		"nested too deeply":      handMade(t, 1, name, strings.Repeat("<a>", 100_000)),
		"tag that is too long":   handMade(t, 1, name, "<row"+strings.Repeat(` a=""`, 100_000)+"/>"),
		"too many cells, texts":  handMade(t, 1, strings.Repeat("<si/>", 410_000), shipRow),
		"lists one sheet twice":  handMade(t, 2, name, shipRow),
		"rows that are too wide": handMade(t, 1, name, wide.String()),
	} {
		if _, err := register.Load(path, register.Options{}); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("wanted %q, and got %v", cause, err)
		}
	}
}

// BenchmarkLargestWorkbook reads one that is just within the limits.
func BenchmarkLargestWorkbook(b *testing.B) {
	path := handMade(b, 1, strings.Repeat("<si><t>SEA BREEZE</t></si>", 195_000), strings.Repeat(shipRow, 315_000))
	for b.Loop() {
		testkit.Must(register.Load(path, register.Options{}))
	}
}
