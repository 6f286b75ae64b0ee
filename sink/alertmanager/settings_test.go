package alertmanager_test

import (
	"testing"

	"github.com/shorewatch/shorewatch/internal/testkit/configtest"
)

func TestBadSettingsAreRefusedWithTheirLineAndTheFix(t *testing.T) {
	configtest.Refused(t, map[string]string{
		"sinks:\n- {type: alertmanager, urls: ['http://a'], labels: {mmsi: '1'}}": "line 2: \"mmsi\" cannot be",
	})
}
