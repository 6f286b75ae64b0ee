package mqtt_test

import (
	"testing"

	"github.com/shorewatch/shorewatch/internal/testkit/configtest"
)

func TestBadSettingsAreRefusedWithTheirLineAndTheFix(t *testing.T) {
	configtest.Refused(t, map[string]string{
		"sinks:\n- {type: mqtt, url: 'user:SECRET@broker'}":       "line 2: url must start with tcp://",
		"sinks:\n- {type: mqtt, url: 'tcp://a', password:SECRET}": "line 2: put a space",
	})
}
