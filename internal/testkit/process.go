package testkit

import (
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"
)

// Output gathers what a process prints.
type Output struct{ Recorder[byte] }

func (o *Output) Write(data []byte) (int, error) {
	o.Add(data...)
	return len(data), nil
}

func (o *Output) String() string { return string(o.All()) }

// Command is [exec.CommandContext] for a program that must not outlive the tests. On Linux it is killed even if they panic or time out.
func Command(ctx context.Context, program string, args ...string) *exec.Cmd {
	command := exec.CommandContext(ctx, program, args...)
	command.SysProcAttr = dieWithParent()
	return command
}

// AwaitPID waits until a script has written a process's id in a file, and gives it.
func AwaitPID(t testing.TB, file string) (pid int) {
	t.Helper()
	Eventually(t, file+" holds a process's id", func() bool {
		text, _ := os.ReadFile(file) // it may not be there yet
		pid, _ = strconv.Atoi(strings.TrimSpace(string(text)))
		return pid != 0
	})
	return pid
}

// IsRunning asks Linux whether a process runs. One that has ended does not, even if nobody has reaped it.
func IsRunning(pid int) bool {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	return err == nil && !strings.Contains(string(status), "zombie")
}

// AwaitEnd waits until a process has ended. It needs Linux.
func AwaitEnd(t testing.TB, pid int) {
	t.Helper()
	Eventually(t, fmt.Sprint("process ", pid, " has ended"), func() bool { return !IsRunning(pid) })
}

// Process is a program that a test can kill and start again. The test's end kills it.
type Process struct {
	// Address is where it listens for TCP once it is up. It may be empty.
	Address string
	Env     []string
	Output  Output

	t       testing.TB
	args    []string
	command *exec.Cmd
	exited  chan struct{}
}

// NewProcess gives a process that has not been started.
func NewProcess(t testing.TB, address string, args ...string) *Process {
	p := &Process{Address: address, t: t, args: args}
	t.Cleanup(func() {
		p.Kill()
		if output := p.Output.String(); strings.Contains(output, "WARNING: DATA RACE") || strings.Contains(output, "\ngoroutine ") {
			t.Errorf("%s raced or crashed:\n%.12000s", args[0], output)
		} else if t.Failed() {
			t.Logf("%s printed:\n%s", args[0], output[max(0, len(output)-4000):])
		}
	})
	return p
}

// Start starts the process, and waits until it listens.
func (p *Process) Start() *Process {
	p.t.Helper()
	command, exited := Command(context.Background(), p.args[0], p.args[1:]...), make(chan struct{})
	command.Env, command.Stdout, command.Stderr = append(os.Environ(), p.Env...), &p.Output, &p.Output
	Check(p.t, command.Start())
	p.command, p.exited = command, exited
	go func() {
		defer close(exited)
		_ = command.Wait() // Stop gives the exit code
	}()
	Eventually(p.t, p.args[0]+" listens", func() bool {
		p.t.Helper()
		if p.Address == "" {
			return true
		}
		select {
		case <-exited:
			p.t.Fatalf("%s ended at once", p.args[0])
		default:
		}
		conn, err := net.Dial("tcp", p.Address)
		return err == nil && conn.Close() == nil
	})
	return p
}

// PID gives the running process's id.
func (p *Process) PID() int { return p.command.Process.Pid }

// Signal sends a signal.
func (p *Process) Signal(signal os.Signal) { Check(p.t, p.command.Process.Signal(signal)) }

// Stop sends a signal, waits for the end and gives the exit code.
func (p *Process) Stop(signal os.Signal) int {
	if p.command == nil {
		return 0
	}
	_ = p.command.Process.Signal(signal) // it may have ended already
	<-p.exited
	return p.command.ProcessState.ExitCode()
}

// Kill is kill -9.
func (p *Process) Kill() { p.Stop(os.Kill) }
