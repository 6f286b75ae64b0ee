package nats_test

import (
	"testing"

	"github.com/shorewatch/shorewatch/internal/testkit/configtest"
)

func TestBadSettingsAreRefusedWithTheirLineAndTheFix(t *testing.T) {
	configtest.Refused(t, map[string]string{
		"inputs:\n- {type: nats, url: 'http://SECRET@a'}":                 "line 2: url must start with nats://",
		"inputs:\n- {type: nats, url: 'nats://a', stream: {replicas: 6}}": "line 2: .*5 replicas at most",
	})
}
