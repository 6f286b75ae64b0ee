package nats_test

import (
	"testing"

	"github.com/shorewatch/shorewatch/internal/testkit/configtest"
)

func TestBadSettingsAreRefusedWithTheirLineAndTheFix(t *testing.T) {
	configtest.Refused(t, map[string]string{
		"sinks:\n- {type: nats, url: 'nats://a,b'}":                                "line 2: url must start with nats://",
		"sinks:\n- {type: nats, url: 'nats://a', levels: [test]}":                  "line 2: unknown key \"levels\"",
		"sinks:\n- {type: nats, url: 'nats://a', token: SECRET, token_file: none}": "line 2: set token or token_file",
	})
}
