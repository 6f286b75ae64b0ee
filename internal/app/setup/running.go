package setup

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// mayBeRunning reports whether a daemon is standing watch on the file.
func (t target) mayBeRunning() bool {
	if t.isService {
		return exec.Command("systemctl", "is-active", "--quiet", serviceName).Run() == nil
	}
	return t.daemon() != 0
}

// daemon gives the number of the process that was started as 'shorewatch run' with this file, or 0. Only Linux can tell.
func (t target) daemon() int {
	file, err := os.Stat(t.path)
	if err != nil {
		return 0
	}
	processes, _ := filepath.Glob("/proc/[0-9]*") // the pattern is sound
	for _, process := range processes {
		line, _ := os.ReadFile(filepath.Join(process, "cmdline")) // it may have ended
		words := strings.Split(string(line), "\x00")
		isTheFile := func(word string) bool {
			path := strings.TrimPrefix(word, "--config=")
			if !filepath.IsAbs(path) {
				path = process + "/cwd/" + path
			}
			named, err := os.Stat(path)
			return err == nil && os.SameFile(named, file)
		}
		if len(words) > 2 && words[1] == "run" && slices.ContainsFunc(words[2:], isTheFile) {
			pid, _ := strconv.Atoi(filepath.Base(process))
			return pid
		}
	}
	return 0
}
