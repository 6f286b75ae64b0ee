//go:build !linux

package socketdrops

import "syscall"

func totalDrops(syscall.RawConn) (total uint32, known bool) { return 0, false }
