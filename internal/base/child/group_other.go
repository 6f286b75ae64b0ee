//go:build !unix

package child

import (
	"os"
	"os/exec"
)

// There are no process groups here, so package exec kills only the program itself.

func stopAsGroup(*exec.Cmd) {}
func killGroup(*os.Process) {}

// keepUnbroken has nothing to do where a broken pipe kills no program.
func keepUnbroken(*exec.Cmd, *os.File) {}
