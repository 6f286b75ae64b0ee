package logs

import (
	"syscall"
	"time"
)

// processorTime gives how long all the program's threads have run.
func processorTime() time.Duration {
	var created, exited, kernel, user syscall.Filetime
	// Neither call fails for the program's own process.
	self, _ := syscall.GetCurrentProcess()
	_ = syscall.GetProcessTimes(self, &created, &exited, &kernel, &user)
	span := func(t syscall.Filetime) time.Duration {
		return (time.Duration(t.HighDateTime)<<32 | time.Duration(t.LowDateTime)) * 100 * time.Nanosecond
	}
	return span(kernel) + span(user)
}
