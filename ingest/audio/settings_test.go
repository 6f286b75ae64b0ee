package audio_test

import (
	"testing"

	"github.com/shorewatch/shorewatch/internal/testkit/configtest"
)

func TestBadSettingsAreRefusedWithTheirLineAndTheFix(t *testing.T) {
	const input = "inputs:\n- type: audio\n  "
	configtest.Refused(t, map[string]string{
		input + "rate: 24000":                                      "line 2: an audio input needs a command",
		input + "command: [rtl_fm]":                                "line 2: an audio input needs rate",
		input + "rate: 4000\n  command: [rtl_fm]":                  "line 3: an audio input needs rate",
		input + "address: 7355\n  command: [rtl_fm]\n  rate: 8000": "line 3: .*not both",
		input + "command: rtl_fm -s 8000\n  rate: 8000":            "line 3: .*list",
		input + "command: [rtl_fm -s 8000]\n  rate: 8000":          `line 3: .*\[rtl_fm, -s, 8000\]`,
		input + "command: [rtl_fm, '|', sox]\n  rate: 8000":        "line 3: .*without a shell",
		input + "band: uhf\n  address: 7355\n  rate: 8000":         "line 3: .*vhf",
	})
}
