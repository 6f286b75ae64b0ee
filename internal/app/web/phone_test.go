package web

import (
	"bytes"
	"encoding/json"
	"maps"
	"os"
	"os/exec"
	"slices"
	"testing"

	"github.com/shorewatch/shorewatch/internal/testkit"
)

// showPhones gives phone.js as much of a document as it needs, and prints what it makes of each cell on standard input.
const showPhones = `
import { readFileSync } from 'node:fs';
import { phone } from './phone.js';

globalThis.Node = class {
  text = '';
  setAttribute(name, value) { this[name] = value; }
  append(text) { this.text += text; }
};
globalThis.document = { createElement: () => new Node() };

const shown = {};
for (const cell of JSON.parse(readFileSync(0, 'utf8'))) {
  const parts = phone(cell) ?? [];
  shown[cell] = { text: parts.map(part => part.text ?? part).join(''), links: parts.flatMap(part => part.href ?? []).join(' ') };
}
console.log(JSON.stringify(shown));
`

func TestATelephoneCellKeepsItsTextAndDialsTheRightNumbers(t *testing.T) {
	links := map[string]string{
		// One number.
		"01632 960001":                "tel:01632960001",
		"01632.960.001":               "tel:01632960001",
		"01632–960001":                "tel:01632960001",
		"+1 (202) 555-0100":           "tel:+12025550100",
		"+ 44 1632 960001":            "tel:+441632960001",
		"0171/3920012":                "tel:01713920012",
		"0044 (0)1632-960002 ext. 12": "tel:00441632960002;ext=12",
		"01632 960001 x204":           "tel:01632960001;ext=204",
		"204":                         "tel:204",
		// A zero in brackets is not dialled after a country code, except in Italy.
		"+44 (0)1632 960002":   "tel:+441632960002",
		"(+44) (0)1632 960002": "tel:+441632960002",
		"+49 (0)171/3920012":   "tel:+491713920012",
		"+39 (06) 555 0100":    "tel:+39065550100",
		// Several numbers.
		"07700 900123 / 01632 960001":          "tel:07700900123 tel:01632960001",
		"07700900123/01632960001":              "tel:07700900123 tel:01632960001",
		"07700 900123 01632 960001":            "tel:07700900123 tel:01632960001",
		"07700 900123, (01632) 960001":         "tel:07700900123 tel:01632960001",
		"07700 900123\n01632 960001":           "tel:07700900123 tel:01632960001",
		"+44 7700 900123 +44 1632 960001":      "tel:+447700900123 tel:+441632960001",
		"960001/960002":                        "tel:960001 tel:960002",
		"Ann 07700 900123 (9-5) or 1632960001": "tel:07700900123 tel:1632960001",
		"(01632) 960001/2":                     "tel:01632960001",
		// No link is better than a wrong one.
		"202 555 0100 202 555 0101": "",
		"VHF 16":                    "",
		"ask at the <b>bar</b>":     "",
		"":                          "",
	}

	node := exec.Command(testkit.Program(t, "node"), "--input-type=module", "--eval", showPhones)
	node.Dir = t.TempDir() // Node takes the console's files for modules only beside a package.json that says so
	testkit.Check(t, os.CopyFS(node.Dir, os.DirFS("console")))
	testkit.Write(t, node.Dir, "package.json", `{"type": "module"}`)
	node.Stdin = bytes.NewReader(testkit.Must(json.Marshal(slices.Collect(maps.Keys(links)))))
	output, err := node.CombinedOutput()
	var shown map[string]struct{ Text, Links string }
	if err != nil || json.Unmarshal(output, &shown) != nil {
		t.Fatalf("%v:\n%s", err, output)
	}
	for cell, want := range links {
		if got := shown[cell]; got.Text != cell || got.Links != want {
			t.Errorf("%q is shown as %q, with the links %q and not %q", cell, got.Text, got.Links, want)
		}
	}
}
