package audio

import "syscall"

// processAttributes gives the program a group of its own, and has it killed if the daemon is.
func processAttributes() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
}
