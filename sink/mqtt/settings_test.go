package mqtt_test

import (
	"testing"

	"github.com/shorewatch/shorewatch/internal/testkit/configtest"
)

func TestBadSettingsAreRefusedWithTheirLineAndTheFix(t *testing.T) {
	configtest.Refused(t, map[string]string{
		"sinks:\n- {type: mqtt, url: 'user:SECRET@broker'}":                                                           "line 2: url must start with tcp://",
		"sinks:\n- {type: mqtt, url: 'tcp://a', password:SECRET}":                                                     "line 2: put a space",
		"sinks:\n- {type: mqtt, url: 'tcp://a', password: SECRET, tls_config: {server_name: a}}":                      "line 2: tls_config is set, but this url is not encrypted",
		"sinks:\n- {type: mqtt, url: 'ws://a', tls_config: {}}":                                                       "line 2: tls_config is set, but this url is not encrypted",
		"sinks:\n- {type: mqtt, url: 'tcp://a:188333'}":                                                               "line 2: the port in url must be",
		"sinks:\n- {type: mqtt, url: 'tcp://a', client_id: x}\n- {type: mqtt, name: b, url: 'ssl://A', client_id: x}": "line 3: another sink has this client_id",
	})
}
