//go:build linux

package e2e

import (
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

var reflaggedAndUnset = sim.Voyage(232001234, "REFLAGGED", "9HAB7").String() + sim.Voyage(123456789, "UNSET", "LAXY2").String()

func TestAuditGivesAMismatchAsANotice(t *testing.T) {
	t.Parallel()
	log := testkit.Write(t, t.TempDir(), "a.nmea", reflaggedAndUnset)
	for flags, want := range map[string]string{
		"":                    `123456789 .*Norway.*UNSET\n\nNotice: .*\n.*\n232001234 +1 +United Kingdom.* 9HAB7 +Malta +REFLAGGED`,
		"--json":              `"suggested_flags":\["NO"\]`,
		"--csv":               `,suggested_flags\n123456789,.*,NO\n`,
		"--json --mismatches": `"mmsi":"232001234","country":"GB","callsign":"9HAB7","callsign_country":"MT"`,
		"--csv --mismatches":  `\n232001234,GB,9HAB7,MT,REFLAGGED,1,`,
	} {
		output := run(t, 0, binary(), append(strings.Fields("audit "+flags), log)...)
		mixed := flags != "" && strings.Contains(output, "232001234") && strings.Contains(output, "123456789")
		if mixed || !regexp.MustCompile(want).MatchString(output) {
			t.Errorf("audit %s:\n%s", flags, output)
		}
	}
}

func TestAClubsRegisterInTheConsole(t *testing.T) {
	t.Parallel()
	links := map[string]string{
		"+44 (0)1632 960002":          "tel:+441632960002",
		"07700 900123 / 01632 960001": "tel:07700900123 tel:01632960001",
		"ask at the bar":              "",
	}
	text, ships := "Boat Name\tMMSI No.\tPhone\tBerth\n", map[string]int{}
	for written := range links {
		ships[written] = 232999001 + len(ships)
		text += fmt.Sprintf("Boat\t%d\t%s\tB4\n", ships[written], written)
	}
	s := start(t, "register: "+filepath.ToSlash(testkit.Write(t, t.TempDir(), "club.csv", text)))
	get := func(route string) string {
		_, text := s.request("GET", route, "")
		return text
	}
	s.send(reflaggedAndUnset)
	testkit.Eventually(t, "the audit", func() bool { return strings.Contains(get("/api/v1/invalid-identities"), "UNSET") })
	if status := get("/api/v1/status"); !strings.Contains(status, `ignores 1 column: \"Berth\"`) {
		t.Error(status)
	}
	testkit.Eventually(t, "the ignored column in the log", func() bool { return strings.Contains(s.Output.String(), "Berth") })

	p := openPage(t, s.url+"/#identities")
	p.sees("#invalid", "Norway")
	p.sees("#mismatches", "9HAB7 · Malta")
	for written, want := range links {
		p.await(fmt.Sprintf("document.getElementById('query').value = 'MMSI: %d'", ships[written]))
		p.do(chromedp.SendKeys(chromedp.CSS("#query"), "\r"))
		p.sees("#lookup-result", written)
		got := testkit.Must(chromedp.Run(p.ctx, chromedp.Evaluate[string]("[...document.querySelectorAll('#lookup-result a')].map(a => a.href).join(' ')")))
		if got != want {
			t.Errorf("%s: got %q, want %q", written, got, want)
		}
	}

	s.send(sim.Voyage(257506153, "HAVBRIS", "LAXY3").String(), sim.Beacon(974010123, nil), sim.SafetyText(974010123, "2024F72524FFBFF"))
	p.await(fmt.Sprintf("location.hash = '#incident/%s'", s.incident(974010123).ID))
	p.sees("#headline", "974010123 of HAVBRIS")
	p.sees("#casualty", "257506153 · Norway")
	p.finish(s.url)
}
