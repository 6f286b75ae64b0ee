package child

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"runtime"
	"time"
)

// StartTime is how long a program that prints nothing of use must run to count as started.
// One that fails at once, such as for want of its stick, is then never up.
const StartTime = 2 * time.Second

// exitWait bounds each wait for a program's end. Not even a kill ends one that hangs in a driver.
const exitWait = 2 * stopTime

// Output is the standard output of a running program.
type Output struct {
	name string
	cmd  *exec.Cmd
	pipe *os.File
	said *lastWords
	stop context.CancelFunc
	// exited is closed once the program has ended, and all that it started has been killed.
	exited chan struct{}
}

// Open starts a program. Whatever the program starts ends with it, and it ends with the daemon.
func Open(words []string) (*Output, error) {
	// The pipe is ours and not the Cmd's, which would close it at the exit with bytes still unread.
	pipe, programsEnd, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer programsEnd.Close()

	ctx, stop := context.WithCancel(context.Background())
	o := &Output{name: Name(words), pipe: pipe, stop: stop, exited: make(chan struct{})}
	o.cmd, o.said = prepare(ctx, words)
	o.cmd.Stdout = programsEnd
	dieWithDaemon(o.cmd)

	started := make(chan error)
	go o.supervise(started)
	if err = <-started; err == nil {
		return o, nil
	}
	o.Close()
	if errors.Is(err, exec.ErrNotFound) || errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s is not installed: install it, or give its whole path in command", words[0])
	}
	return nil, fmt.Errorf("cannot run %s: %w", o.name, err)
}

func (o *Output) supervise(started chan<- error) {
	// Linux kills the program when the thread that started it ends, so keep this thread until the program has ended.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	defer close(o.exited)
	err := o.cmd.Start()
	started <- err
	if err == nil {
		_ = o.cmd.Wait() // the result is in ProcessState
		killGroup(o.cmd.Process)
	}
}

// Read blocks until the program prints. At the end of the output, its error says how the program ended.
func (o *Output) Read(into []byte) (int, error) {
	n, err := o.pipe.Read(into)
	switch {
	case err == nil:
		return n, nil
	case !errors.Is(err, os.ErrClosed) && o.awaitExit():
		return n, o.Fault(fmt.Sprintf("ended (%v)", o.cmd.ProcessState))
	}
	return n, o.Fault("closed its output")
}

// Fault gives an error of the program's name, what it did, and the end of its standard error.
func (o *Output) Fault(what string) error {
	if said := o.said.String(); said != "" {
		what += "; it last said: " + said
	}
	return fmt.Errorf("%s %s", o.name, what)
}

// Close stops the program, and makes a blocked Read return.
func (o *Output) Close() {
	o.stop()
	o.awaitExit()
	_ = o.pipe.Close()
}

func (o *Output) awaitExit() (exited bool) {
	select {
	case <-o.exited:
		return true
	case <-time.After(exitWait):
		return false
	}
}
