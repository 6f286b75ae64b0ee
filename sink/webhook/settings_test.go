package webhook_test

import (
	"testing"

	"github.com/shorewatch/shorewatch/internal/testkit/configtest"
)

func TestBadSettingsAreRefusedWithTheirLineAndTheFix(t *testing.T) {
	const hook = "sinks:\n- {type: webhook, url: 'http://rcc', "
	configtest.Refused(t, map[string]string{
		hook + "secret: SECRET}":                                  "line 2: the secret is not",
		hook + "secret: 'SECRET!'}":                               "line 2: the secret is not",
		hook + "secret_file: none.key}":                           "line 2: secret_file: .*no such file",
		hook + "basic_auth: SECRET}":                              "line 2: basic_auth must be keys",
		hook + "basic_auth: {pasword: SECRET}}":                   "line 2: .*did you mean password",
		hook + "bearer_token: SECRET, basic_auth: {username: a}}": "line 2: at most one",
	})
}
