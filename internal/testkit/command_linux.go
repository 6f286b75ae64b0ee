package testkit

import "syscall"

// Linux sends the signal when the thread that started the program ends. Go ends a thread only
// if a goroutine exits while it is locked to it, which none here does.
func dieWithParent() *syscall.SysProcAttr { return &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} }
