//go:build linux

package e2e

import (
	"strings"
	"testing"

	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

func TestAnEPIRBNamesItsShipAndFlag(t *testing.T) {
	t.Parallel()
	const number = 974010123
	var (
		active     = sim.Beacon(number, nil)
		byMMSI     = sim.SafetyText(number, "2024F72524FFBFF")
		byCallsign = sim.SafetyText(number, "BEEAF9D965D28D1")
		bySerial   = sim.SafetyText(number, "9D0D44CB8C0028D")
		norwegian  = sim.Voyage(257506153, "HAVBRIS", "LAXY2").String()
		australian = sim.Voyage(503000001, "KOOKABURRA", "VM2214").String()
	)
	folder := t.TempDir()
	ships := testkit.Write(t, folder, "ships.csv", "name,mmsi,pob\nREGISTERED,257506153,6\n")
	for _, c := range []struct {
		what, log, register, want string
	}{
		{"a ship heard before", norwegian + active + byMMSI, "", "974010123 of HAVBRIS (LAXY2) 257506153, coded for Norway,"},
		{"a ship heard later", byMMSI + active + norwegian + active, "", "974010123 of HAVBRIS (LAXY2) 257506153, coded for Norway,"},
		{"a ship never heard", active + byMMSI, "", "974010123 of 257506153, coded for Norway,"},
		{"the register", active + byMMSI, ships, "974010123 of REGISTERED, coded for Norway, up to 6 aboard"},
		{"a call sign", australian + active + byCallsign, "", "974010123 of KOOKABURRA (VM2214), coded for Australia,"},
		{"a call sign of two ships", australian + sim.Voyage(503000002, "TWIN", "VM2214").String() + active + byCallsign, "", "974010123 of VM2214, coded for Australia,"},
		{"another beacon of that number", norwegian + active + byMMSI + bySerial, "", "974010123, coded for United Kingdom"},
	} {
		output := run(t, 0, binary(), "decode", "--incidents", "--register="+c.register, testkit.Write(t, folder, "a.nmea", c.log))
		if !strings.Contains(output, "DISTRESS: EPIRB, "+c.want) {
			t.Errorf("%s: %s", c.what, output)
		}
	}
}
