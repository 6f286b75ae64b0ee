package child

import (
	"os/exec"
	"syscall"
)

func dieWithDaemon(cmd *exec.Cmd) { cmd.SysProcAttr.Pdeathsig = syscall.SIGKILL }
