package jsonl_test

import (
	"testing"

	"github.com/shorewatch/shorewatch/internal/testkit/configtest"
)

func TestBadSettingsAreRefusedWithTheirLineAndTheFix(t *testing.T) {
	configtest.Refused(t, map[string]string{
		"sinks:\n- {type: jsonl, path: ~/a}": "line 2: .*whole path",
	})
}
