package nmea_test

import (
	"testing"

	"github.com/shorewatch/shorewatch/internal/testkit/configtest"
)

func TestBadSettingsAreRefusedWithTheirLineAndTheFix(t *testing.T) {
	configtest.Refused(t, map[string]string{
		"sinks:\n- {type: nmea, listen: 1, udp: 2}":       "line 2: .*exactly one",
		"sinks:\n- {type: nmea, udp: 1, dsc_talker: yes}": "line 2: dsc_talker can only be CD",
		"sinks:\n- {type: nmea, udp: 1, send: incidents}": "line 2: send cannot be",
	})
}
