package command_test

import (
	"fmt"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/inputtype"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/configtest"
	"github.com/shorewatch/shorewatch/internal/testkit/inputtest"
)

// run starts a shell script as an input. The script finds a position report in $1, and a folder of its own in $2.
func run(t *testing.T, script string) (in *inputtest.Input, folder string) {
	t.Helper()
	folder = t.TempDir()
	path := testkit.Write(t, folder, "receiver", script)
	loaded := testkit.Must(configtest.Parse(fmt.Sprintf("inputs:\n- {type: command, command: [sh, %q, %q, %q]}", path, inputtest.Ship, folder)))
	return inputtest.Run(t, testkit.Must(loaded.Inputs[0].Settings.NewSource(inputtype.Env{}))), folder
}

func TestSentencesAreReadAndTheProgramEndsWithTheInput(t *testing.T) {
	in, folder := run(t, `echo $$ >"$2/pid"; echo "a banner"; echo "$1"; exec sleep 60`)
	if status := in.Await("the input is up", inputtest.IsUp); status.LastSentence.IsZero() {
		t.Errorf("up with no sentence: %+v", status)
	}
	in.Stop()
	pid := testkit.AwaitPID(t, filepath.Join(folder, "pid"))
	if process, err := os.FindProcess(pid); err == nil && process.Signal(syscall.Signal(0)) == nil {
		t.Error("the program still runs")
	}
}

func TestAProgramThatFailsIsQuotedAndStartedAgain(t *testing.T) {
	in, folder := run(t, `[ -e "$2/stick" ] || { echo "no devices available" >&2; exit 1; }; echo "$1"; exec sleep 60`)
	in.Await("its last words", inputtest.DownWith("no devices available"))
	testkit.Write(t, folder, "stick", "")
	in.Await("the input is up", inputtest.IsUp)
}

func TestALastLineWithoutAnEndIsRead(t *testing.T) {
	in, _ := run(t, `printf %s "$1"`)
	testkit.Eventually(t, "a sentence", func() bool { return in.Counts[ingest.Decoded].Load() > 0 })
}

func TestOutputThatIsNotNMEAIsAFaultUntilASentenceComes(t *testing.T) {
	in, folder := run(t, `yes "some text" | head -n 3000; until [ -e "$2/mended" ]; do sleep 0.1; done; echo "$1"; exec sleep 60`)
	in.Await("advice", inputtest.DownWith("hold no NMEA sentence"))
	testkit.Write(t, folder, "mended", "")
	in.Await("the input is up", inputtest.IsUp)
}

func TestAProgramThatKeepsDyingIsNotStartedInAStorm(t *testing.T) {
	t.Parallel()
	began := time.Now()
	in, _ := run(t, `echo "$1"`)
	testkit.Eventually(t, "a second start", func() bool { return in.Counts[ingest.Decoded].Load() >= 2 })
	if took := time.Since(began); took < 2*time.Second {
		t.Errorf("started again after %v", took)
	}
}

func TestAGatewayBehindAProgramSaysThatItIsOffItsBus(t *testing.T) {
	t.Parallel()
	in, _ := run(t, `while echo '$PDGY,000000,,,,,,'; do sleep 0.2; done`)
	in.Await("the cause", inputtest.DownWith("not on an NMEA 2000 network"))
}

func TestBadSettingsAreRefused(t *testing.T) {
	configtest.Refused(t, map[string]string{
		"inputs:\n- {type: command}":                              "line 2: a command input needs command",
		"inputs:\n- {type: command, command: ['AIS-catcher -n']}": `line 2: .*\[AIS-catcher, -n\]`,
		"inputs:\n- {type: command, command: [a, '|', b]}":        "line 2: .*without a shell",
	})
}
