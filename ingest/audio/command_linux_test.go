package audio

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

func TestACommandThatEndsIsStartedAgain(t *testing.T) {
	sound := testkit.Write(t, t.TempDir(), "a $name; with no shell", string(sim.PCM(alertSound())))
	in := runConfig(t, config{Command: []string{"cat", sound}})
	testkit.Eventually(t, "the call from two runs", func() bool { return len(in.Heard.All()) >= 2 })
}

func TestAFailingCommandShowsItsLastWords(t *testing.T) {
	for want, command := range map[string][]string{
		"sh ended (exit status 3); it last said: two / three [0m / No supported devices found.": {
			"sh", "-c", `printf 'one\ntwo\nthree\033[0m\n\nNo supported devices found.\n' >&2; exit 3`,
		},
		"no-such-program is not installed": {"no-such-program"},
	} {
		in := runConfig(t, config{Command: command, Squelch: true})
		testkit.Eventually(t, want, func() bool { return strings.HasPrefix(in.Status().Reason, want) })
		in.Stop()
	}
}

func TestNoChildIsLeftBehind(t *testing.T) {
	for name, script := range map[string]string{
		"on stopping, though it ignores the request": `trap '' TERM; sleep 100 & echo $! >"$0"; wait`,
		"when its parent ends":                       `[ -e "$0" ] && exit; sleep 100 & echo $! >"$0"`,
	} {
		t.Run(name, func(t *testing.T) {
			pidFile := filepath.Join(t.TempDir(), "pid")
			in := runConfig(t, config{Command: []string{"sh", "-c", script, pidFile}})
			pid := testkit.AwaitPID(t, pidFile)
			in.Stop()
			testkit.AwaitEnd(t, pid)
		})
	}
}
