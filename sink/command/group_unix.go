//go:build unix

package command

import (
	"os/exec"
	"syscall"
)

// stopAsGroup has a program that runs out of time asked to stop, together with whatever it has started.
// The function that it returns kills those that did not.
func stopAsGroup(program *exec.Cmd) (killRest func()) {
	program.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	program.Cancel = func() error { return syscall.Kill(-program.Process.Pid, syscall.SIGTERM) }
	return func() {
		if program.Process != nil {
			_ = syscall.Kill(-program.Process.Pid, syscall.SIGKILL) // it fails if none is left
		}
	}
}
