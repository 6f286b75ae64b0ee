package settings

import (
	"fmt"
	"os/exec"
	"slices"
	"strings"
)

// Program checks an input's command, which must not be empty. example is a program that users would name there.
func (c *Checker) Program(command *[]string, example string) {
	program := &(*command)[0]
	switch {
	case *program == "":
		c.Wrong(command, "command must begin with a program, such as %s", example)
	case strings.Contains(*program, " -"):
		c.Wrong(command, "command is a list, with the program and each argument apart: [%s]", strings.Join(strings.Fields(*program), ", "))
	case slices.Contains(*command, "|"):
		c.Wrong(command, "command runs without a shell, so it cannot hold a pipe: put the pipe in a script, and name the script")
	case strings.Contains(*program, "/"):
		c.Paths(program)
	}
}

// ProgramNotices gives a notice if a command's program is missing. That is no error, since the watch must start without it.
func ProgramNotices(command []string) []string {
	if len(command) == 0 {
		return nil
	}
	if _, err := exec.LookPath(command[0]); err != nil {
		return []string{fmt.Sprintf("runs %s, which is not installed here or cannot be run", command[0])}
	}
	return nil
}
