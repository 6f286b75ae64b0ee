//go:build !linux

package child

import "os/exec"

// dieWithDaemon can ask nothing of this system. The broken pipe ends the program when it next prints.
func dieWithDaemon(*exec.Cmd) {}
