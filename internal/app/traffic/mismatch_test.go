package traffic

import (
	"os"
	"slices"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

func auditOf(log string) *Audit {
	audit := new(Audit)
	for _, m := range testkit.Messages(log, time.Now()) {
		audit.Observe(m)
	}
	return audit
}

func TestMismatchesAreListedApartFromInvalidIdentities(t *testing.T) {
	classB := sim.Header(24, 257000002).Add(2, 0).Text(20, "SMALL").String() +
		sim.Header(24, 257000002).Add(2, 1).Add(8, 36).Text(7, "").Text(7, "PD1234").Add(36, 0).String()
	audit := auditOf(sim.Voyage(232000001, "REFLAGGED", "9HAB7").String() + classB +
		sim.Voyage(232000002, "BRITISH", "MZZB3").String() +
		sim.Voyage(236000001, "OF GIBRALTAR", "ZDAB7").String() +
		sim.Voyage(366000001, "MV VEGA", "VEGA").String() +
		sim.Voyage(366000002, "NEW", "TEST").String() +
		sim.Voyage(123456789, "UNSET", "WDC6733").String() +
		sim.Voyage(123456789, "UNSET TOO", "NONE").String())
	var got []string
	list, _ := audit.Mismatches.List()
	for _, ship := range list {
		got = append(got, ship.Name+" "+ship.Country+" "+ship.Callsign+" "+ship.CallsignCountry)
	}
	if want := []string{"REFLAGGED GB 9HAB7 MT", "SMALL NO PD1234 NL"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	if invalid, _ := audit.List(); len(invalid) != 1 || !slices.Equal(invalid[0].SuggestedFlags, []string{"US"}) {
		t.Errorf("got %+v", invalid)
	}
}

func TestMismatchesAreBoundedAndCostNoAllocation(t *testing.T) {
	var log []byte
	for i := range uint32(MaxMismatches + 5) {
		log = append(log, sim.Voyage(232000001+i, "REFLAGGED", "9HAB7").String()...)
	}
	audit := auditOf(string(log))
	if list, full := audit.Mismatches.List(); len(list) != MaxMismatches || !full {
		t.Error(len(list), full)
	}
	for _, m := range testkit.Messages(sim.Voyage(232000001, "REFLAGGED", "9HAB7").String()+sim.Voyage(236000001, "OF GIBRALTAR", "ZDAB7").String(), time.Now()) {
		if allocations := testing.AllocsPerRun(10, func() { audit.Observe(m) }); allocations > 0 {
			t.Errorf("%v: %v allocations", m.Sender.MMSI, allocations)
		}
	}
}

// The capture has over 200 ships of territories, such as Hong Kong and the Cayman Islands.
func TestFewRealShipsHaveAMismatch(t *testing.T) {
	audit := auditOf(string(testkit.Must(os.ReadFile(testkit.Shared(t, "captures/world-aggregate-2012.nmea")))))
	list, _ := audit.Mismatches.List()
	reflagged := slices.ContainsFunc(list, func(ship Mismatch) bool { return ship.Country == "CY" && ship.CallsignCountry == "DE" })
	if !reflagged || len(list) > 25 {
		t.Errorf("%d: %+v", len(list), list)
	}
}
