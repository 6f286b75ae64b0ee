package serial_test

import (
	"testing"

	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/inputtype"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/configtest"
)

func TestBadSettingsAreRefusedWithTheirLineAndTheFix(t *testing.T) {
	configtest.Refused(t, map[string]string{
		"inputs:\n- type: serial":                            "line 2: .*needs a device",
		"inputs:\n- type: serial\n  device: a\n  baud: fast": "line 4: baud must be a whole number",
		"inputs:\n- {type: serial, device: '/dev/a:4800'}":   "line 2: .*baud: 4800",
	})
}

func TestDTRAndRTSStayRaisedUnlessSetToFalse(t *testing.T) {
	for keys, want := range map[string]ingest.Serial{
		"":                      {Device: "/dev/a", Baud: 38400},
		"dtr: false":            {Device: "/dev/a", Baud: 38400, LowerDTR: true},
		"dtr: true, rts: false": {Device: "/dev/a", Baud: 38400, LowerRTS: true},
	} {
		loaded := testkit.Must(configtest.Parse("inputs: [{type: serial, device: /dev/a, " + keys + "}]"))
		if got := testkit.Must(loaded.Inputs[0].Settings.NewSource(inputtype.Env{})); got != want {
			t.Errorf("%q gave %+v", keys, got)
		}
	}
}
