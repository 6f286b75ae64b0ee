package config_test

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/internal/app/config"
	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/configtest"
)

func TestPositionsAsPeopleTypeThem(t *testing.T) {
	for _, typed := range []string{
		"{lat: 50.6, lon: -010}", `{lat: "50.6", lon: '-10'}`, "{lat: 50°36.0'N, lon: 010°00.0'W}",
		"50°36.00'N 010°00.00'W", "50.6, -10.0", "\n  lat: 50,6\n  lon: 10°00′00″ W", `50°36'00”N 10°00'00”W`,
	} {
		c, err := configtest.Parse("position: " + typed)
		if err != nil || c.Position.Range(geo.Point{Lat: 50.6, Lon: -10}) > 1e-6 {
			t.Errorf("%s: %+v, %v", typed, c, err)
		}
	}
}

func TestNumbersAndDurationsAsPeopleTypeThem(t *testing.T) {
	for _, baud := range []string{"01200", `"1200"`, "1,200", "1 200", "1_200", "0x4B0"} {
		c, err := configtest.Parse("inputs:\n- type: serial\n  device: a\n  baud: " + baud)
		if err != nil || configtest.Value(c.Inputs[0].Settings, "baud") != 1200 {
			t.Errorf("%s: %+v, %v", baud, c, err)
		}
	}
	for _, duration := range []string{"90 min", "90 Minutes", "1 hour 30 mins", "1,5 h", "1h 30m", `"90m"`, "0.0625 days"} {
		c, err := configtest.Parse("keep_closed: " + duration)
		if err != nil || c.KeepClosed != 90*time.Minute {
			t.Errorf("%s: %+v, %v", duration, c, err)
		}
	}
	if _, err := configtest.Parse("sinks: [{type: nmea, listen: 10111, tags: \"True\", dsc: no}]\nregister: \"“odd”.csv\"\nmids: Jo’s “own”"); err != nil {
		t.Error(err)
	}
}

func TestSlipsOfTypingAreRefusedAtTheirLine(t *testing.T) {
	const udp = "inputs:\n  - {type: udp, address: 1}\n"
	configtest.Refused(t, map[string]string{
		"station: a\nregister: \"ships.csv”\nmids: b":                  "line 2: .*curly",
		"sinks:\n- {type: webhook, url: 'http://a', secret: “SECRET”}": "line 2: curly",
		"inputs:\n  – type: udp":                                       "line 2: .*plain hyphen",
		udp + "inputs:\n  - {type: tcp, address: 2}":                   "line 3: inputs is set on line 1 already: merge",
		udp + "  - {type: tcp, address: 2\n  - {type: tcp}\nsinks:":    "line 3: ",
		udp + "  - {type: tcp}\n    - {type: tcp}\nsinks:":             "line 4: ",
		"position:\n  lat: 1°18'W\n  lon: 1":                           "line 2: position needs lat",
		"position: 50.6":                                               "line 1: position must be",
		"position: 95.0, 1.0":                                          "line 1: position needs lat from",
		"keep_closed: 6M":                                              "line 1: .*with its unit",
		"keep_closed: 1,000 days":                                      "line 1: .*with its unit",
		"keep_closed: 999999999999 days":                               "line 1: .*with its unit",
		"inputs:\n- {type: serial, device: a, baud: 38.400}":           "line 2: baud must be a whole number",
	})
}

func TestAGuessedCodePageGetsANotice(t *testing.T) {
	for text, want := range map[string]bool{"# Bod\xf8\nstation: Bod\xf8": true, "# Bod\xf8\nstation: a # \xf8": false, "\nstation: Bodø": false} {
		c := testkit.Must(config.Load(testkit.Write(t, t.TempDir(), "a.yml", text), someFolder))
		if got := strings.Join(c.Notices(), "\n"); strings.Contains(got, "line 2 of the configuration") != want {
			t.Errorf("%q: %s", text, got)
		}
	}
}

func TestDeletingOnlyTheHashBlamesThatLine(t *testing.T) {
	setting := regexp.MustCompile(`^ *# (?:- |[a-z_]+: )`)
	for _, path := range examples() {
		lines := strings.Split(string(testkit.Must(os.ReadFile(path))), "\n")
		all, settings := slices.Clone(lines), 0
		for at, line := range lines {
			if !strings.HasPrefix(strings.TrimSpace(line), "# ") {
				continue
			}
			edited, want := slices.Clone(lines), fmt.Sprintf("a.yml: line %d: ", at+1)
			edited[at] = strings.Replace(line, "#", "", 1)
			if setting.MatchString(line) {
				all[at], want = edited[at], want+"this line is out of step"
				settings++
			}
			if _, err := configtest.Parse(strings.Join(edited, "\n")); err == nil || !strings.HasPrefix(err.Error(), want) {
				t.Errorf("%s, line %d: %v", path, at+1, err)
			}
		}
		if _, err := configtest.Parse(strings.Join(all, "\n")); strings.Count(fmt.Sprint(err), "out of step") != settings {
			t.Errorf("%s, every line: %v", path, err)
		}
	}
}
