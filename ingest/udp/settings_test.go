package udp_test

import (
	"testing"

	"github.com/shorewatch/shorewatch/internal/testkit/configtest"
)

func TestBadSettingsAreRefusedWithTheirLineAndTheFix(t *testing.T) {
	configtest.Refused(t, map[string]string{
		"inputs:\n- type: udp\n  baud: 4800":                  "line 3: unknown key \"baud\": use one of .*allow",
		"inputs:\n- {type: udp, address: ':1', allow: [lan]}": "line 2: allow must be",
	})
}
