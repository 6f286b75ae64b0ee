//go:build unix

package child

import (
	"os"
	"os/exec"
	"syscall"
)

func stopAsGroup(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGTERM) }
}

// killGroup ignores the error, which means that the group is already gone.
func killGroup(leader *os.Process) { _ = syscall.Kill(-leader.Pid, syscall.SIGKILL) }

// keepUnbroken gives a program the reading end of its output too, so that printing does not kill it once the daemon is gone.
func keepUnbroken(cmd *exec.Cmd, pipe *os.File) { cmd.ExtraFiles = []*os.File{pipe} }
