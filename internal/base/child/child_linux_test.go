package child_test

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/shorewatch/shorewatch/internal/base/child"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

func TestNoProgramCanAnswerTheWatchdog(t *testing.T) {
	t.Setenv("NOTIFY_SOCKET", "socket")
	t.Setenv("WATCHDOG_USEC", "1")
	t.Setenv("KEPT", "kept")
	words := []string{"sh", "-c", `echo "[$NOTIFY_SOCKET$WATCHDOG_USEC$KEPT$ADDED$(cat)]" >&2; exit 3`}

	err := child.Run(t.Context(), words, []string{"ADDED= added"}, []byte(" input"))
	if want := "sh: exit status 3: [kept added input]"; err == nil || err.Error() != want {
		t.Errorf("got %v, want %s", err, want)
	}
	output := testkit.Must(child.Open(words))
	defer output.Close()
	_, err = io.ReadAll(output)
	if want := "sh ended (exit status 3); it last said: [kept]"; err == nil || err.Error() != want {
		t.Errorf("got %v, want %s", err, want)
	}
}

func TestAStoppedRunLeavesNothingThoughItIgnoresTheRequest(t *testing.T) {
	t.Parallel()
	file := filepath.Join(t.TempDir(), "pid")
	ctx, stop := context.WithCancel(t.Context())
	ended := make(chan error, 1)
	go func() {
		ended <- child.Run(ctx, []string{"sh", "-c", `trap '' TERM; sleep 100 & echo $! >"$0"; wait`, file}, nil, nil)
	}()
	pid := testkit.AwaitPID(t, file)
	stop()
	if err := <-ended; !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
	testkit.AwaitEnd(t, pid)
}

func TestASuccessfulRunMayLeaveASirenSounding(t *testing.T) {
	t.Parallel()
	file := filepath.Join(t.TempDir(), "pid")
	testkit.Check(t, child.Run(t.Context(), []string{"sh", "-c", `sleep 100 & echo $! >"$0"`, file}, nil, nil))
	pid := testkit.AwaitPID(t, file)
	if !testkit.IsRunning(pid) {
		t.Fatal("it was killed")
	}
	testkit.Check(t, syscall.Kill(pid, syscall.SIGKILL))
}

func TestAFailureQuotesStandardOutputToo(t *testing.T) {
	err := child.Run(t.Context(), []string{"sh", "-c", "echo no modem; echo giving up >&2; exit 104"}, nil, nil)
	if want := "sh: exit status 104: no modem / giving up"; err == nil || err.Error() != want {
		t.Errorf("got %v, want %s", err, want)
	}
}

func TestWhatIsLeftInTheBackgroundMayGoOnPrinting(t *testing.T) {
	file := filepath.Join(t.TempDir(), "pid")
	script := `(until [ -e "$0.go" ]; do sleep 0.01; done; echo off; echo 1 >"$0") 2>/dev/null &`
	testkit.Check(t, child.Run(t.Context(), []string{"sh", "-c", script, file}, nil, nil))
	testkit.Check(t, os.WriteFile(file+".go", nil, 0o600))
	testkit.AwaitPID(t, file)
}
