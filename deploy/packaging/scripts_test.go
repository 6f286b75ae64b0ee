//go:build unix

// Package packaging_test tries the Debian package's scripts, with stand-ins for the programs that they call.
package packaging_test

import (
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/shorewatch/shorewatch/internal/testkit"
)

// configure runs the script with a folder for its files, and with programs that end as given. It gives their first arguments.
func configure(t *testing.T, folder, check, restart string) (calls, said string, err error) {
	for name, ends := range map[string]string{"shorewatch": check, "systemctl": `[ "$1" = daemon-reload ] || ` + restart} {
		testkit.WriteProgram(t, folder, name, "#!/bin/sh\necho \"$1\" >>calls\n"+ends+"\n")
	}
	record := testkit.Write(t, folder, "calls", "")
	script := strings.NewReplacer("/run/systemd/system", folder, "/var/lib", folder).Replace(string(testkit.Must(os.ReadFile("postinst"))))
	upgrade := exec.Command(testkit.Program(t, "sh"), "-c", script, "postinst", "configure", "1.0")
	upgrade.Dir, upgrade.Env = folder, []string{"PATH=" + folder + ":" + os.Getenv("PATH")}
	output, err := upgrade.CombinedOutput()
	return strings.Join(strings.Fields(string(testkit.Must(os.ReadFile(record)))), " "), string(output), err
}

func TestAnUpgradeRestartsOnlyWhatWillRunAndFailsLoudly(t *testing.T) {
	for _, c := range []struct{ check, restart, wantCalls, wantSaid string }{
		{"true", "true", "daemon-reload check try-restart", ""},
		{"false", "true", "daemon-reload check", "NOT RESTARTED"},
		{"true", "false", "daemon-reload check try-restart", "NOT STANDING WATCH"},
	} {
		calls, said, err := configure(t, t.TempDir(), c.check, c.restart)
		if calls != c.wantCalls || (err != nil) != (c.wantSaid != "") || !strings.Contains(said, c.wantSaid) {
			t.Errorf("%+v: it called %s, said %q, and gave %v", c, calls, said, err)
		}
	}
}

func TestAReinstallationThatWasRefusedStartsTheWatchAtItsSecondTry(t *testing.T) {
	folder := t.TempDir()
	testkit.Write(t, folder, "shorewatch.removed", "")
	for _, c := range []struct{ check, wantCalls string }{
		{"false", "enable daemon-reload check"},
		{"true", "enable daemon-reload check restart"},
		{"true", "daemon-reload check try-restart"},
	} {
		if calls, said, _ := configure(t, folder, c.check, "true"); calls != c.wantCalls {
			t.Errorf("%+v: it called %s, and said %q", c, calls, said)
		}
	}
}
