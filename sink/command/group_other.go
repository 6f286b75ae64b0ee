//go:build !unix

package command

import "os/exec"

// stopAsGroup has no process groups to use here, so only the program itself is killed.
func stopAsGroup(*exec.Cmd) (killRest func()) { return func() {} }
