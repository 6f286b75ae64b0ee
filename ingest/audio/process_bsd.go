//go:build unix && !linux

package audio

import "syscall"

// processAttributes gives the program a group of its own. If the daemon is killed, the broken pipe ends it.
func processAttributes() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setpgid: true} }
