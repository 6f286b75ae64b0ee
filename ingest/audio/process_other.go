//go:build !unix

package audio

import (
	"os"
	"syscall"
)

// Without process groups only the program itself is killed. The broken pipe ends its children.

func processAttributes() *syscall.SysProcAttr { return nil }
func stopGroup(leader *os.Process)            { killGroup(leader) }
func killGroup(leader *os.Process)            { _ = leader.Kill() }
