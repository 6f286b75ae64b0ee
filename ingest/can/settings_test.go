package can_test

import (
	"testing"

	"github.com/shorewatch/shorewatch/internal/testkit/configtest"
)

func TestBadSettingsAreRefusedWithTheirLineAndTheFix(t *testing.T) {
	configtest.Refused(t, map[string]string{
		"inputs:\n- {type: can}":                       "line 2: a can input needs the name of a network interface",
		"inputs:\n- {type: can, interface: /dev/can0}": "line 2: a can input needs the name of a network interface",
	})
}
