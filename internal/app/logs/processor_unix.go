//go:build unix

package logs

import (
	"syscall"
	"time"
)

// processorTime gives how long all the program's threads have run. Waiting for a pipe, or for other programs, adds nothing.
func processorTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it fails only for wrong arguments
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
