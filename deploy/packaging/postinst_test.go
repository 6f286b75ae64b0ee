//go:build unix

// Package packaging_test tries the Debian package's scripts, with stand-ins for the programs that they call.
package packaging_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/shorewatch/shorewatch/internal/testkit"
)

func TestAnUpgradeRestartsOnlyWhatWillRunAndFailsLoudly(t *testing.T) {
	for _, c := range []struct{ check, restart, wantCalls, wantSaid string }{
		{"true", "true", "daemon-reload check try-restart", ""},
		{"false", "true", "daemon-reload check", "NOT RESTARTED"},
		{"true", "false", "daemon-reload check try-restart", "NOT STANDING WATCH"},
	} {
		folder := t.TempDir()
		for name, ends := range map[string]string{"shorewatch": c.check, "systemctl": `[ "$1" = daemon-reload ] || ` + c.restart} {
			testkit.Check(t, os.Chmod(testkit.Write(t, folder, name, "#!/bin/sh\necho \"$1\" >>calls\n"+ends+"\n"), 0o700))
		}
		script := strings.NewReplacer("/run/systemd/system", folder, "/var/lib", folder).Replace(string(testkit.Must(os.ReadFile("postinst"))))
		upgrade := exec.Command(testkit.Program(t, "sh"), "-c", script, "postinst", "configure", "1.0")
		upgrade.Dir, upgrade.Env = folder, []string{"PATH=" + folder}
		said, err := upgrade.CombinedOutput()
		calls := strings.Join(strings.Fields(string(testkit.Must(os.ReadFile(filepath.Join(folder, "calls"))))), " ")
		if calls != c.wantCalls || (err != nil) != (c.wantSaid != "") || !strings.Contains(string(said), c.wantSaid) {
			t.Errorf("%+v: it called %s, said %q, and gave %v", c, calls, said, err)
		}
	}
}
