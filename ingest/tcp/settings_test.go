package tcp_test

import (
	"testing"

	"github.com/shorewatch/shorewatch/internal/testkit/configtest"
)

func TestBadSettingsAreRefusedWithTheirLineAndTheFix(t *testing.T) {
	configtest.Refused(t, map[string]string{
		"inputs:\n- {type: tcp, address: localhost}": "line 2: address must be a host and a port",
	})
}
