package tcp_test

import (
	"testing"

	"github.com/shorewatch/shorewatch/internal/testkit/configtest"
)

func TestBadSettingsAreRefusedWithTheirLineAndTheFix(t *testing.T) {
	configtest.Refused(t, map[string]string{
		"inputs:\n- {type: tcp, address: localhost}":                                  "line 2: address must be a host and a port",
		"inputs:\n- {type: tcp, listen: true}":                                        "line 2: listen must be",
		"inputs:\n- {type: tcp, address: 4001, listen: 4002}":                         "line 2: a tcp input takes address.* not both",
		"inputs:\n- {type: tcp, address: 4001, allow: [127.0.0.1]}":                   "line 2: allow .* needs listen",
		"inputs:\n- {type: tcp, listen: 4001}\n- {name: b, type: tcp, listen: 4001}":  "line 3: .* the same port",
		"inputs:\n- {type: tcp, listen: 4001}\nsinks:\n- {type: nmea, connect: 4001}": "line [24]: ",
	})
}
