//go:build unix

package audio

import (
	"os"
	"syscall"
)

// Signals go to the whole group, since a script's children would otherwise keep the device.
// They fail only when the group is already gone.

func stopGroup(leader *os.Process) { _ = syscall.Kill(-leader.Pid, syscall.SIGTERM) }
func killGroup(leader *os.Process) { _ = syscall.Kill(-leader.Pid, syscall.SIGKILL) }
