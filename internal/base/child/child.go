// Package child runs other programs, without a shell: [Run] for one that does a job and ends,
// and [Open] for one that prints for as long as it lives.
//
// Each program gets a process group of its own. To stop it, the whole group is asked to end and is then killed,
// since a script's children would otherwise keep the device.
package child

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/internal/base/plaintext"
)

// stopTime is how long a program gets to clean up before it is killed, such as to switch a siren off.
const stopTime = time.Second

// Name is what to call a program in a log or a status. It leaves out the arguments, which may hold a secret.
func Name(words []string) string { return filepath.Base(words[0]) }

// Run gives a program its input and more variables, waits for it to end, and stops it if ctx ends first.
// The error for a failure quotes the end of what it printed: gammu and pinctrl put their errors on standard output.
//
// What a successful program leaves in the background goes on running. So does the program itself
// if the daemon is killed: a siren's script must get to its last line.
func Run(ctx context.Context, words, variables []string, input []byte) error {
	cmd, said := prepare(ctx, words)
	cmd.Env = append(cmd.Env, variables...)
	cmd.Stdin = bytes.NewReader(input)
	printed, err := runForOutput(cmd)
	switch {
	case err == nil, errors.Is(err, exec.ErrWaitDelay): // the latter: what it left running holds a pipe open
		return nil
	case ctx.Err() != nil:
		if cmd.Process != nil {
			killGroup(cmd.Process)
		}
		return ctx.Err()
	}
	if last := plaintext.Join(" / ", printed.String(), said.String()); last != "" {
		return fmt.Errorf("%s: %w: %s", Name(words), err, last)
	}
	return fmt.Errorf("%s: %w", Name(words), err)
}

// runForOutput runs a program, and keeps the end of its standard output. The pipe is ours and not the Cmd's,
// so that it stays open for whatever the program leaves in the background.
func runForOutput(cmd *exec.Cmd) (*lastWords, error) {
	printed, drained := new(lastWords), make(chan struct{})
	pipe, programsEnd, err := os.Pipe()
	if err != nil {
		return printed, err
	}
	cmd.Stdout = programsEnd
	keepUnbroken(cmd, pipe)
	err = cmd.Start()
	_ = programsEnd.Close() // the program has its own
	go func() {
		defer close(drained)
		defer pipe.Close()
		_, _ = io.Copy(printed, pipe) // it ends when the last writer does
	}()
	if err == nil {
		err = cmd.Wait()
	}
	if _, failed := errors.AsType[*exec.ExitError](err); failed {
		select {
		case <-drained:
		case <-time.After(stopTime / 10):
		}
	}
	return printed, err
}

func prepare(ctx context.Context, words []string) (*exec.Cmd, *lastWords) {
	cmd, said := exec.CommandContext(ctx, words[0], words[1:]...), new(lastWords)
	cmd.Env = slices.DeleteFunc(os.Environ(), isForTheDaemonOnly)
	cmd.Stderr = said
	cmd.WaitDelay = stopTime
	stopAsGroup(cmd)
	return cmd, said
}

// isForTheDaemonOnly picks out systemd's watchdog, which a program must not answer in our place.
func isForTheDaemonOnly(variable string) bool {
	return strings.HasPrefix(variable, "NOTIFY_SOCKET=") || strings.HasPrefix(variable, "WATCHDOG_")
}
