package serial_test

import (
	"testing"

	"github.com/shorewatch/shorewatch/internal/testkit/configtest"
)

func TestBadSettingsAreRefusedWithTheirLineAndTheFix(t *testing.T) {
	configtest.Refused(t, map[string]string{
		"inputs:\n- type: serial":                            "line 2: .*needs a device",
		"inputs:\n- type: serial\n  device: a\n  baud: fast": "line 4: baud must be a whole number",
		"inputs:\n- {type: serial, device: '/dev/a:4800'}":   "line 2: .*baud: 4800",
	})
}
