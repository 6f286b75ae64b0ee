package audio

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"
	"unicode"
)

const (
	// commandStartTime is how long a command that prints nothing must run to count as started.
	commandStartTime = 2 * time.Second
	// stopTime is how long a command gets to let go of its device before it is killed.
	stopTime = time.Second

	lastWordsBytes = 1024
	lastWordsLines = 3
)

// command is a feed from a program's standard output.
type command struct {
	name      string
	cmd       *exec.Cmd
	output    *os.File
	lastWords lastWords
	// exited is closed once the program has ended, and all that it started has been killed.
	exited chan struct{}
}

func startCommand(words []string) (feed, error) {
	// The pipe is ours and not the Cmd's, which would close it at the exit with samples still unread.
	output, programsEnd, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer programsEnd.Close()

	c := &command{name: filepath.Base(words[0]), cmd: exec.Command(words[0], words[1:]...), output: output, exited: make(chan struct{})}
	c.cmd.Stdout, c.cmd.Stderr = programsEnd, &c.lastWords
	c.cmd.Env = slices.DeleteFunc(os.Environ(), isForTheDaemonOnly)
	c.cmd.SysProcAttr = processAttributes()
	c.cmd.WaitDelay = stopTime / 4 // a child of the program may hold its standard error open

	started := make(chan error)
	go c.supervise(started)
	err = <-started
	if err == nil {
		return c, nil
	}
	_ = output.Close()
	if errors.Is(err, exec.ErrNotFound) || errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s is not installed: install it, or give its whole path in command", words[0])
	}
	return nil, fmt.Errorf("cannot run %s: %w", c.name, err)
}

// isForTheDaemonOnly picks out systemd's watchdog, which the program must not answer in our place.
func isForTheDaemonOnly(variable string) bool {
	return strings.HasPrefix(variable, "NOTIFY_SOCKET=") || strings.HasPrefix(variable, "WATCHDOG_")
}

func (c *command) supervise(started chan<- error) {
	// Linux kills the program when the thread that started it ends, so that thread is kept for as long.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	defer close(c.exited)
	err := c.cmd.Start()
	started <- err
	if err == nil {
		_ = c.cmd.Wait() // the result is in ProcessState
		killGroup(c.cmd.Process)
	}
}

func (c *command) Read(into []byte) (int, error) {
	n, err := c.output.Read(into)
	if err == nil {
		return n, nil
	}
	select {
	case <-c.exited:
		return n, fmt.Errorf("%s ended (%v)%s", c.name, c.cmd.ProcessState, c.lastWords.clause())
	case <-time.After(stopTime):
		return n, fmt.Errorf("%s closed its output%s", c.name, c.lastWords.clause())
	}
}

// Address leaves the arguments out, since they may hold a password.
func (c *command) Address() string { return c.name }

func (c *command) Stalled(quiet time.Duration) (reopen bool, fault error) {
	return true, fmt.Errorf("%s gave no audio for %v, and is started again (if it has a squelch, set squelch: true)%s",
		c.name, quiet, c.lastWords.clause())
}

func (c *command) Close() {
	select {
	case <-c.exited:
	default:
		c.stop()
	}
	_ = c.output.Close()
}

func (c *command) stop() {
	for _, signal := range []func(*os.Process){stopGroup, killGroup} {
		signal(c.cmd.Process)
		select {
		case <-c.exited:
			return
		case <-time.After(stopTime): // not even a kill ends a program that hangs in a driver
		}
	}
}

// lastWords keeps the end of what a program writes to its standard error.
type lastWords struct {
	mu   sync.Mutex
	tail []byte
}

func (w *lastWords) Write(text []byte) (int, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.tail = append(w.tail, text...)
	w.tail = slices.Delete(w.tail, 0, max(len(w.tail)-lastWordsBytes, 0))
	return len(text), nil
}

// clause gives the last lines as printable text, to end a sentence with. It may be empty.
func (w *lastWords) clause() string {
	w.mu.Lock()
	defer w.mu.Unlock()
	var lines []string
	for line := range strings.FieldsFuncSeq(string(w.tail), func(r rune) bool { return r == '\n' || r == '\r' }) {
		words := strings.FieldsFunc(line, func(r rune) bool { return r == ' ' || r == unicode.ReplacementChar || !unicode.IsPrint(r) })
		if len(words) > 0 {
			lines = append(lines, strings.Join(words, " "))
		}
	}
	if len(lines) == 0 {
		return ""
	}
	return "; it last said: " + strings.Join(lines[max(len(lines)-lastWordsLines, 0):], " / ")
}
