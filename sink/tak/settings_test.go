package tak_test

import (
	"testing"

	"github.com/shorewatch/shorewatch/internal/testkit/configtest"
)

func TestBadSettingsAreRefusedWithTheirLineAndTheFix(t *testing.T) {
	configtest.Refused(t, map[string]string{
		"sinks:\n- {type: tak}":                                           "line 2: url must be tcp://",
		"sinks:\n- {type: tak, url: 'ssl://localhost:8089'}":              "line 2: url must be tcp://",
		"sinks:\n- {type: tak, url: 'tcp://localhost'}":                   "line 2: .*a host and a port",
		"sinks:\n- {type: tak, url: 'udp://localhost:70000'}":             "line 2: .*a host and a port",
		"sinks:\n- {type: tak, url: 'tls://a:b@localhost:1'}":             "line 2: url takes no password",
		"sinks:\n- {type: tak, url: 'tcp://localhost:1', tls_config: {}}": "line 2: tls_config needs",
	})
}
